import os
from contextlib import ExitStack

from .daemons import Nsd, Slapd
from .hisp import Hisp
from .mock_dns import MockDns
from .mock_peer import MockPeer
from .mock_smtp import MockSmtp
from .mock_web import MockWeb
from .postgres import common_postgres

ALICE, ANNA = "alice@a.test", "anna@a.test"
BOB, BETH = "bob@b.test", "beth@b.test"
MIA = "mia@m.test"
LOOPBACK = {"network__allow": "127.0.0.0/8"}
QUICK_RETRIES = {"delivery__retry_first": "100ms", "delivery__retry_max": "300ms"}


class World(ExitStack):
    """The servers of a test. Leaving it also checks that each HISP stops cleanly."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.dns = self.keep(MockDns())

    def keep(self, server):
        self.callback(server.close)
        return server

    def inner(self, name):
        """Another one, in which the same domains can be used again."""
        (self.folder / name).mkdir()
        return World(self.folder / name)

    def hisp(self, domain="a.test", users=("alice",), **settings):
        made = Hisp(
            self.folder / domain.split(".")[0],
            domain,
            users,
            dns__servers=self.dns.endpoint,
            **settings
        )
        if os.environ.get("HISP_TEST_ENGINE") == "postgres":
            made.move_to(common_postgres().new_database())
        self.callback(made.stop)
        return made

    def mock(self, domain="m.test", **options):
        return self.keep(MockPeer(domain, **options))

    def smtp_mock(self, domain="m.test", **options):
        return self.keep(MockSmtp(domain, **options))

    def web(self, host="127.0.0.1"):
        return self.keep(MockWeb(host))

    def nsd(self, *records):
        return self.keep(Nsd()).serve(*records)

    def slapd(self):
        return self.keep(Slapd())

    def pair(self, **settings):
        a = self.hisp("a.test", ["alice", "anna"], **settings)
        b = self.hisp("b.test", ["bob", "beth"], **settings)
        a.federate(b)
        b.federate(a)
        return a.start(), b.start()

    def smtp_pair(self, **settings):
        a, b = self.hisp("a.test", ["alice"], **settings), self.hisp("b.test", ["bob"], **settings)
        for one, other in ((a, b), (b, a)):
            one.trust(other.ca_file)
            route = ["--smtp", other.smtp_endpoint, "--tls-ca", other.ca_file]
            one.run("peer", "add", other.domain, *route, "--cert", other.cert_file())
        return a.start(), b.start()

    def with_mock(self, users=("alice",), **settings):
        a, peer = self.hisp(users=users, **settings), self.mock()
        a.federate(peer)
        return a.start(), peer

    def with_smtp_mock(self, users=("alice",), **settings):
        a, peer = self.hisp(users=users, **{**QUICK_RETRIES, **settings}), self.smtp_mock()
        a.trust(peer.ca.cert_file)
        a.route_by_smtp(peer)
        return a.start(), peer
