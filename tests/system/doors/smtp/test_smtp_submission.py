"""The port for users' mail programs."""

import smtplib
import subprocess

import pytest

from harness.client import PASSWORD, PATIENCE, eventually, message_path
from harness.mail import Mail, mail, parse, without_field
from harness.revocation import crl
from harness.smtp_client import connect, logged_in, tls_for, transact
from harness.world import ALICE, ANNA, LOOPBACK, MIA

pytestmark = pytest.mark.quick


def arrived(net, message):
    return [raw for raw in net.peer.opened(net.a) if message.id.encode() in raw]


@pytest.mark.parametrize("mechanism", ["PLAIN", "LOGIN"])
def test_swaks_submits_ordinary_mail_and_it_leaves_sealed(smtp_net, mechanism):
    message = mail(ALICE, MIA)
    command = ["swaks", "--server", f"127.0.0.1:{smtp_net.a.submission_port}", "--helo", "x.test"]
    command += ["--tls", "--auth", mechanism, "--auth-user", ALICE, "--auth-password", PASSWORD]
    command += ["--from", ALICE, "--to", MIA, "--header", f"Message-Id: <{message.id}>"]
    result = subprocess.run([*command, "--body", "Secret"], capture_output=True, timeout=PATIENCE)
    assert result.returncode == 0, result.stdout
    (opened,) = arrived(smtp_net, message)
    assert parse(opened).get_content().strip() == "Secret"
    assert smtp_net.alice.state(message) == "sent"


def test_dots_and_eight_bit_text_come_through(smtp_net):
    message = mail(ALICE, MIA, ".\r\n..\r\n.Größe\r\n".encode())
    with logged_in(smtp_net.a, ALICE) as client:
        client.sendmail(ALICE, [MIA], message.raw, ["BODY=8BITMIME"])
    assert arrived(smtp_net, message) == [message.raw]


def test_a_login_needs_tls_and_mail_needs_a_login(smtp_net):
    with connect(smtp_net.a.submission_port) as client:
        client.ehlo()
        assert not client.has_extn("auth")
        assert client.docmd("AUTH LOGIN")[0] == client.mail(ALICE)[0] == 530
        client.starttls(context=tls_for(smtp_net.a))
        client.ehlo()
        assert client.esmtp_features["auth"].split() == ["PLAIN", "LOGIN"]
        assert client.docmd("AUTH CRAM-MD5")[0] == 504
        assert [client.docmd("AUTH PLAIN")[0], client.docmd("*")[0]] == [334, 501]
        with pytest.raises(smtplib.SMTPAuthenticationError):
            client.login(ALICE, "wrong")
        assert client.mail(ALICE)[0] == 530
    assert smtp_net.a.list("audit", "--event", "login.failed")


def test_guessing_is_throttled(world):
    a, _ = world.with_smtp_mock()
    with connect(a.submission_port) as client:
        client.starttls(context=tls_for(a))
        client.ehlo()
        codes = [client.docmd("AUTH PLAIN AGFsaWNlQGEudGVzdAB4")[0] for _ in range(14)]
    assert codes[:10] == [535] * 10 and codes[-1] == 454


def test_nobody_sends_in_another_name(smtp_net):
    forged = mail(ANNA, MIA)
    with logged_in(smtp_net.a, ALICE) as client:
        assert client.mail(ANNA)[0] == 550
        code, text = transact(client, forged.raw, [MIA], ALICE)
    assert code == 550 and "not_sender" in text
    assert arrived(smtp_net, forged) == []


def test_a_session_does_not_outlast_its_account(world):
    a, peer = world.with_smtp_mock()
    with logged_in(a, ALICE) as client:
        a.run("user", "passwd", ALICE, "--password-stdin", input="another\n")
        assert transact(client, mail(ALICE, MIA).raw, [MIA], ALICE)[0] == 535
    assert peer.opened(a) == []


def test_envelope_recipients_are_blind_copies_with_one_id(smtp_net):
    raw = without_field(mail(ALICE, MIA, subject="Blind").raw, "Message-ID")
    with logged_in(smtp_net.a, ALICE) as client:
        assert transact(client, raw, [MIA, ANNA, "max@m.test"], ALICE)[0] == 250
    copies = [parse(raw) for raw in smtp_net.peer.opened(smtp_net.a) if b"Blind" in raw]
    assert sorted(copy.get("Cc", "") for copy in copies) == ["", "max@m.test"]
    (id,) = {copy["Message-ID"].strip("<>") for copy in copies}
    assert parse(smtp_net.anna.get(message_path(Mail(id, ALICE, ANNA, raw))).body)["Bcc"] == ANNA


def test_one_good_and_one_bad_recipient_give_exactly_one_failure(world):
    a, peer = world.with_smtp_mock()
    alice = a.user("alice")
    good = mail(ALICE, MIA, extra="Cc: nora@nowhere.test\r\n")
    with logged_in(a, ALICE) as client:
        assert transact(client, good.raw, ["nora@nowhere.test", MIA], ALICE)[0] == 250
    assert peer.opened(a) == [good.raw]
    (notice,) = eventually(alice.notices)
    assert "nora@nowhere.test" in notice["Subject"]
    bad = Mail(good.id, ALICE, "nora@nowhere.test", good.raw)
    assert (alice.state(good), alice.status(bad)["code"]) == ("sent", "no_certificate")


def test_mail_that_can_reach_nobody_is_refused_at_once(smtp_net):
    message = mail(ALICE, "nora@nowhere.test")
    with logged_in(smtp_net.a, ALICE) as client:
        code, text = transact(client, message.raw, [message.to], ALICE)
        assert code == 550 and "no_certificate" in text
        client.mail(ALICE)
        assert client.rcpt("nobody@a.test")[0] == 550
        codes = [client.rcpt(f"{number}@m.test")[0] for number in range(101)]
        assert codes == [250] * 100 + [452]
    assert smtp_net.alice.notices() == []


def test_mail_that_is_submitted_twice_gives_one_notice(world):
    a, _ = world.with_smtp_mock(["alice", "anna"])
    message = mail(ALICE, ANNA)
    with logged_in(a, ALICE) as client:
        for _ in range(2):
            assert transact(client, message.raw, [ANNA, "x@nowhere.test"], ALICE)[0] == 250
    assert (len(a.user("alice").notices()), a.user("anna").ids()) == (1, [message.id])


def test_a_fault_that_may_pass_fails_nobody(world):
    a, peer = world.with_smtp_mock(["alice", "anna"], trust__revocation="hard", **LOOPBACK)
    web, message = world.web(), mail(ALICE, MIA)
    source = web.put(503)
    pinned = peer.ca.issue("m.test", crl=source).cert_file
    a.run("peer", "add", "m.test", "--smtp", peer.endpoint, "--cert", pinned)
    with logged_in(a, ALICE) as client:
        assert transact(client, message.raw, [MIA, ANNA], ALICE)[0] == 451
        web[source] = crl(peer.ca)
        eventually(lambda: transact(client, message.raw, [MIA, ANNA], ALICE)[0] == 250)
    a.user("alice").await_state(message, "sent")
    assert (a.user("alice").notices(), a.user("anna").ids()) == ([], [message.id])
