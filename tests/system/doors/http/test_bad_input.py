"""Each is refused with its 4xx, stores nothing, and harms no other request."""

import base64
import os

import pytest

from harness import openssl
from harness.client import message_path
from harness.mail import body_of, mail, without_field
from harness.world import ALICE, ANNA, BOB, MIA

pytestmark = pytest.mark.quick


@pytest.fixture(autouse=True)
def nothing_is_stored(net):
    def stored():
        return net.alice.ids(), net.alice.ids("?box=sent"), net.anna.ids(), net.bob.ids()

    before = stored()
    yield
    assert stored() == before
    assert net.anna.send(mail(ANNA, "beth@b.test")).status == 201


def multipart(parts):
    body = b"--b\r\n\r\npart\r\n" * parts + b"--b--\r\n"
    return mail(ALICE, BOB, body, extra="Content-Type: multipart/mixed; boundary=b\r\n").raw


def nested(depth):
    kind = "Content-Type: message/rfc822\r\n"
    return mail(ALICE, BOB, (kind + "\r\n").encode() * depth + b"\r\n", extra=kind).raw


def with_field(field):
    return mail(ALICE, BOB, extra=field + "\r\n").raw


def damaged(sealed, change):
    return sealed[: -len(body_of(sealed))] + base64.encodebytes(
        change(base64.b64decode(body_of(sealed)))
    )


def with_countless_attributes(der):
    """Valid EnvelopedData but for its size: one unprotected attribute with empty values."""
    content_type, fields = der[4:15], der[23:]
    attribute = b"\xa1\x80\x30\x80\x06\x01\x2a\x31\x80" + b"\x04\x00" * 1_000_000
    return b"\x30\x80" + content_type + b"\xa0\x80\x30\x80" + fields + attribute + b"\0\0" * 6


SEALED = {
    "broken base64": lambda sealed: sealed[:-200] + b"*!" + sealed[-198:],
    "no body": lambda sealed: sealed[: -len(body_of(sealed))],
    "not DER": lambda sealed: damaged(sealed, lambda der: os.urandom(500)),
    "cut-off DER": lambda sealed: damaged(sealed, lambda der: der[:-100]),
    "huge DER length": lambda sealed: damaged(
        sealed, lambda der: b"\x30\x84\x7f\xff\xff\xff" + der[4:]
    ),
    "a million elements": lambda sealed: damaged(sealed, with_countless_attributes),
    "endless nesting": lambda sealed: damaged(sealed, lambda der: b"\x30\x80" * 50_000),
}


@pytest.mark.parametrize("case", SEALED)
def test_broken_base64_or_der(net, case):
    reply = net.a.anonymous.post(ALICE, SEALED[case](net.from_peer()[1]))
    assert (reply.status, reply.body) == (403, b"")
    assert net.a.last_refusal() == "malformed_envelope"


@pytest.mark.parametrize("case", SEALED)
def test_broken_seal_of_a_user_is_not_relayed(net, case):
    sealed = openssl.seal(mail(ALICE, BOB), net.peer.identity, net.b.cert_file())
    assert net.alice.post(BOB, SEALED[case](sealed)).problem == (403, "not_verified")


def test_sealed_message_with_unparsable_outer_headers(net):
    assert net.a.anonymous.post(ALICE, b"no colon\r\n" + net.from_peer()[1]).status == 400


@pytest.mark.parametrize("outer", [b"", f"Cc: {ANNA}\r\n".encode(), f"Bcc: {ANNA}\r\n".encode()])
def test_sealed_message_cannot_be_steered_to_a_colleague(net, outer):
    reply = net.a.anonymous.post(ANNA, outer + net.from_peer(mail(MIA, ALICE))[1])
    assert (reply.status, reply.headers["Hisp-Reason"]) == (400, "not_addressed")


def test_size_limit_is_exact_and_leaves_room_for_the_seal(world):
    a, b = world.pair(limits__message_size="100KiB")
    alice = a.user("alice")

    def of_size(size):
        message = mail(ALICE, BOB, b"")
        message.raw = without_field(message.raw, "Date")
        message.raw += b"x" * (size - len(message.raw))
        return message

    fits, over, far_over = of_size(102_400), of_size(102_401), of_size(5_000_000)
    assert alice.send(fits).status == 201
    for message in (over, far_over):
        reply = alice.send(message)
        assert reply.problem == (413, "message_too_large")
        assert "limits.message_size" in reply.json["detail"]
        assert alice.get(message_path(message)).status == 404

    a.restart(limits__message_size="10MiB")
    for message in (of_size(110_000), far_over):
        assert alice.send(message).problem == (413, "message_too_large")
        assert alice.state(message) == "failed"
    assert b.user("bob").ids() == [fits.id]


def test_what_is_just_within_the_limits_is_taken(world):
    a, b = world.pair()
    crowd = with_field("Cc: " + ",".join(f"u{n}@b.test" for n in range(99)))
    for raw in (multipart(1000), nested(49), crowd):
        assert a.user("alice").post(BOB, raw).status == 201


def test_a_field_of_unclosed_comments_is_read_in_one_pass(net):
    """Read anew at each parenthesis, these parts would take hours."""
    part = b"--b\r\nContent-Type: a/b" + b";(" * 120_000 + b"\r\n\r\n"
    raw = mail(ANNA, BOB, part * 20, extra="Content-Type: multipart/mixed; boundary=b\r\n").raw
    assert net.alice.post(BOB, raw).problem == (403, "not_sender")
