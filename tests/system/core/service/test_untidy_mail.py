"""Trusted mail is taken in whatever form other people's programs give it."""

import base64
import quopri
import time
from email.utils import parseaddr

import pytest

from harness import openssl, pki
from harness.api import Api
from harness.client import eventually, message_path
from harness.mail import body_of, head_of, mail, mdn, parse, report_fields, without_field, wrap
from harness.smtp_client import connect, deliver, logged_in, transact
from harness.world import ALICE, ANNA, MIA


@pytest.fixture
def net(smtp_net):
    eventually(lambda: smtp_net.a.is_idle())
    smtp_net.peer.received.clear()
    return smtp_net


def with_field(name, value):
    message = mail(MIA, ALICE)
    line = f"{name}: {value}\r\n".encode("latin-1") if value is not None else b""
    message.raw = line + without_field(message.raw, name)
    return message


def sealed_with_own_headers(net, message):
    signed = openssl.sign(wrap(message.raw), net.peer.identity)
    return head_of(message.raw) + b"\r\n" + openssl.encrypt(signed, net.a_cert)


def newest(user):
    row = user.listed()[0]
    return row, user.get(row["url"]).body


@pytest.mark.parametrize(
    "name, value",
    [
        ("From", f"Okafor, Mia <{MIA}>"),
        ("From", f"[Clinic] Mia <{MIA}>"),
        ("From", f'Jos\xe9 O"Neil (Cardiology <{MIA}>, MD'),
        ("From", f"Mia@Clinic: Front Desk <{MIA}>"),
        ("To", f"Smith, Alice <{ALICE}>; Dr. Nobody"),
        ("Cc", "<>, @, undisclosed"),
        ("Cc", ", ".join(f"u{number}@m.test" for number in range(150))[:900]),
        ("Date", "yesterday"),
        ("Message-ID", "<1.2.JavaMail.LOCAL SERVICE@host>"),
        ("Message-ID", "<(a/b)\\?#\xe9@host>"),
    ],
)
@pytest.mark.parametrize("route", ["smtp", "rest"])
def test_the_form_of_a_header_is_no_reason_to_refuse(net, name, value, route):
    message = with_field(name, value.replace("@host", f"@{route}"))
    sealed = sealed_with_own_headers(net, message)
    if route == "smtp":
        assert deliver(net.a, sealed, ALICE)[0] == 250
    else:
        assert net.a.anonymous.post(ALICE, sealed).status == 201
    row, body = newest(net.alice)
    assert (row["from"], body) == (MIA, message.raw)


@pytest.mark.parametrize(
    "value", [f"{MIA} <max@m.test>", f"{MIA}, max@m.test", f'"{MIA}"', f'"{MIA}" <mia@evil.test>']
)
def test_a_display_name_never_stands_in_for_the_address(net, value):
    before = net.alice.ids()
    assert deliver(net.a, sealed_with_own_headers(net, with_field("From", value)), ALICE)[0] == 550
    assert net.a.last_refusal() in ("invalid_from", "invalid_address", "wrong_binding")
    assert net.alice.ids() == before


def test_a_header_that_was_broken_over_two_lines_is_mended(net):
    message = mail(MIA, ALICE, subject="Knee\r\nreferral")
    assert deliver(net.a, sealed_with_own_headers(net, message), ALICE)[0] == 250
    assert newest(net.alice)[0]["subject"] == "Knee referral"


@pytest.mark.parametrize("value", ["abc-123", "<a b@c>", "<Ab@C> (note)", "<>", None])
def test_an_id_is_echoed_as_it_came_and_a_retry_is_known_without_one(net, value):
    message, before = with_field("Message-ID", value), len(net.alice.ids())
    for _ in range(2):
        assert deliver(net.a, sealed_with_own_headers(net, message), ALICE)[0] == 250
    assert len(net.alice.ids()) == before + 1 and newest(net.alice)[1] == message.raw
    echoes = [line for line in net.peer.opened(net.a)[0].split(b"\r\n") if b"Original-Mes" in line]
    assert echoes == ([f"Original-Message-ID: {value}".encode()] if value else [])


def test_a_receipt_names_no_id_of_our_own_making_for_one_that_is_too_long(net):
    message = with_field("Message-ID", f"<{'i' * 2000}@m.test>")
    assert deliver(net.a, sealed_with_own_headers(net, message), ALICE)[0] == 250
    receipt = net.peer.opened(net.a)[0]
    assert b"processed" in receipt and b"Original-Message-ID" not in receipt


@pytest.mark.parametrize("value", ["<1.2.JavaMail.LOCAL SERVICE@ehr>", "4711", "<>", None])
def test_the_submission_port_takes_any_id_and_its_mdn_is_matched(net, value):
    message = mail(ALICE, MIA)
    raw = (f"Message-ID: {value}\r\n" if value else "").encode()
    with logged_in(net.a, ALICE) as client:
        raw += without_field(message.raw, "Message-ID")
        assert transact(client, raw, [MIA], ALICE)[0] == 250
    message.id = net.alice.ids("?box=sent")[0]
    assert head_of(net.peer.opened(net.a)[0]).count(b"Message-ID") == 1
    assert message.id.encode() in net.peer.opened(net.a)[0]
    deliver(net.a, net.from_peer(mdn(message, "processed"))[1], ALICE)
    assert net.alice.state(message) == "accepted"


def test_a_retry_may_differ_by_what_relays_add_but_by_nothing_else(net):
    message = mail(MIA, ALICE)
    original = message.raw
    for added, code in [
        (b"Received: by one; 08:00\r\n", 250),
        (b"Received: by two;\r\n 09:00\r\nX-Spam-Score: 1\r\n", 250),
        (b"", 250),
        (b"Cc: max@m.test\r\n", 554),
    ]:
        message.raw = added + original
        assert deliver(net.a, net.from_peer(message)[1], ALICE)[0] == code
    assert net.alice.ids().count(message.id) == 1


@pytest.mark.parametrize("id", [None, "4711", "<null>"])
def test_messages_that_only_share_an_id_or_a_text_all_arrive_once(net, id):
    first, before = with_field("Message-ID", id), len(net.alice.ids())
    forms = [b"X-Patient-ID: 1\r\n" + first.raw, first.raw.replace(b"From: mia", b"From: max")]
    forms += [forms[0] + b"More\r\n" if id else b"X-Patient-ID: 2\r\n" + first.raw]
    for first.raw in forms * 2:
        assert deliver(net.a, sealed_with_own_headers(net, first), ALICE)[0] == 250
    assert len(net.alice.ids()) == before + 3


@pytest.mark.parametrize("to", [f"Okafor, Mia <{MIA}>, MD", "undisclosed-recipients", "<Nobody>"])
def test_on_the_submission_port_the_envelope_says_whom_a_ragged_list_means(net, to):
    with logged_in(net.a, ALICE) as client:
        assert transact(client, mail(ALICE, to).raw, [MIA], ALICE)[0] == 250
    assert [received.recipient for received in eventually(lambda: net.peer.received)] == [MIA]


def lines(der):
    return base64.encodebytes(der).replace(b"\n", b"\r\n")


def part(type, encoding, body):
    return f"Content-Type: {type}\r\nContent-Transfer-Encoding: {encoding}\r\n\r\n".encode() + body


def mixed(*parts):
    body = b"".join(b"--g\r\n" + one + b"\r\n" for one in parts) + b"--g--\r\n"
    return part("multipart/mixed; boundary=g", "7bit", body)


P7M, FOOTER = "application/pkcs7-mime", b"Unsealed words, from a gateway.\r\n"
FRAMINGS = {
    "octet-stream": lambda der: part(
        "application/octet-stream; name=smime.p7m", "base64", lines(der)
    ),
    "another name": lambda der: part("application/binary; name=ATT1.bin", "base64", lines(der)),
    "footer": lambda der: part(P7M, "base64", lines(der) + b"\r\n-- \r\n" + FOOTER),
    "footer of letters": lambda der: part(
        P7M, "base64", lines(der).rstrip(b"=\r\n") + b"\r\nUnsealed\r\n"
    ),
    "banner": lambda der: part(P7M, "base64", FOOTER + lines(der)),
    "armour": lambda der: part(
        P7M, "7bit", b"-----BEGIN CMS-----\r\n" + lines(der) + b"-----END CMS-----\r\n"
    ),
    "quoted-printable": lambda der: part(
        P7M, "quoted-printable", quopri.encodestring(lines(der), quotetabs=False)
    ),
    "beside a disclaimer": lambda der: mixed(
        part("text/plain", "7bit", FOOTER), part(P7M, "base64", lines(der))
    ),
    "armour in a text": lambda der: part(
        "text/plain", "7bit", b"CAUTION: x\r\n-----BEGIN CMS-----\r\n" + lines(der)
    ),
    "broken by sendmail": lambda der: part(P7M, "base64", lines(der).replace(b"\r\n", b"!\r\n ")),
    "padded in chunks": lambda der: part(P7M, "base64", lines(der[:1000]) + lines(der[1000:])),
    "encoded twice": lambda der: part(P7M, "base64", lines(lines(der))),
    "saved and attached": lambda der: mixed(
        part("application/octet-stream", "base64", lines(part(P7M, "base64", lines(der))))
    ),
    "twice the same": lambda der: mixed(*[part(P7M, "base64", lines(der))] * 2),
    "forwarded": lambda der: mixed(
        wrap(b"Subject: Unsealed\r\n" + part(P7M, "base64", lines(der)))
    ),
}


@pytest.mark.parametrize("framing", FRAMINGS)
def test_a_seal_is_opened_in_any_framing_and_only_its_content_is_delivered(net, framing):
    for route in ("smtp", "rest"):
        message = mail(MIA, ALICE)
        der = openssl.encrypt_to_der(openssl.sign(wrap(message.raw), net.peer.identity), net.a_cert)
        framed = message.outer_headers + FRAMINGS[framing](der)
        if route == "smtp":
            assert deliver(net.a, framed, ALICE)[0] == 250
        else:
            assert net.a.anonymous.post(ALICE, framed).status == 201
        assert net.alice.get(message_path(message)).body == message.raw


def test_two_seals_in_one_message_are_refused_and_a_user_may_attach_one(net):
    message = mail(MIA, ALICE)
    signed = openssl.sign(wrap(message.raw), net.peer.identity)
    seal, other = (openssl.encrypt(signed, net.a_cert) for _ in range(2))
    assert deliver(net.a, message.outer_headers + mixed(seal, other), ALICE)[0] == 550
    assert "2 sealed parts" in net.a.list("audit", "--event", "request.refused")[-1]["detail"]
    own = mail(ANNA, ALICE)
    own.raw = own.outer_headers + mixed(seal)
    assert net.anna.send(own).status == 201 and newest(net.alice)[0]["from"] == ANNA


def test_an_end_to_end_address_gets_the_seal_without_its_framing(net):
    party = pki.authority().issue("eve@a.test")
    eve = net.a.add_user("eve", "--end-to-end")
    net.a.run("cert", "import", eve.user, party.cert_file)
    message = mail(MIA, eve.user)
    der = openssl.encrypt_to_der(openssl.sign(wrap(message.raw), net.peer.identity), party)
    for framing in ("beside a disclaimer", "footer"):
        assert deliver(net.a, message.outer_headers + FRAMINGS[framing](der), eve.user)[0] == 250
    assert eve.ids() == [message.id]
    assert base64.b64decode(body_of(newest(eve)[1])) == der


def test_the_case_of_a_local_part_is_kept_on_every_way_out(net):
    Api(net.alice).send("Sam.Smith@M.test")
    net.alice.post("sam.smith@m.test", mail(ALICE, "SAM.Smith@m.test").raw)
    eventually(lambda: len(net.peer.received) == 2)
    assert parse(net.peer.opened(net.a)[0])["To"] == "Sam.Smith@m.test"
    deliver(net.a, net.from_peer(mail("Sam.SMITH@m.test", "Alice@a.test"))[1], ALICE)
    assert report_fields(net.peer.opened(net.a)[2])["Final-Recipient"] == "rfc822; Alice@a.test"
    recipients = [received.recipient for received in net.peer.received]
    assert recipients == ["Sam.Smith@m.test", "SAM.Smith@m.test", "Sam.SMITH@m.test"]


def test_what_leaves_by_smtp_is_ascii_outside_the_seal(net):
    message = mail(ALICE, f"Zoë <{MIA}>", extra="References: <é@x>\r\n")
    message.raw = message.raw.replace(ALICE.encode(), f"José <{ALICE}>".encode(), 1)
    net.alice.post(MIA, message.raw)
    assert net.peer.opened(net.a) == [message.raw]
    (received,) = net.peer.received
    assert received.data.isascii() and "8BITMIME" not in received.mail_command
    assert [parseaddr(parse(received.data)[name])[1] for name in ("From", "To")] == [ALICE, MIA]


def test_the_postmaster_is_accepted_with_or_without_a_domain(world):
    a, peer = world.with_smtp_mock()
    message = mail(MIA, "postmaster@a.test")
    sealed = openssl.seal(message, peer.identity, a.cert_file())
    with connect(a.smtp_port) as client:
        code, text = transact(client, sealed, ["Postmaster", "POSTMASTER@a.test"], MIA)
        assert code == 550 and "unknown_recipient" in text
        postmaster = a.add_user("postmaster")
        assert transact(client, sealed, ["Postmaster"], MIA)[0] == 250
    assert postmaster.ids() == [message.id]


def test_the_reply_to_a_message_may_take_twice_as_long_as_any_other(world):
    a, peer = world.with_smtp_mock(smtp__timeout="4s")
    peer.script["message"] = lambda _: time.sleep(4.5)
    message = mail(ALICE, MIA)
    a.user("alice").send(message)
    a.user("alice").await_state(message, "sent")
    assert len(peer.received) == 1


def test_an_outer_from_decides_nothing(net):
    message, sealed = net.from_peer()
    assert net.a.anonymous.post(ALICE, f"From: {ANNA}\r\n".encode() + sealed).status == 201
    assert net.alice.get(message_path(message)).body == message.raw
