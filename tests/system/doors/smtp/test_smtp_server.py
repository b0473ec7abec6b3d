"""The port for other HISPs."""

import smtplib
import subprocess

import pytest

from harness import openssl, pki
from harness.client import PATIENCE, eventually, message_path
from harness.mail import mail, mdn, without_field, wrap
from harness.smtp_client import Wire, connect, deliver, tls_for
from harness.world import ALICE, ANNA, MIA

pytestmark = pytest.mark.quick

OPENING = f"EHLO x\r\nMAIL FROM:<{MIA}>\r\nRCPT TO:<{ALICE}>\r\nDATA\r\n".encode()


def test_swaks_delivers_with_tls_and_pipelining(smtp_net):
    message, sealed = smtp_net.from_peer()
    command = ["swaks", "--server", smtp_net.a.smtp_endpoint, "--helo", "m.test", "--tls"]
    command += ["--pipeline", "--from", MIA, "--to", ALICE, "--data", f"@{pki.save(sealed)}"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 0, result.stdout + result.stderr
    assert smtp_net.alice.get(message_path(message)).body == message.raw
    assert smtp_net.alice.history(message) == ["accepted"]


def test_the_extensions_are_announced_and_no_login_is_taken(smtp_net):
    with connect(smtp_net.a.smtp_port) as client:
        client.ehlo()
        offered = {"size", "8bitmime", "pipelining", "enhancedstatuscodes"}
        assert set(client.esmtp_features) == offered | {"starttls"}
        client.starttls(context=tls_for(smtp_net.a))
        client.ehlo()
        assert set(client.esmtp_features) == offered
        assert client.docmd("AUTH PLAIN AAAA")[0] == 502
        assert client.docmd("STARTTLS")[0] == 503


def test_bad_recipients_are_refused_one_by_one(smtp_net):
    message, sealed = smtp_net.from_peer(mail(MIA, f"{ALICE}, {ANNA}"))
    strangers = ["nobody@a.test", MIA, "mia%m.test@a.test", "alice@sub.a.test"]
    with connect(smtp_net.a.smtp_port) as client:
        refused = client.sendmail(MIA, ["Alice@A.TEST", *strangers, ANNA, ALICE], sealed)
    assert [(refused[s][0], refused[s][1][:5]) for s in strangers] == [
        (550, b"5.1.1"),
        (550, b"5.7.1"),
    ] * 2
    assert smtp_net.alice.ids().count(message.id) == smtp_net.anna.ids().count(message.id) == 1


def test_no_recipient_learns_of_another_blind_copy(smtp_net):
    message, sealed = smtp_net.from_peer(mail(MIA, ALICE, extra=f"Bcc: {ANNA}\r\n"))
    assert deliver(smtp_net.a, sealed, ALICE, ANNA)[0] == 250
    assert b"anna" not in smtp_net.alice.get(message_path(message)).body


def test_all_untrusted_mail_gets_one_refusal_and_no_notification(smtp_net):
    a, peer = smtp_net.a, smtp_net.peer
    message = mail(MIA, ALICE)
    stranger = pki.authority().issue("m.test")
    forms = {
        "not_encrypted": message.raw,
        "not_signed": message.outer_headers + openssl.encrypt(wrap(message.raw), smtp_net.a_cert),
        "certificate_untrusted": openssl.seal(message, stranger, smtp_net.a_cert),
        "wrong_binding": openssl.seal(message, peer.ca.issue("other.test"), smtp_net.a_cert),
        "no_decryption_key": openssl.seal(message, peer.identity, stranger),
    }
    replies = set()
    for cause, raw in forms.items():
        replies.add(deliver(a, raw, ALICE))
        assert a.last_refusal() == cause
    assert [(code, text[:5]) for code, text in replies] == [(550, "5.7.1")]
    assert deliver(a, mdn(message).raw, ALICE, sender="")[0] == 550
    assert message.id not in smtp_net.alice.ids()
    assert not [raw for raw in peer.opened(a) if message.id.encode() in raw]


def test_mail_under_the_id_of_other_mail_is_refused_with_the_reason(smtp_net):
    message, sealed = smtp_net.from_peer()
    assert deliver(smtp_net.a, sealed, ALICE)[0] == 250
    _, other = smtp_net.from_peer(mail(MIA, ALICE, b"Other\r\n", id=message.id))
    assert "message_id_in_use" in deliver(smtp_net.a, other, ALICE)[1]


def test_dots_are_unstuffed(world):
    a, peer = world.with_smtp_mock()
    owner = peer.ca.issue("eve@a.test")
    eve = a.add_user("eve", "--end-to-end")
    a.run("cert", "import", eve.user, owner.cert_file)
    message = mail(MIA, eve.user)
    sealed = b".Dot: 1\r\n..Dots: 2\r\n" + openssl.seal(message, peer.identity, owner)
    assert deliver(a, sealed, eve.user)[0] == 250
    assert eve.get(message_path(message)).body == sealed
    assert peer.opened(a) == []


@pytest.mark.parametrize("false_end", [b"\n.\n", b"\n.\r\n", b"\r\n.\n", b"\r.\r\n", b"\r\n.\r"])
def test_only_crlf_dot_crlf_ends_a_message(smtp_net, false_end):
    message, sealed = smtp_net.from_peer()
    with Wire(smtp_net.a.smtp_port) as wire:
        assert wire.say(OPENING, 4)[3].startswith("354")
        smuggled = OPENING.removeprefix(b"EHLO x\r\n") + sealed + b".\r\n"
        replies = wire.say(b"Subject: x\r\n\r\nx" + false_end + smuggled + b"QUIT\r\n", 3)
    assert replies == ["550 5.7.1", "221 2.0.0", ""]
    assert message.id not in smtp_net.alice.ids()


def test_nothing_from_before_starttls_survives_it(smtp_net):
    with Wire(smtp_net.a.smtp_port) as wire:
        wire.say(f"EHLO x\r\nMAIL FROM:<{MIA}>\r\n".encode(), 2)
        assert wire.say(b"STARTTLS\r\nEHLO injected\r\nMAIL FROM:<>\r\n") == ["220 2.0.0"]
        wire.start_tls(smtp_net.a)
        assert wire.say(f"RCPT TO:<{ALICE}>\r\nMAIL FROM:<>\r\n".encode(), 2) == ["503 5.5.1"] * 2
        assert wire.say(b"QUIT\r\n", 2) == ["221 2.0.0", ""]


def test_commands_out_of_order_or_garbled_change_nothing(smtp_net):
    dialogue = [
        ("MAIL FROM:<>", "503"),
        ("EHLO", "501"),
        ("helo x", "250"),
        (f"RCPT TO:<{ALICE}>", "503"),
        (f"MAIL FROM:{MIA}", "501"),
        ("MAIL FROM:<> SIZE=x", "555"),
        ("MAIL FROM:<> SIZE=999999999", "552"),
        ("mail from: <> size=10 BODY=8BITMIME", "250"),
        ("MAIL FROM:<>", "503"),
        ("RCPT TO:<>", "553"),
        ("RCPT TO:<\xe9\x00@a.test>", "553"),
        ("DATA", "503"),
        (f"RCPT TO:<@relay.test:{ALICE}>", "250"),
        ('RCPT TO:<"a>b"@a.test>', "550"),
        ("RSET", "250"),
        ("DATA", "503"),
        (f"VRFY {ALICE}", "252"),
        ("", "500"),
        ("NOOP", "250"),
        ("X" * 20000, "421"),
    ]
    with Wire(smtp_net.a.smtp_port) as wire:
        for command, code in dialogue:
            assert wire.say(command.encode() + b"\r\n")[0][:3] == code, command
        assert wire.reply() == ""


def test_a_client_that_only_errs_is_sent_away(smtp_net):
    with Wire(smtp_net.a.smtp_port) as wire:
        assert wire.say(b"WHAT\r\n" * 200, 122)[-2:] == ["421 4.7.0", ""]


def test_an_oversize_message_is_refused_and_the_session_goes_on(world):
    a, peer = world.with_smtp_mock(limits__message_size="10KB")
    small, large = mail(MIA, ALICE), mail(MIA, ALICE, b"0123456789\r\n" * 2000)
    with Wire(a.smtp_port) as wire:
        for raw, reply in [
            (b"0123456789\r\n" * 50000, "552 5.3.4"),
            (openssl.seal(large, peer.identity, a.cert_file()), "552 5.3.4"),
            (openssl.seal(small, peer.identity, a.cert_file()), "250 2.0.0"),
        ]:
            wire.say(OPENING, 4)
            assert wire.say(raw + b".\r\n") == [reply]
    assert a.user("alice").ids() == [small.id]


def test_silence_is_timed_out_and_half_a_message_is_dropped(world):
    a, peer = world.with_smtp_mock(smtp__timeout="1s")
    sealed = openssl.seal(mail(MIA, ALICE), peer.identity, a.cert_file())
    with Wire(a.smtp_port) as idle:
        idle.say(b"EHLO x\r\nSTARTTLS\r\n", 2)
        idle.start_tls(a)
        assert idle.say(b"", 2) == ["421 4.4.2", ""]
    with Wire(a.smtp_port) as stalled:
        assert stalled.say(OPENING + sealed, 6)[4:] == ["421 4.4.2", ""]
    assert a.user("alice").ids() == []


def test_250_means_on_disk_and_the_notification_survives_too(world):
    a, peer = world.with_smtp_mock()
    peer.script["greeting"] = "421 Later"
    message = mail(MIA, ALICE)
    with Wire(a.smtp_port) as wire:
        wire.say(OPENING, 4)
        sealed = openssl.seal(message, peer.identity, a.cert_file())
        assert wire.say(sealed + b".\r\n") == ["250 2.0.0"]
        a.kill()
    peer.script.clear()
    assert a.start().user("alice").ids() == [message.id]
    assert [fields["Original-Message-ID"] for fields in peer.mdns(a)] == [f"<{message.id}>"]


def test_a_store_that_cannot_write_gives_4xx(world):
    a, peer = world.with_smtp_mock()
    message = mail(MIA, ALICE, b"0123456789\r\n" * 100000)
    sealed = openssl.seal(message, peer.identity, a.cert_file())
    limit = ["prlimit", "--pid", str(a.process.pid)]
    subprocess.run([*limit, "--fsize=500000:"], check=True)
    assert deliver(a, sealed, ALICE)[0] in (451, 452)
    assert a.user("alice").ids() == []
    subprocess.run([*limit, "--fsize=unlimited:"], check=True)
    assert deliver(a, sealed, ALICE)[0] == 250


def test_a_domain_that_does_not_trust_the_sender_gets_nothing_of_shared_mail(world):
    a, peer = world.with_smtp_mock()
    a.run("domain", "add", "c.test")
    carl = a.add_user("carl@c.test")
    message = mail(MIA, f"{ALICE}, {carl.user}")
    signed = openssl.sign(wrap(message.raw), peer.identity)
    both = openssl.encrypt(signed, a.cert_file(), "-recip", a.cert_file("c.test"))
    assert deliver(a, message.outer_headers + both, carl.user, ALICE)[0] == 250
    assert (a.user("alice").ids(), carl.ids()) == ([message.id], [])
    assert [fields["Final-Recipient"] for fields in peer.mdns(a)] == [f"rfc822; {ALICE}"]
    assert a.last_refusal() == "certificate_untrusted"


def test_a_message_in_progress_is_finished_before_the_server_stops(world):
    a, peer = world.with_smtp_mock()
    sealed = openssl.seal(mail(MIA, ALICE), peer.identity, a.cert_file())
    with Wire(a.smtp_port) as busy, connect(a.smtp_port) as idle:
        busy.say(OPENING, 4)
        a.process.terminate()
        assert idle.sock.recv(1) == b""
        assert busy.say(sealed + b".\r\nNOOP\r\n", 2) == ["250 2.0.0", "421 4.3.2"]
        with pytest.raises(smtplib.SMTPServerDisconnected):
            idle.noop()


def test_a_port_in_use_names_its_setting(world):
    taken = world.smtp_mock().endpoint
    result = world.hisp().run("serve", "--set", f"smtp.listen={taken}", code=1)
    assert "change smtp.listen" in result.err


@pytest.mark.parametrize("id", ["4f1c2a", "urn:uuid:4f1c@m.test", "1.JavaMail.user@corp@host"])
def test_the_odd_ids_and_bcc_of_real_mail_are_taken(smtp_net, id):
    message = mail(MIA, ALICE, id=id, extra="Bcc: Smith, John <j@m.test>\r\n")
    assert deliver(smtp_net.a, smtp_net.from_peer(message)[1], ALICE)[0] == 250
    assert smtp_net.alice.get(message_path(message)).body == without_field(message.raw, "Bcc")
    field = f"Original-Message-ID: <{id}>".encode()
    eventually(lambda: any(field in report for report in smtp_net.peer.opened(smtp_net.a)))
