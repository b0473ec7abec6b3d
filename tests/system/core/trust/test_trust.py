"""Anchors, discovery and rollover, through real servers."""

import pytest

from harness import openssl, pki
from harness.client import JSON, eventually, message_path
from harness.mail import mail, mdn, wrap
from harness.mock_peer import feed
from harness.world import ALICE, BOB, MIA, QUICK_RETRIES

CAROL = "carol@c.test"


def signer_of(seen, recipient):
    output = pki.save(b"")
    openssl.run(
        "cms",
        "-verify",
        "-noverify",
        "-signer",
        output,
        input=openssl.decrypt(seen.body, recipient),
    )
    return output.read_bytes()


def test_every_refusal_of_a_sealed_message_looks_the_same(net):
    message, ca, me = mail(MIA, ALICE), net.peer.ca, net.peer.identity
    signed = openssl.sign(wrap(message.raw), me)

    def by(signer, to=net.a_cert):
        return openssl.seal(message, signer, to)

    causes = {
        "not_encrypted": message.outer_headers + signed,
        "not_signed": message.outer_headers + openssl.encrypt(message.raw, net.a_cert),
        "bad_signature": message.outer_headers
        + openssl.encrypt(signed.replace(b"Results", b"Rezults"), net.a_cert),
        "weak_algorithm": message.outer_headers
        + openssl.encrypt(signed, net.a_cert, cipher="des3"),
        "no_decryption_key": by(me, to=me),
        "wrong_binding": by(ca.issue("max@m.test")),
        "wrong_usage": by(ca.issue(MIA, purposes=[pki.SERVER])),
        "certificate_expired": by(ca.issue(MIA, days=(-9999, -1))),
        "certificate_untrusted": by(pki.authority().issue(MIA)),
    }
    answers = set()
    for cause, sealed in causes.items():
        reply = net.a.anonymous.post(ALICE, sealed)
        del reply.headers["Date"]
        answers.add((reply.status, str(reply.headers), reply.body))
        assert net.a.last_refusal() == cause
        assert f"reason={cause} " in net.a.log_file.read_text()
    ((status, _, body),) = answers
    assert (status, body) == (403, b"")
    assert message.id not in net.alice.ids()


def test_a_login_does_not_make_up_for_a_bad_seal_or_reveal_its_cause(net):
    own = mail(ALICE, "anna@a.test")
    seals = [
        openssl.seal(own, pki.authority().issue(ALICE), to)
        for to in (net.a_cert, net.peer.identity)
    ]
    first, second = (net.alice.post(own.to, sealed) for sealed in seals)
    assert first.problem == (403, "not_verified") and first.body == second.body


def test_anchors_count_for_their_direction_only_and_changes_need_no_restart(world):
    a, b = world.pair()
    alice, bob = a.user("alice"), b.user("bob")

    a.trust(b.ca_file, "--incoming-only")
    refused, incoming = mail(ALICE, BOB), mail(BOB, ALICE)
    assert alice.send(refused).problem == (403, "certificate_untrusted")
    assert alice.get(message_path(refused)).status == 404
    assert bob.send(incoming).status == 201
    assert alice.mark(incoming).status == 200 and bob.state(incoming) == "read"

    a.trust(b.ca_file, "--outgoing-only")
    assert alice.send(refused).status == 201
    assert bob.mark(refused).status == 200 and alice.state(refused) == "read"
    incoming = mail(BOB, ALICE)
    assert bob.send(incoming).problem == (403, "not_verified")
    assert (bob.state(incoming), a.last_refusal()) == ("failed", "certificate_untrusted")

    a.run("anchor", "remove", "a.test", b.ca_file)
    assert alice.send(mail(ALICE, BOB)).problem == (403, "certificate_untrusted")
    assert bob.ids()[1:] == [refused.id] and len(bob.notices()) == 1


def test_the_anchors_of_one_domain_never_serve_another(world):
    a, peer = world.with_mock()
    a.run("domain", "add", "c.test")
    carol = a.add_user(CAROL)
    sealed = openssl.seal(mail(MIA, CAROL), peer.identity, a.cert_file("c.test"))
    assert a.user("alice").send(mail(ALICE, MIA)).status == 201
    assert carol.send(mail(CAROL, MIA)).problem == (403, "certificate_untrusted")
    assert a.anonymous.post(CAROL, sealed).status == 403

    a.run("anchor", "add", "c.test", peer.ca_file)
    assert a.anonymous.post(CAROL, sealed).status == 201
    to_wrong_key = openssl.seal(mail(MIA, CAROL), peer.identity, a.cert_file("a.test"))
    assert (a.anonymous.post(CAROL, to_wrong_key).status, a.last_refusal()) == (
        403,
        "no_decryption_key",
    )


def test_local_delivery_follows_the_same_trust_rules(world):
    a, ca = world.hisp().start(), pki.authority()
    a.run("domain", "add", "c.test", "--bare")
    alice, carol = a.user("alice"), a.add_user(CAROL)
    message = mail(ALICE, CAROL)
    assert alice.send(message).problem == (403, "no_certificate")
    assert carol.send(mail(CAROL, ALICE)).problem == (403, "no_own_certificate")
    a.import_identity("c.test", ca.issue("c.test"))
    assert alice.send(message).problem == (403, "certificate_untrusted")
    assert carol.send(mail(CAROL, CAROL)).problem == (403, "certificate_untrusted")

    a.trust(ca.cert_file)
    a.run("anchor", "add", "c.test", a.ca_file, "--outgoing-only")
    assert "c.test does not accept mail from alice@a.test" in alice.send(message).json["detail"]
    assert carol.ids() == []
    a.run("anchor", "add", "c.test", a.ca_file, "--incoming-only")
    assert alice.send(message).status == 201
    assert carol.mark(message).status == 200 and alice.state(message) == "read"


def test_common_anchor_setting(world):
    a, peer = world.with_mock(trust__common_anchor="true")
    alice = a.user("alice")
    sealed = openssl.seal(mail(MIA, ALICE), peer.identity, a.cert_file())
    assert alice.send(mail(ALICE, MIA)).problem == (403, "no_common_anchor")
    assert (a.anonymous.post(ALICE, sealed).status, a.last_refusal()) == (403, "no_common_anchor")
    a.import_identity("a.test", peer.ca.issue("a.test"))
    assert alice.send(mail(ALICE, MIA)).status == 201
    assert a.anonymous.post(ALICE, sealed).status == 201


def test_which_of_our_certificates_signs(world):
    a, peer = world.with_mock()
    other = pki.authority()

    def signer_after_adding(holder, party):
        a.import_identity(holder, party)
        assert a.user("alice").send(mail(ALICE, MIA)).status == 201
        return signer_of(peer.deliveries[-1], peer.identity)

    own = other.issue(ALICE, days=(-20, 9))
    newer = other.issue(ALICE, days=(-10, 9))
    shared = peer.ca.issue("a.test", days=(-30, 9))
    assert signer_after_adding(ALICE, own) == own.pem
    assert signer_after_adding(ALICE, newer) == newer.pem
    assert signer_after_adding(ALICE, other.issue(ALICE, days=(-15, 9))) == newer.pem
    assert signer_after_adding(ALICE, other.issue(ALICE, days=(-5, -1))) == newer.pem
    assert signer_after_adding(ALICE, other.issue(ALICE, usage=["key_encipherment"])) == newer.pem
    assert signer_after_adding("a.test", shared) == shared.pem


def test_the_usable_certificate_is_found_among_others_and_chained_through_the_feed(net):
    ca = net.peer.ca
    issuer, to = ca.intermediate(), "picky@m.test"
    good = issuer.issue(to, days=(-9, 9), usage=["key_encipherment"])
    others = [
        ca.issue(to, days=(-5, -1)),
        ca.issue(to, usage=["digital_signature"]),
        pki.authority().issue(to),
    ]
    net.peer.published = [*others, ca.issue("max@m.test"), net.peer.identity, good, issuer]
    message = mail(ALICE, to)
    assert net.alice.send(message).status == 201
    assert openssl.unseal(net.peer.deliveries[-1].body, good, net.a.ca_file) == message.raw


@pytest.mark.parametrize(
    "reason",
    [
        "no_certificate",
        "certificate_expired",
        "certificate_untrusted",
        "wrong_binding",
        "wrong_usage",
        "weak_algorithm",
    ],
)
def test_nothing_is_sent_without_a_trusted_certificate(net, reason):
    ca, to = net.peer.ca, f"{reason}@m.test"
    net.peer.published = {
        "no_certificate": lambda: [],
        "certificate_expired": lambda: [ca.issue(to, days=(-9, -1))],
        "certificate_untrusted": lambda: [(stranger := pki.authority()).issue(to), stranger],
        "wrong_binding": lambda: [ca.issue(MIA)],
        "wrong_usage": lambda: [ca.issue(to, usage=["digital_signature"])],
        "weak_algorithm": lambda: [ca.issue(to, key=pki.rsa_key(1024))],
    }[reason]()
    before, message = len(net.peer.deliveries), mail(ALICE, to)
    assert net.alice.send(message).problem == (403, reason)
    assert len(net.peer.deliveries) == before
    assert net.alice.get(message_path(message)).status == 404

    net.peer.published = [net.peer.identity]
    assert net.alice.send(message).status == 201


def test_a_feed_that_is_no_feed(world):
    a, peer = world.with_mock()
    doctype = b'<!DOCTYPE feed [<!ENTITY x "y">]>' + feed(peer.identity)
    for answer, reason in [
        (404, "no_certificate"),
        ((301, {"Location": "/x"}, b""), "feed_unusable"),
        ((200, {}, b"<html>"), "feed_unusable"),
        ((200, {}, doctype), "feed_unusable"),
    ]:
        peer.on_feed = lambda seen: answer
        assert a.user("alice").send(mail(ALICE, MIA)).problem == (403, reason)
    assert peer.deliveries == []


def test_the_feed_is_cached_and_fetched_again_when_the_peer_refuses(world):
    a, peer = world.with_mock()
    alice = a.user("alice")
    for _ in range(3):
        assert alice.send(mail(ALICE, MIA)).status == 201
    (asked,) = peer.feeds
    assert (asked.path, asked.headers["Accept"]) == (
        "/nhin/v1/m.test/mia/certs",
        "application/atom+xml",
    )

    renewed = peer.ca.issue("m.test")
    peer.published = [renewed]
    peer.answer_in_turn(403, 201)
    message = mail(ALICE, MIA)
    assert alice.send(message).status == 201
    assert openssl.unseal(peer.deliveries[-1].body, renewed, a.ca_file) == message.raw
    assert (len(peer.feeds), len(peer.deliveries)) == (2, 5)

    peer.answer_in_turn(403)
    assert alice.send(mail(ALICE, MIA)).problem == (403, "not_verified")
    assert (len(peer.feeds), len(peer.deliveries)) == (3, 6)


def test_rollover_between_two_hisps_loses_nothing(world):
    a, b = world.pair()
    alice, bob = a.user("alice"), b.user("bob")
    (old,) = b.list("cert")
    for change in [("cert", "list"), ("cert", "issue", "b.test"), ("cert", "remove", old["id"])]:
        b.run(*change)
        message = mail(ALICE, BOB)
        assert alice.send(message).status == 201
        assert bob.mark(message).status == 200 and alice.state(message) == "read"
    assert b.last_refusal() == "no_decryption_key"

    answer = mail(BOB, ALICE)
    assert bob.send(answer).status == 201
    assert alice.get(message_path(answer), JSON).json["signer"]["fingerprint"] != old["fingerprint"]


def test_a_pinned_certificate_replaces_discovery_but_not_trust(world):
    a, peer = world.hisp().start(), world.mock()
    a.route_to(peer, "--cert", peer.identity.cert_file, "--oaep")
    assert a.user("alice").send(mail(ALICE, MIA)).problem == (403, "certificate_untrusted")
    a.trust(peer.ca_file)
    assert a.user("alice").send(mail(ALICE, MIA)).status == 201
    assert peer.feeds == []
    assert b"rsaesOaep" in openssl.run("cms", "-cmsout", "-print", input=peer.deliveries[0].body)


@pytest.mark.parametrize("missing", [("-nocerts",), ()], ids=["signer", "intermediate"])
def test_what_a_signature_lacks_is_discovered(net, missing):
    issuer = net.peer.ca.intermediate()
    signer, message = issuer.issue(MIA), mail(MIA, ALICE)
    sealed = openssl.seal(message, signer, net.a_cert, *missing, chain=False)
    net.peer.published = [net.peer.identity]
    assert net.a.anonymous.post(ALICE, sealed).status == 403
    net.peer.published = [signer, issuer]
    assert net.a.anonymous.post(ALICE, sealed).status == 201


def test_a_queued_message_is_not_sent_once_its_anchor_is_gone(world):
    a, peer = world.with_mock(delivery__retry_first="1h")
    alice, message = a.user("alice"), mail(ALICE, MIA)
    peer.answer_in_turn(503, 201)
    assert alice.send(message).status == 202
    a.run("anchor", "remove", "a.test", peer.ca.fingerprint[:16])
    a.run("queue", "retry")
    alice.await_state(message, "failed")
    assert (alice.status(message)["code"], len(peer.deliveries)) == ("certificate_untrusted", 1)


def test_the_legacy_setting_applies_to_a_server(world):
    a, peer = world.with_mock(trust__legacy="true", **QUICK_RETRIES)
    message = mail(ALICE, MIA)
    a.user("alice").send(message)
    assert (
        a.anonymous.put(
            message, openssl.seal(mdn(message), peer.identity, a.cert_file(), "-md", "sha1")
        ).status
        == 200
    )
    eventually(lambda: a.user("alice").state(message) == "read")


def test_a_signer_that_only_another_domain_trusts_puts_nothing_in_a_sent_box(world):
    a, ca = world.hisp().start(), pki.authority()
    a.run("domain", "add", "c.test")
    a.run("anchor", "add", "c.test", ca.cert_file)
    carol, message = a.add_user(CAROL), mail(ALICE, CAROL)
    assert (
        a.anonymous.post(
            CAROL, openssl.seal(message, ca.issue(ALICE), a.cert_file("c.test"))
        ).status
        == 201
    )
    assert (carol.ids(), a.user("alice").ids("?box=sent")) == ([message.id], [])
