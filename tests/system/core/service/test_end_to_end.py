"""Messages that their source sealed, and addresses whose keys are not at the HISP."""

import base64
from types import SimpleNamespace

import pytest

from harness import openssl, pki
from harness.client import JSON, endpoint, message_path, status_path
from harness.mail import disposition_of, mail, mdn
from harness.mock_peer import DROP
from harness.world import ALICE, BOB, MIA, QUICK_RETRIES, World

pytestmark = pytest.mark.quick

EVE, ERIC = "eve@b.test", "eric@a.test"


@pytest.fixture(scope="module")
def e2e(tmp_path_factory):
    with World(tmp_path_factory.mktemp("e2e")) as world:
        a, b = world.pair(**QUICK_RETRIES)
        ca = pki.authority()
        made = SimpleNamespace(
            world=world, a=a, b=b, ca=ca, alice=a.user("alice"), bob=b.user("bob")
        )
        for hisp, name in ((a, "eric"), (b, "eve")):
            client = hisp.add_user(name, "--end-to-end")
            client.keys = ca.issue(client.user)
            hisp.run("cert", "import", client.user, client.keys.cert_file)
            hisp.trust(ca.cert_file)
            setattr(made, name, client)
        yield made


def test_a_message_sealed_by_its_source_is_relayed_untouched(net):
    message = mail(ALICE, MIA)
    sealed = openssl.seal(message, pki.authority().issue(ALICE), net.peer.identity)
    assert net.alice.post(MIA, sealed).status == 201
    assert net.peer.deliveries[-1].body == sealed == net.alice.get(message_path(message)).body
    assert net.alice.post(MIA, sealed).status == 201
    assert net.alice.post("max@m.test", sealed).problem == (400, "not_addressed")
    assert (len(net.peer.deliveries), net.peer.feeds) == (1, [])


def test_only_its_own_certificate_is_published_for_an_end_to_end_address(e2e):
    (listed,) = e2e.b.anonymous.get(endpoint(EVE, "certs"), JSON).json["certificates"]
    assert base64.b64decode(listed["der"]) == e2e.eve.keys.der


@pytest.mark.parametrize("sender", ["alice", "bob"], ids=["remote", "local"])
def test_an_end_to_end_recipient_gets_it_sealed_and_answers_sealed(e2e, sender):
    client, hisp = getattr(e2e, sender), e2e.a if sender == "alice" else e2e.b
    message = mail(client.user, EVE, subject="Confidential")
    assert client.send(message).status == 201
    assert b"Confidential" not in e2e.eve.get(endpoint(EVE)).body
    sealed = e2e.eve.get(message_path(message)).body
    assert openssl.unseal(sealed, e2e.eve.keys, hisp.ca_file) == message.raw

    assert message.id in e2e.eve.ids("")
    assert (
        e2e.eve.put(message, openssl.seal(mdn(message), e2e.eve.keys, hisp.cert_file())).status
        == 200
    )
    assert client.state(message) == "read"
    assert message.id not in e2e.eve.ids("")


def test_an_end_to_end_sender_gets_statuses_sealed_and_a_forgery_replaces_none(e2e):
    message = mail(ERIC, BOB)
    assert e2e.eric.post(BOB, openssl.seal(message, e2e.eric.keys, e2e.b.cert_file())).status == 201
    assert e2e.bob.get(message_path(message)).body == message.raw
    assert e2e.bob.mark(message).status == 200
    real = e2e.eric.get(status_path(message)).body
    assert disposition_of(openssl.unseal(real, e2e.eric.keys, e2e.b.ca_file)) == "displayed"

    forged = openssl.seal(
        mdn(message, "processed/error"), pki.authority().issue(BOB), e2e.eric.keys
    )
    for _ in range(2):
        assert e2e.a.anonymous.put(message, forged).status == 200
    status = e2e.eric.status(message)
    assert (status["state"], status["sealed_statuses"]) == ("accepted", 2)
    assert e2e.eric.get(status_path(message) + "?sealed=1").body == real
    assert disposition_of(e2e.eric.get(status_path(message) + "?sealed=0").body) == "processed"
    assert e2e.eric.get(status_path(message) + "?sealed=3").status == 404


def test_between_two_end_to_end_addresses_both_hisps_only_carry(e2e):
    message = mail(ERIC, EVE)
    sealed = openssl.seal(message, e2e.eric.keys, e2e.eve.keys)
    assert e2e.eric.post(EVE, sealed).status == 201
    assert e2e.eve.get(message_path(message)).body == sealed
    receipt = openssl.seal(mdn(message), e2e.eve.keys, e2e.eric.keys)
    assert e2e.eve.put(message, receipt).status == 200
    assert e2e.eric.get(status_path(message)).body == receipt


def test_the_hisp_does_not_sign_for_an_end_to_end_address(e2e):
    assert e2e.eric.send(mail(ERIC, BOB)).problem == (403, "end_to_end_only")
    message = mail(ALICE, EVE)
    e2e.alice.send(message)
    assert e2e.eve.mark(message).problem == (403, "end_to_end_only")
    key = "--key", e2e.eve.keys.key_file
    assert (
        "[end_to_end_only]"
        in e2e.b.run("cert", "import", EVE, e2e.eve.keys.cert_file, *key, code=1).err
    )
    assert "[end_to_end_only]" in e2e.b.run("cert", "issue", EVE, code=1).err


def test_what_an_end_to_end_recipient_could_not_decrypt_is_refused(e2e):
    domain_cert = e2e.b.cert_file()
    assert (
        e2e.b.anonymous.post(EVE, openssl.seal(mail(ERIC, EVE), e2e.eric.keys, domain_cert)).status
        == 403
    )
    assert (
        e2e.b.anonymous.post(EVE, openssl.seal(mail(ERIC, BOB), e2e.eric.keys, domain_cert)).status
        == 400
    )


def test_a_blind_copy_reaches_an_end_to_end_address(e2e):
    message = mail(ALICE, BOB, extra=f"Bcc: {EVE}\r\n")
    assert e2e.alice.post(EVE, message.raw).status == 201
    assert message.id in e2e.eve.ids()


def test_a_retry_to_an_end_to_end_address_is_no_conflict(e2e):
    proxy, answers = e2e.world.mock("b.test"), []

    def pass_on_and_lose_two_answers(seen):
        answers.append(e2e.b.anonymous.post(EVE, seen.body).status)
        return answers[-1] if answers[2:] else DROP

    proxy.on_delivery = pass_on_and_lose_two_answers
    e2e.a.route_to(proxy, "--cert", e2e.eve.keys.cert_file)
    message = mail(ALICE, EVE)
    assert e2e.alice.send(message).status == 202
    e2e.alice.await_state(message, "accepted")
    e2e.a.route_to(e2e.b)
    assert answers == [201] * 3 and e2e.eve.ids().count(message.id) == 1


def test_a_stranger_cannot_crowd_out_the_real_status(e2e):
    message, stranger = mail(ERIC, BOB), e2e.a.client(source="127.0.0.9")
    e2e.eric.post(BOB, openssl.seal(message, e2e.eric.keys, e2e.b.cert_file()))
    answers = [
        stranger.put(message, openssl.encrypt(b"junk", e2e.eric.keys)).status for _ in range(9)
    ]
    assert answers == [200] * 8 + [429]
    assert e2e.bob.mark(message).status == 200


def test_a_from_that_nobody_has_checked_is_marked(e2e):
    message = mail(BOB, EVE)
    junk = message.outer_headers + openssl.encrypt(b"junk", e2e.eve.keys)
    assert e2e.b.anonymous.post(EVE, junk).status == 201
    assert e2e.eve.get(message_path(message), JSON).json["proof"] == "none"
    assert b"bob@b.test (unverified)" in e2e.eve.get(endpoint(EVE) + "?limit=1").body
    assert message.id not in e2e.bob.ids("?box=sent")
