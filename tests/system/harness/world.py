from contextlib import ExitStack

from .hisp import Hisp
from .mock_dns import MockDns
from .mock_peer import MockPeer

ALICE, ANNA = "alice@a.test", "anna@a.test"
BOB, BETH = "bob@b.test", "beth@b.test"
MIA = "mia@m.test"
QUICK_RETRIES = {"delivery__retry_first": "100ms", "delivery__retry_max": "300ms"}


class World(ExitStack):
    """The servers of a test. Leaving it also checks that each HISP stops cleanly."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.dns = MockDns()
        self.callback(self.dns.close)

    def hisp(self, domain="a.test", users=("alice",), **settings):
        made = Hisp(
            self.folder / domain.split(".")[0],
            domain,
            users,
            dns__servers=self.dns.endpoint,
            **settings
        )
        self.callback(made.stop)
        return made

    def mock(self, domain="m.test", **options):
        made = MockPeer(domain, **options)
        self.callback(made.close)
        return made

    def pair(self, **settings):
        a = self.hisp("a.test", ["alice", "anna"], **settings)
        b = self.hisp("b.test", ["bob", "beth"], **settings)
        a.federate(b)
        b.federate(a)
        return a.start(), b.start()

    def with_mock(self, users=("alice",), **settings):
        a, peer = self.hisp(users=users, **settings), self.mock()
        a.federate(peer)
        return a.start(), peer
