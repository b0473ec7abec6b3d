from types import SimpleNamespace

import pytest

pytest.register_assert_rewrite("harness")

from harness import openssl  # noqa: E402
from harness.mail import mail  # noqa: E402
from harness.world import ALICE, MIA, World  # noqa: E402


@pytest.fixture
def world(tmp_path):
    with World(tmp_path) as made:
        yield made


@pytest.fixture(scope="module")
def net(tmp_path_factory):
    """Two federated HISPs and a mock that a.test trusts, for tests that change no settings."""
    with World(tmp_path_factory.mktemp("net")) as made:
        a, b = made.pair()
        peer = made.mock()
        a.federate(peer)
        a_cert = a.cert_file()

        def from_peer(message=None):
            message = message or mail(MIA, ALICE)
            return message, openssl.seal(message, peer.identity, a_cert)

        yield SimpleNamespace(
            a=a,
            b=b,
            peer=peer,
            a_cert=a_cert,
            from_peer=from_peer,
            alice=a.user("alice"),
            anna=a.user("anna"),
            bob=b.user("bob"),
            beth=b.user("beth"),
        )
