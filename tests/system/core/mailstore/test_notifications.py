"""MDNs, DSNs and time-outs over SMTP."""

import re

import pytest

from harness import openssl, pki
from harness.client import eventually, message_path
from harness.mail import FINAL_DELIVERY, Mail, dsn, mail, mdn, without_field
from harness.smtp_client import deliver
from harness.world import ALICE, ANNA, BOB, MIA

pytestmark = pytest.mark.quick

FIELD = "X-DIRECT-FINAL-DESTINATION-DELIVERY"


def told(net, message):
    """The dispositions that the peer has had for a message, in their order."""
    mine = [f for f in net.peer.mdns(net.a) if f["Original-Message-ID"] == f"<{message.id}>"]
    return [fields["Disposition"].split(";")[1] for fields in mine]


def sent(net, **options):
    message = mail(ALICE, MIA, **options)
    assert net.alice.send(message).status == 202
    eventually(lambda: net.peer.received)
    net.peer.received.clear()
    return message


def report(net, notice, signer=None, sender=MIA):
    sealed = openssl.seal(notice, signer or net.peer.identity, net.a_cert)
    return deliver(net.a, sealed, ALICE, sender=sender)[0]


@pytest.fixture
def net(smtp_net):
    eventually(lambda: smtp_net.a.is_idle())
    smtp_net.peer.received.clear()
    return smtp_net


def test_each_recipient_sends_processed_unasked(net):
    message, sealed = net.from_peer(mail(MIA, ALICE, extra=f"Cc: {ANNA}\r\n"))
    deliver(net.a, sealed, ALICE, ANNA)
    assert told(net, message) == ["processed"] * 2
    assert {(r.sender, r.recipient) for r in net.peer.received} == {(ALICE, MIA), (ANNA, MIA)}
    for fields, received in zip(net.peer.mdns(net.a), net.peer.received):
        assert fields["Final-Recipient"] == f"rfc822; {received.sender}" and FIELD not in fields


@pytest.mark.parametrize(
    "options, wanted",
    [
        (f"{FIELD}=optional,true", True),
        (f"other=required,1;\r\n {FIELD.lower()} = Optional , TRUE", True),
        (f"{FIELD}=optional,false", False),
        (f"{FIELD}=true", True),
        (f'a=optional,b, (c) "{FIELD}:optional,true", d=optional,false', True),
        (f"X{FIELD}=optional,true", False),
        (";;=,", False),
    ],
)
def test_dispatched_follows_where_it_is_asked_for(net, options, wanted):
    asking = mail(MIA, ALICE, extra=f"Disposition-Notification-Options: {options}\r\n")
    deliver(net.a, net.from_peer(asking)[1], ALICE)
    assert told(net, asking) == ["processed", "dispatched"][: 1 + wanted]
    assert net.peer.mdns(net.a)[-1][FIELD] == ("" if wanted else None)
    assert asking.id in net.alice.ids("")


@pytest.mark.parametrize("state, word", [("read", "displayed"), ("failed", "failed")])
def test_a_redelivered_message_makes_no_second_copy_but_is_acknowledged_again(net, state, word):
    message, sealed = net.from_peer(mail(MIA, ALICE, extra=FINAL_DELIVERY))
    deliver(net.a, sealed, ALICE)
    assert told(net, message) == ["processed", "dispatched"]
    assert net.alice.mark(message, state, "Not our patient").status == 200
    assert net.peer.mdns(net.a)[-1]["Failure"] == ("Not our patient" if state == "failed" else None)
    assert deliver(net.a, b"Received: by relay\r\n" + sealed, ALICE)[0] == 250
    assert told(net, message) == ["processed", "dispatched", word] * 2
    assert net.alice.ids().count(message.id) == 1
    assert net.alice.state(message) == state


def test_notifications_move_the_state_and_are_never_answered_or_listed(net):
    message, before = sent(net), net.alice.ids()
    for disposition in ["processed", "dispatched", "displayed", "processed"]:
        assert report(net, mdn(message, disposition, f"{FIELD}:\r\n")) == 250
    assert report(net, mdn(mail(ALICE, MIA))) == report(net, mdn(message, "deleted")) == 250
    assert net.alice.history(message) == ["queued", "sent", "accepted", "delivered", "read"]
    assert net.peer.opened(net.a) == [] and net.alice.ids() == before
    assert len(net.a.list("audit", "--event", "status.unmatched")) >= 2


def test_dispatched_may_come_before_processed(net):
    message = sent(net, extra=FINAL_DELIVERY)
    report(net, mdn(message, "dispatched", f"{FIELD}:\r\n"))
    report(net, mdn(message, "processed"))
    assert net.alice.history(message) == ["queued", "sent", "delivered"]


@pytest.mark.parametrize("recipient", ["<Mia@M.test>", '"Dr Mia" <mia@m.test>', "\r\n mia@m.test"])
def test_reports_are_read_liberally(net, recipient):
    message = sent(net)
    notice = mdn(message, "\r\n\tPROCESSED ", recipient=recipient)
    notice.raw = without_field(without_field(notice.raw, "Original-Message-ID"), "Message-ID")
    notice.raw = f"In-Reply-To: <{message.id}>\r\n".encode() + notice.raw
    assert report(net, notice, sender="") == 250
    assert net.alice.state(message) == "accepted"


@pytest.mark.parametrize("disposition", ["failed", "error", "processed/error"])
def test_a_failure_puts_one_plain_notice_in_the_mailbox(net, disposition):
    message, before = sent(net, subject="Knee referral"), len(net.alice.notices())
    for _ in range(2):
        report(net, mdn(message, disposition, "Error: Mailbox closed\r\n"))
    report(net, dsn(message))
    assert net.alice.status(message)["reason"] == "Mailbox closed"
    assert len(net.alice.notices()) == before + 1
    notice = net.alice.notices()[0]
    text = notice.get_body().get_content()
    assert all(word in text for word in [MIA, "Knee referral", "Mailbox closed", message.id])
    assert notice["In-Reply-To"] == f"<{message.id}>"

    own = Mail(notice["Message-ID"].strip("<>"), notice["From"], ALICE, b"")
    assert net.alice.mark(own, "failed").status == 200
    assert len(net.alice.notices()) == before + 1 and net.peer.opened(net.a) == []


def test_a_sealed_dsn_fails_just_the_recipients_that_it_names(net):
    message = sent(net, extra="Cc: max@m.test\r\n")
    other = Mail(message.id, ALICE, "max@m.test", message.raw)
    net.alice.send(other)
    report(net, dsn(message, "delayed"))
    assert net.alice.state(message) == "sent"
    report(net, dsn(message))
    assert (net.alice.state(message), net.alice.state(other)) == ("failed", "sent")
    assert "5.1.1" in net.alice.status(message)["reason"]


def test_only_a_certificate_that_is_bound_to_the_recipient_is_believed(net):
    message = sent(net)
    net.a.trust((other := pki.authority()).cert_file)
    for notice, signer in [
        (mdn(message, sender="max@m.test"), net.peer.ca.issue("max@m.test")),
        (dsn(message, sender="max@m.test"), net.peer.ca.issue("max@m.test")),
        (dsn(message), net.peer.ca.issue("postmaster@m.test")),
        (dsn(message, sender="postmaster@x.test"), other.issue("x.test")),
        (mdn(message, to=ANNA), None),
    ]:
        assert report(net, notice, signer) == 250
    assert deliver(net.a, mdn(message).raw, ALICE)[0] == 550
    assert net.alice.state(message) == "sent"


def test_an_unsealed_bounce_counts_only_with_the_envelope_id(net):
    message = mail(ALICE, MIA)
    net.alice.send(message)
    secret = re.search(r"ENVID=(\w+)", net.peer.received[0].mail_command)[1]

    def bounce(envelope_id, action="failed", to=ALICE):
        raw = dsn(message, action, fields=f"Original-Envelope-Id: {envelope_id}\r\n").raw
        return deliver(net.a, raw, to, sender="")[0]

    assert [bounce(""), bounce(secret[:20]), bounce(secret + "0"), bounce(secret, to=ANNA)] == [
        550
    ] * 4
    assert bounce(secret, "delivered") == 250 and net.alice.state(message) == "sent"
    assert bounce(secret) == 250 and net.alice.state(message) == "failed"


def test_a_report_that_is_attached_is_ordinary_mail(net):
    attached = mdn(sent(net)).raw
    body = b"--x\r\nContent-Type: message/rfc822\r\n\r\n" + attached + b"\r\n--x--\r\n"
    message = mail(MIA, ALICE, body, extra="Content-Type: multipart/mixed; boundary=x\r\n")
    deliver(net.a, net.from_peer(message)[1], ALICE)
    assert net.alice.get(message_path(message)).body == message.raw
    assert told(net, message) == ["processed"]


def test_an_outgoing_anchor_admits_reports_but_no_mail(world):
    a, peer = world.with_smtp_mock()
    a.trust(peer.ca.cert_file, "--outgoing-only")
    alice, message = a.user("alice"), mail(ALICE, MIA)
    alice.send(message)
    for item, code in [(mdn(message), 250), (mdn(mail(ALICE, MIA)), 250), (mail(MIA, ALICE), 550)]:
        assert deliver(a, openssl.seal(item, peer.identity, a.cert_file()), ALICE)[0] == code
    assert alice.state(message) == "read" and alice.ids() == []


def test_a_time_out_survives_a_crash_and_a_late_mdn_changes_nothing(world):
    a, peer = world.with_smtp_mock()
    alice = a.user("alice")
    silent, confirmed = mail(ALICE, MIA), mail(ALICE, MIA)
    undelivered = mail(ALICE, MIA, extra=FINAL_DELIVERY)

    def notify(message):
        sealed = openssl.seal(mdn(message, "processed"), peer.identity, a.cert_file())
        assert deliver(a, sealed, ALICE)[0] == 250

    for message in (confirmed, silent, undelivered):
        alice.send(message)
    notify(confirmed)
    notify(undelivered)
    a.kill()
    a.start(delivery__notice_timeout="1s")
    alice.await_state(undelivered, "failed")
    assert "final delivery" in alice.status(undelivered)["reason"]
    assert (alice.state(confirmed), alice.status(silent)["code"]) == ("accepted", "no_notification")

    notify(silent)
    a.restart(delivery__notice_timeout="1s")
    assert alice.history(silent) == ["queued", "sent", "failed"]
    assert [step["state"] for step in alice.status(silent)["late_notices"]] == ["accepted"]
    assert len(alice.notices()) == 2 and len(peer.received) == 3


def test_an_mdn_may_overtake_the_250(world):
    a, peer = world.with_smtp_mock(delivery__notice_timeout="1s")
    alice, message = a.user("alice"), mail(ALICE, MIA, extra=FINAL_DELIVERY)
    sealed = openssl.seal(mdn(message, "processed"), peer.identity, a.cert_file())
    peer.script["message"] = lambda _: deliver(a, sealed, ALICE) and "451 Lost"
    alice.send(message)
    alice.await_state(message, "failed")
    assert alice.history(message) == ["queued", "accepted", "failed"]
    assert len(peer.opened(a)) == len(alice.notices()) == 1


def test_a_sender_that_publishes_no_certificate_is_answered_by_its_signature(world):
    a, peer = world.with_smtp_mock()
    a.run("peer", "add", "m.test", "--smtp", peer.endpoint)
    deliver(a, openssl.seal(mail(MIA, ALICE), peer.identity, a.cert_file()), ALICE)
    assert len(peer.mdns(a)) == 1
    assert a.user("alice").send(mail(ALICE, MIA)).problem == (403, "no_certificate")


def test_final_delivery_is_confirmed_over_rest_and_locally_too(world):
    a, b = world.pair()
    alice = a.user("alice")
    for recipient in (BOB, ANNA):
        message = mail(ALICE, recipient, extra=FINAL_DELIVERY)
        assert alice.send(message).status == 201
        alice.await_state(message, "delivered")


def test_an_mdn_counts_at_a_colleague_and_with_a_ragged_report_part(net):
    message = sent(net, extra=f"Disposition-Notification-To: {ANNA}\r\n")
    notice = mdn(message, "processed", to=ANNA)
    ragged = notice.raw.replace(
        f"Original-Message-ID: <{message.id}>".encode(), b"Original-Message-ID: <>\r\n"
    )
    notice.raw = f"In-Reply-To: <{message.id}>\r\n".encode() + ragged
    assert deliver(net.a, net.from_peer(notice)[1], ANNA)[0] == 250
    assert net.alice.state(message) == "accepted"
