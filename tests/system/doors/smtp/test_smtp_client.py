"""Handing mail to other servers."""

import pytest

from harness import openssl, pki
from harness.client import eventually
from harness.daemons import cert_record
from harness.mail import head_of, mail, wrap
from harness.mock_dns import SERVFAIL
from harness.mock_peer import DROP
from harness.world import ALICE, LOOPBACK, MIA, QUICK_RETRIES

pytestmark = [pytest.mark.threads, pytest.mark.each_engine]


def retry_detail(user, message):
    return eventually(lambda: user.status(message).get("retry"))["detail"]


@pytest.mark.quick
def test_a_post_goes_out_sealed_over_one_encrypted_connection(world):
    a, peer = world.with_smtp_mock()
    alice = a.user("alice")
    messages = [mail(ALICE, MIA) for _ in range(3)]
    assert [alice.send(message).status for message in messages] == [202] * 3
    assert peer.opened(a) == [message.raw for message in messages]
    assert alice.history(messages[0]) == ["queued", "sent"]
    first = peer.received[0]
    assert (first.sender, first.recipient, first.encrypted) == (ALICE, MIA, True)
    assert f"SIZE={len(first.data)}" in first.mail_command
    assert b"Subject" not in head_of(first.data)
    assert (peer.connections, peer.commands[0]) == (1, "EHLO a.test")


def test_a_kept_connection_that_has_gone_costs_no_attempt(world):
    a, peer = world.with_smtp_mock(delivery__retry_first="1h")
    alice = a.user("alice")
    for farewell in [None, DROP, "421 4.4.2 Idle"]:
        replies = [farewell]
        peer.script["MAIL"] = lambda _: replies and replies.pop()
        message = mail(ALICE, MIA)
        alice.send(message)
        assert alice.state(message) == "sent"
    assert (peer.connections, len(peer.received)) == (3, 3)


@pytest.mark.parametrize("step", ["greeting", "MAIL", "RCPT", "DATA", "message"])
@pytest.mark.quick
def test_4xx_and_a_lost_connection_are_tried_again(smtp_net, step):
    peer, alice, message = smtp_net.peer, smtp_net.alice, mail(ALICE, MIA)
    smtp_net.a.restart()
    peer.script[step] = "451 4.3.0 Not now"
    assert alice.send(message).status == 202
    assert "Not now" in retry_detail(alice, message)
    peer.script[step] = DROP
    eventually(lambda: "closed" in retry_detail(alice, message))
    peer.script.clear()
    alice.await_state(message, "sent")
    assert len({r.data for r in peer.received if message.id.encode() in r.data}) == 1


@pytest.mark.parametrize(
    "step, reply, problem",
    [
        ("MAIL", "552 5.3.4 Too big", (413, "message_too_large")),
        ("MAIL", "550 Go away", (403, "peer_refused")),
        ("RCPT", "550-5.1.1 Who\r\n550 5.1.1 is that", (404, "unknown_recipient")),
        ("RCPT", "550 5.1.8 Sender unknown", (403, "peer_refused")),
        ("RCPT", "554 5.7.1 No relaying", (403, "peer_refused")),
        ("DATA", "554 No", (403, "peer_refused")),
        ("message", "550 5.7.1 Untrusted", (403, "not_verified")),
    ],
)
@pytest.mark.quick
def test_5xx_fails_at_once_with_the_servers_words(smtp_net, step, reply, problem):
    peer, alice, message = smtp_net.peer, smtp_net.alice, mail(ALICE, MIA)
    notices = len(alice.notices())
    peer.script[step] = reply
    assert alice.send(message).problem == problem
    peer.script.clear()
    assert alice.history(message) == ["queued", "failed"]
    assert reply.split()[-1] in alice.status(message)["reason"]
    assert len(alice.notices()) == notices + 1


def test_each_recipient_has_a_result_of_their_own(world):
    a, peer = world.with_smtp_mock()
    alice = a.user("alice")
    peer.script["RCPT"] = {"bad@m.test": "550 No", "full@m.test": "452 Full"}.get
    message = mail(ALICE, f"bad@m.test, full@m.test, {MIA}")
    states = []
    for message.to in ["bad@m.test", "full@m.test", MIA]:
        alice.send(message)
        states.append(alice.state(message))
    assert states == ["failed", "queued", "sent"]
    assert len(alice.notices()) == 1


def test_tls_is_used_where_it_works_and_demanded_with_a_ca(world):
    a, peer = world.with_smtp_mock()
    alice = a.user("alice")
    peer.script["STARTTLS"] = "454 Broken"
    alice.send(mail(ALICE, MIA))
    assert [r.encrypted for r in peer.received] == [False]

    message = mail(ALICE, MIA)
    a.route_by_smtp(peer, "--tls-ca", pki.authority().cert_file)
    alice.send(message)
    assert "Broken" in retry_detail(alice, message)
    peer.script["EHLO"] = "250 no extensions"
    eventually(lambda: "does not offer STARTTLS" in retry_detail(alice, message))
    # What follows the go-ahead in the clear must not pass for an answer within TLS.
    peer.script = {"STARTTLS": "220 Go on\r\n554 Injected"}
    eventually(lambda: "not accepted" in retry_detail(alice, message))
    a.route_by_smtp(peer, "--tls-ca", peer.ca.cert_file)
    alice.await_state(message, "sent")
    assert [r.encrypted for r in peer.received] == [False, True]


def test_an_old_server_gets_helo_and_a_silent_one_times_out(world):
    a, peer = world.with_smtp_mock(smtp__timeout="1s")
    alice, message = a.user("alice"), mail(ALICE, MIA)
    peer.script = {"greeting": "220-and nothing more", "EHLO": "502 What"}
    alice.send(message)
    assert "silent" in retry_detail(alice, message)
    del peer.script["greeting"]
    alice.await_state(message, "sent")
    assert peer.received[0].mail_command == f"FROM:<{ALICE}>"


def test_what_a_user_sealed_is_made_fit_for_smtp(smtp_net):
    crowd = ",".join(f"colleague-number-{number}@m.test" for number in range(90))
    message = mail(ALICE, MIA, b"0123456789\r\n" * 500)
    own = smtp_net.peer.ca.issue(ALICE)
    der = openssl.encrypt_to_der(openssl.sign(wrap(message.raw), own), smtp_net.peer.identity)
    head = message.outer_headers + f"Cc: {crowd}\r\n".encode()
    head += openssl.ENVELOPE_HEADERS.replace(b"base64", b"binary")
    assert smtp_net.alice.post(MIA, head + der).status == 202
    data = smtp_net.peer.received.pop().data
    assert data.isascii() and max(map(len, data.splitlines())) <= 998
    assert openssl.unseal(data, smtp_net.peer.identity, smtp_net.peer.ca.cert_file) == message.raw


def hisp_finding(world, peer, *records, **settings):
    world.dns = world.nsd(cert_record("m.test", peer.identity), *records)
    a = world.hisp(smtp__mx_port=peer.port, **{**LOOPBACK, **QUICK_RETRIES, **settings})
    a.trust(peer.ca.cert_file)
    return a.start()


def test_mx_hosts_are_tried_in_order(world):
    first = world.smtp_mock(address=("127.0.0.2", 0))
    second = world.smtp_mock(address=("127.0.0.3", first.port))
    records = [f"h{n}.test. A 127.0.0.{n}" for n in (2, 3, 4)]
    records += [f"m.test. MX {mx}.test." for mx in ("30 h3", "5 missing", "20 h2", "10 h4")]
    a = hisp_finding(world, first, *records)
    for script, counts in [
        ({}, (1, 0)),
        ({"RCPT": "450 Later"}, (1, 1)),
        ({"RCPT": "550 Never"}, (1, 1)),
        ({"MAIL": DROP, "greeting": "554 No service"}, (1, 2)),
    ]:
        first.script = script
        a.user("alice").send(mail(ALICE, MIA))
        assert (len(first.received), len(second.received)) == counts


@pytest.mark.parametrize(
    "records, settings, answer",
    [
        (["m.test. A 127.0.0.1"], {}, 202),
        (["m.test. A 127.0.0.1", "m.test. MX 0 ."], {}, "unknown_host"),
        ([], {}, "unknown_host"),
        (["m.test. MX 0 loopback.test."], {"network__allow": "127.0.9.9"}, "address_not_allowed"),
    ],
)
def test_without_a_usable_mx(world, records, settings, answer):
    peer = world.smtp_mock()
    reply = hisp_finding(world, peer, *records, **settings).user("alice").send(mail(ALICE, MIA))
    assert (reply.status if answer == 202 else reply.problem[1]) == answer
    assert peer.connections == len(peer.received) == (answer == 202)


@pytest.mark.parametrize("mechanisms", ["LOGIN PLAIN", "LOGIN"])
def test_a_smarthost_gets_its_login_only_over_verified_tls(world, mechanisms):
    peer, smarthost = world.smtp_mock(), world.smtp_mock("relay.test")
    smarthost.extensions.append(f"AUTH {mechanisms}")
    a = hisp_finding(
        world,
        peer,
        "m.test. MX 0 loopback.test.",
        smtp__smarthost=smarthost.endpoint,
        smtp__smarthost_user="clinic",
        smtp__smarthost_password_file=pki.save(b"\xef\xbb\xbfpass word\r\n"),
    )
    alice, message = a.user("alice"), mail(ALICE, MIA)
    alice.send(message)
    assert "not accepted" in retry_detail(alice, message)
    assert smarthost.logins == []

    smarthost.script["AUTH"] = "535 5.7.8 Wrong"
    a.restart(smtp__smarthost_tls_ca=smarthost.ca.cert_file)
    eventually(lambda: "Wrong" in retry_detail(alice, message))
    smarthost.script.clear()
    alice.await_state(message, "sent")
    assert set(smarthost.logins) == {(b"clinic", b"pass word")}
    assert (len(smarthost.received), peer.connections) == (1, 0)
    assert "pass word" not in a.log_file.read_text()


def test_a_4xx_after_the_message_leads_to_the_next_mx(world):
    first = world.smtp_mock(address=("127.0.0.2", 0))
    second = world.smtp_mock(address=("127.0.0.3", first.port))
    records = [f"h{n}.test. A 127.0.0.{n}\nm.test. MX {n} h{n}.test." for n in (2, 3)]
    first.script["message"] = "451 4.3.0 Disk full"
    alice, message = hisp_finding(world, first, *records).user("alice"), mail(ALICE, MIA)
    alice.send(message)
    assert (alice.state(message), len(second.received)) == ("sent", 1)


def test_check_fails_a_domain_whose_mail_server_has_no_address(world):
    peer = world.smtp_mock()
    world.dns = world.nsd(cert_record("m.test", peer.identity))
    a = world.hisp()
    a.trust(peer.ca.cert_file)
    assert "route" in a.run("check", ALICE, MIA, code=1).out.splitlines()[-1]


def test_sending_without_listening_is_warned_of(world):
    a, _ = world.with_smtp_mock(smtp__listen="off")
    a.user("alice").send(mail(ALICE, MIA))
    for text in (
        a.run("config", "check").out,
        a.run("check", ALICE, MIA).out,
        a.log_file.read_text(),
    ):
        assert "smtp.listen is off" in text


def test_a_message_that_never_left_is_not_said_to_have_arrived(world):
    a = world.hisp(delivery__give_up="300ms", **QUICK_RETRIES).start()
    world.dns.names["m.test"] = SERVFAIL
    alice, message = a.user("alice"), mail(ALICE, MIA)
    assert alice.send(message).status == 202
    alice.await_state(message, "failed")
    assert "It never left" in alice.notices()[0].get_body().get_content()


def test_a_blind_recipient_is_named_in_the_envelope_alone(world):
    a, peer = world.with_smtp_mock()
    sealed = openssl.seal(mail(ALICE, MIA), peer.ca.issue(ALICE), peer.identity.cert_file)
    assert a.user("alice").post("max@m.test", b"Bcc: max@m.test\r\n" + sealed).status == 202
    assert peer.received[0].recipient == "max@m.test"
    assert b"max@m.test" not in peer.received[0].data
