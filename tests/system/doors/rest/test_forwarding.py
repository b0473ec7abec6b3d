"""From HISP to HISP: answers, TLS, routes and the outbound guard."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import openssl, pki
from harness.client import RFC822, endpoint, status_path
from harness.mail import head_of, mail, mdn, report_fields
from harness.mock_dns import SERVFAIL, SILENCE
from harness.mock_peer import DROP
from harness.world import ALICE, BOB, MIA, QUICK_RETRIES

pytestmark = [pytest.mark.threads, pytest.mark.each_engine, pytest.mark.long]


@pytest.fixture
def linked(world):
    a, peer = world.with_mock(**QUICK_RETRIES)
    return a, a.user("alice"), peer


def test_what_leaves_is_sealed_and_carries_no_login(linked):
    a, alice, peer = linked
    message = mail(ALICE, MIA, subject="Confidential")
    peer.answer_in_turn((201, {"Location": "https://m.test/elsewhere"}, b""))
    assert alice.send(message).location.startswith(a.url)
    (seen,) = peer.deliveries
    assert (seen.method, seen.path, seen.headers["Content-Type"]) == ("POST", endpoint(MIA), RFC822)
    assert "Authorization" not in seen.headers
    assert b"Confidential" not in seen.body and b"Subject" not in head_of(seen.body)
    assert openssl.unseal(seen.body, peer.identity, a.ca_file) == message.raw


def test_a_peers_4xx_is_mirrored_and_the_message_may_be_posted_again(linked):
    a, alice, peer = linked
    for status in (400, 401, 403, 404, 409, 413, 415, 422):
        message = mail(ALICE, MIA)
        peer.answer_in_turn((status, {"Hisp-Reason": "<script>"}, b"<script>"), 201)
        reply = alice.send(message)
        assert reply.problem[0] == status and b"script" not in reply.body
        fields = report_fields(alice.get(reply.location + "/status").body)
        assert fields["Disposition"].endswith("; dispatched/error") and fields["Error"]
        assert alice.history(message) == ["queued", "failed"]
        assert a.list("queue") == []
        assert alice.send(message).status == 201


def test_a_peer_in_trouble_gives_202_and_gets_the_same_bytes_again(linked):
    a, alice, peer = linked
    for trouble in (500, 503, 408, 429, (307, {"Location": "/other"}, b""), DROP):
        message = mail(ALICE, MIA)
        peer.deliveries.clear()
        peer.answer_in_turn(trouble, trouble, 201)
        assert alice.send(message).status == 202
        alice.await_state(message, "accepted")
        assert len(peer.deliveries) == 3
        assert len({(seen.path, seen.body) for seen in peer.deliveries}) == 1


@pytest.mark.parametrize("answer", [202, 200])
def test_a_peers_own_202_leaves_the_message_sent_until_its_status_comes(linked, answer):
    a, alice, peer = linked
    message = mail(ALICE, MIA)
    peer.answer_in_turn(answer)
    assert alice.send(message).status == 202
    assert report_fields(alice.get(status_path(message)).body)["Disposition"].endswith("dispatched")
    assert a.list("queue") == []
    a.anonymous.put(message, openssl.seal(mdn(message, "processed"), peer.identity, a.cert_file()))
    assert alice.history(message) == ["queued", "sent", "accepted"]


@pytest.mark.parametrize("answer", [201, 400, 503])
def test_a_status_that_overtakes_the_answer_stands(linked, answer):
    a, alice, peer = linked
    message = mail(ALICE, MIA)
    receipt = openssl.seal(mdn(message), peer.identity, a.cert_file())
    peer.on_delivery = lambda seen: a.anonymous.put(message, receipt) and answer
    assert alice.send(message).status == 201
    assert alice.history(message) == ["queued", "read"]


def test_connections_are_reused_and_a_closed_one_is_replaced(linked):
    a, alice, peer = linked
    for _ in range(10):
        assert alice.send(mail(ALICE, MIA)).status == 201
    assert peer.connections == 1
    peer.hangs_up = True
    for _ in range(3):
        assert alice.send(mail(ALICE, MIA)).status == 201
    assert (peer.connections, len(peer.deliveries)) == (3, 13)


@pytest.mark.parametrize(
    "fault", ["other CA", "other name", "name in the subject only", "expired", "system roots"]
)
def test_nothing_goes_to_a_peer_whose_tls_certificate_is_wrong(world, fault):
    a, peer = world.hisp(**QUICK_RETRIES).start(), world.mock()
    world.dns.names["hisp.m.test"] = "127.0.0.1"
    url, good = f"https://hisp.m.test:{peer.port}", peer.ca.tls("hisp.m.test")
    a.trust(peer.ca_file)
    a.run(
        "peer",
        "add",
        "m.test",
        "--url",
        url,
        *([] if fault == "system roots" else ["--tls-ca", peer.ca_file]),
    )
    peer.use_tls(
        {
            "other CA": pki.authority().tls("hisp.m.test"),
            "other name": peer.ca.tls("m.test", "127.0.0.1"),
            "name in the subject only": peer.ca.issue(
                common_name="hisp.m.test", purposes=[pki.SERVER]
            ),
            "expired": peer.ca.issue("hisp.m.test", purposes=[pki.SERVER], days=(-9, -1)),
            "system roots": good,
        }[fault]
    )
    alice, message = a.user("alice"), mail(ALICE, MIA)
    assert alice.send(message).status == 202
    assert "TLS certificate" in alice.status(message)["retry"]["detail"]
    assert peer.feeds == peer.deliveries == []

    peer.use_tls(good)
    a.route_to(peer, url=url)
    alice.await_state(message, "accepted")


def test_a_peer_named_by_ip_address_needs_that_in_its_certificate(linked):
    a, alice, peer = linked
    peer.use_tls(peer.ca.tls("localhost", "m.test"))
    assert alice.send(mail(ALICE, MIA)).status == 202
    assert peer.feeds == []


def test_a_domain_without_a_peer_entry_must_resolve_to_a_public_address(world):
    a = world.hisp().start()
    world.dns.names["m.test"] = "127.0.77.1"
    for to in (MIA, "x@127.0.77.1"):
        assert a.user("alice").send(mail(ALICE, to)).problem == (403, "address_not_allowed")
    assert a.user("alice").send(mail(ALICE, "x@nowhere.test")).problem == (403, "no_certificate")
    assert {"m.test", "nowhere.test"} <= set(world.dns.asked)


def test_without_a_peer_entry_the_domain_is_reached_on_port_443(world, monkeypatch):
    try:
        peer = world.mock(address=("127.0.77.2", 443), tls_names=["m.test"])
    except OSError:
        pytest.skip("cannot listen on port 443 of a loopback address")
    monkeypatch.setenv("SSL_CERT_FILE", str(peer.ca_file))
    world.dns.names["m.test"] = "127.0.77.2"
    a = world.hisp().start(network__allow="127.0.77.4/30")
    a.trust(peer.ca_file)
    assert a.user("alice").send(mail(ALICE, MIA)).problem == (403, "address_not_allowed")
    assert peer.connections == 0
    a.restart(network__allow="127.0.77.0/30")
    assert a.user("alice").send(mail(ALICE, MIA)).status == 201
    assert peer.deliveries[0].headers["Host"] == "m.test"


@pytest.mark.parametrize("answer", [SERVFAIL, SILENCE])
def test_a_failing_dns_server_is_temporary_and_delays_nobody_else(world, answer):
    a = world.hisp(delivery__sync_wait="300ms").start()
    world.dns.names["m.test"] = answer
    alice, message = a.user("alice"), mail(ALICE, MIA)
    assert alice.send(message).status == 202
    assert alice.send(mail(ALICE, ALICE)).status == 201
    assert alice.state(message) == "queued"


def test_two_hisps_that_forward_to_each_other_under_load(world):
    a, b = world.pair(delivery__sync_wait="2m")
    alice, bob = a.user("alice"), b.user("bob")

    def there_and_back(number):
        sender, recipient = (alice, bob) if number % 2 else (bob, alice)
        message = mail(sender.user, recipient.user)
        return sender.send(message).status, recipient.mark(message).status, sender.state(message)

    with ThreadPoolExecutor(100) as pool:
        assert set(pool.map(there_and_back, range(300))) == {(201, 200, "read")}
    assert len(set(alice.ids())) == len(set(bob.ids(address=BOB))) == 150
