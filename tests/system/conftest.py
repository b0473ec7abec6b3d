import os
from types import SimpleNamespace

import pytest

pytest.register_assert_rewrite("harness")

from harness import openssl, pki  # noqa: E402
from harness.bouncy import Bouncy  # noqa: E402
from harness.broker import broker_in  # noqa: E402
from harness.fhir import fhir_broker_in  # noqa: E402
from harness.fhircast import Sockets  # noqa: E402
from harness.mail import mail  # noqa: E402
from harness.prepared import share_prepared  # noqa: E402
from harness.world import ALICE, MIA, World  # noqa: E402


# No test needs a public CA, and each process would take longer to read them all than to start.
os.environ.pop("SSL_CERT_FILE", None)


def pytest_collection_modifyitems(items):
    """The long files start first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.get_closest_marker("long") is None)


@pytest.fixture(scope="session", autouse=True)
def files_of_other_workers(tmp_path_factory, worker_id):
    # The folder of each worker lies in that of the run.
    if worker_id != "master":
        share_prepared(tmp_path_factory.getbasetemp().parent / "prepared")


@pytest.fixture(scope="module", autouse=True)
def keys_of_earlier_modules():
    pki.reuse_keys()


def neighbourhood(a, peer, **others):
    a_cert = a.cert_file()

    def from_peer(message=None):
        message = message or mail(MIA, ALICE)
        return message, openssl.seal(message, peer.identity, a_cert)

    users = {"alice": a.user("alice"), "anna": a.user("anna")}
    return SimpleNamespace(a=a, peer=peer, a_cert=a_cert, from_peer=from_peer, **users, **others)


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
        yield neighbourhood(a, peer, b=b, bob=b.user("bob"), beth=b.user("beth"))


@pytest.fixture(scope="module")
def smtp_net(tmp_path_factory):
    """A HISP, and a mock that it trusts and reaches by SMTP."""
    with World(tmp_path_factory.mktemp("smtp")) as made:
        a, peer = made.with_smtp_mock(["alice", "anna"])
        yield neighbourhood(a, peer)


@pytest.fixture(scope="module")
def keys():
    ca = pki.authority()
    issuer = ca.intermediate()
    return SimpleNamespace(
        ca=ca, issuer=issuer, alice=issuer.issue(ALICE), bob=issuer.issue("b.test")
    )


@pytest.fixture(scope="module")
def bouncy():
    driver = Bouncy()
    yield driver
    driver.close()


@pytest.fixture(scope="module")
def hub(tmp_path_factory):
    with World(tmp_path_factory.mktemp("hub")) as world:
        yield broker_in(world)


@pytest.fixture(scope="module")
def fhir_hub(tmp_path_factory):
    with World(tmp_path_factory.mktemp("fhir")) as world:
        yield fhir_broker_in(world, fhir__retries=2)


@pytest.fixture(scope="module")
def cast(tmp_path_factory):
    """A FHIRcast hub that is patient with silent subscribers, and a user of another domain."""
    with World(tmp_path_factory.mktemp("cast")) as world:
        a = world.hisp(
            users=["alice", "anna"],
            fhircast__enabled="true",
            fhir__enabled="true",
            fhircast__answer_time="off",
        )
        a.run("domain", "add", "c.test")
        carl = a.add_user("carl@c.test")
        yield SimpleNamespace(a=a.start(), alice=a.user("alice"), anna=a.user("anna"), carl=carl)


@pytest.fixture
def sockets():
    made = Sockets()
    yield made
    made.close()
