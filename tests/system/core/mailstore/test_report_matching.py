"""Which reports count, what they mean, and where ours go."""

import pytest

from harness import openssl, pki
from harness.client import eventually
from harness.mail import FINAL_DELIVERY, Mail, dsn, mail, mdn, parse, without_field
from harness.smtp_client import deliver
from harness.world import ALICE, MIA

FIELD = "X-DIRECT-FINAL-DESTINATION-DELIVERY:\r\n"
ORIGINAL = f"Original-Recipient: rfc822;{MIA}\r\n"
MAX = "max@m.test"


@pytest.fixture
def net(smtp_net):
    eventually(lambda: smtp_net.a.is_idle())
    smtp_net.peer.received.clear()
    return smtp_net


def sent(net, **options):
    message = mail(ALICE, MIA, **options)
    assert net.alice.send(message).status == 202
    return message


def edited(report, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2]):
        assert old.encode() in report.raw
        report.raw = report.raw.replace(old.encode(), new.encode())
    return report


def without(report, name, instead=""):
    report.raw = instead.encode() + without_field(report.raw, name)
    return report


def tell(net, report):
    assert deliver(net.a, net.from_peer(report)[1], ALICE)[0] == 250


COUNTS = {
    "alias": lambda m: mdn(m, fields=ORIGINAL, recipient="m.smith@inner.test"),
    "foreign original": lambda m: mdn(m, fields="Original-Recipient: x400; c=us\r\n"),
    "display name": lambda m: mdn(m, recipient=f"Okafor, Mia <{MIA}>"),
    "References": lambda m: without(
        mdn(m), "Original-Message-ID", f"References: <older@a.test>\r\n <{m.id}>\r\n"
    ),
    "bare id": lambda m: edited(mdn(m), f"<{m.id}>", m.id),
    "postmaster": lambda m: mdn(m, sender="postmaster@m.test"),
    "noreply": lambda m: mdn(m, sender="noreply@m.test"),
    "from nobody": lambda m: without(mdn(m), "From", "From: MAILER-DAEMON\r\n"),
    "from the HISP": lambda m: mdn(m, sender="postmaster@hisp.test"),
    "null": lambda m: without(mdn(m, id="null"), "None", f"In-Reply-To: <{m.id}>\r\n"),
    "capitals": lambda m: mdn(m, id=m.id.replace("@a.test", "@A.TEST")),
    "global": lambda m: edited(mdn(m), "message/disposition", "message/global-disposition"),
    "mixed": lambda m: edited(mdn(m), "multipart/report", "multipart/mixed"),
    "its author": lambda m: without(mdn(m), "Final-Recipient"),
}
LEAVES_DOUBT = {
    "unknown alias": lambda m: mdn(m, recipient="m.smith@m.test"),
    "two recipients": lambda m: mdn(m, recipient=f"{MIA}, {MAX}"),
    "no recipient": lambda m: without(mdn(m, sender="noreply@m.test"), "Final-Recipient"),
    "no message": lambda m: without(mdn(m), "Original-Message-ID"),
    "earlier in the thread": lambda m: without(
        mdn(m), "Original-Message-ID", f"References: <{m.id}> <later@a.test>\r\n"
    ),
    "two messages": lambda m: without(mdn(m, id="x@a.test"), "None", f"In-Reply-To: <{m.id}>\r\n"),
    "for another sender": lambda m: mdn(m, to="eve@else.test"),
}


@pytest.mark.parametrize("route", ["smtp", "rest"])
@pytest.mark.parametrize("case", [*COUNTS, *LEAVES_DOUBT])
def test_a_report_counts_where_it_leaves_no_doubt(net, case, route):
    message = sent(net)
    report = (COUNTS | LEAVES_DOUBT)[case](message)
    if route == "smtp":
        tell(net, report)
    else:
        status = net.a.anonymous.put(message, net.from_peer(report)[1]).status
        assert status == (200 if case in COUNTS else 403)
    assert net.alice.state(message) == ("read" if case in COUNTS else "sent")


def test_a_failure_at_an_alias_fails_the_original_recipient_alone(net):
    message = sent(net, extra=f"Cc: {MAX}\r\n")
    other = Mail(message.id, ALICE, MAX, message.raw)
    net.alice.send(other)
    tell(net, mdn(message, "processed"))
    final = f"Final-Recipient: rfc822; {MIA}"
    tell(net, edited(dsn(message), final, f"{ORIGINAL}Final-Recipient: rfc822; {MAX}"))
    assert (net.alice.state(message), net.alice.state(other)) == ("failed", "sent")


DSNS = {
    "action": ("Action: failed", "Action: failure"),
    "returned type": ("text/rfc822-headers", "message/global-headers"),
    "another answer": ("Subject: Undelivered", "In-Reply-To: <relay@m.test>"),
    "no empty line": ("\r\nFinal-", f"Final-Recipient: rfc822; {MAX}\r\nAction: delayed\r\nFinal-"),
    "original last": (
        f"{MIA}\r\nAction: failed\r\n",
        f"x@inner.test\r\nAction: failed\r\n{ORIGINAL}",
    ),
}


@pytest.mark.parametrize("case", DSNS)
def test_a_ragged_dsn_counts(net, case):
    message = sent(net)
    tell(net, edited(dsn(message), *DSNS[case]))
    assert net.alice.state(message) == "failed"


def test_the_recipients_own_certificate_settles_who_is_meant(net):
    own = net.peer.ca.issue(MIA)
    for options in ({"sender": "postmaster@m.test"}, {"recipient": "m.smith@inner.test"}):
        message = sent(net)
        assert (
            deliver(net.a, openssl.seal(mdn(message, **options), own, net.a_cert), ALICE)[0] == 250
        )
        assert net.alice.state(message) == "read"


def test_a_report_with_a_file_name_is_an_attachment_of_ordinary_mail(net):
    message = sent(net)
    named = "disposition-notification; name=receipt.txt\r\n"
    letter = edited(
        mdn(message), "multipart/report", "multipart/mixed", "disposition-notification\r\n", named
    )
    tell(net, letter)
    assert letter.id in net.alice.ids() and net.alice.state(message) == "sent"


@pytest.mark.parametrize(
    "dispositions, state",
    [
        (["dispatched"], "accepted"),
        (["dispatched\r\n" + FIELD.replace(":", ": false")], "accepted"),
        (["dispatched\r\n" + FIELD, "denied"], "delivered"),
        (["processed", "denied"], "failed"),
        (["dispatched\r\n" + FIELD, "failed"], "failed"),
    ],
)
def test_a_disposition_says_no_more_than_it_means(net, dispositions, state):
    message = sent(net, extra=FINAL_DELIVERY)
    for disposition in dispositions:
        tell(net, mdn(message, disposition))
    assert net.alice.state(message) == state


HTML = "text/html\r\n\r\n<html><style>p{}</style><p>No such&nbsp;<b>user</b></p>&lt;b&gt;<br>here"


def test_the_words_of_a_failure_reach_the_sender_as_text(net):
    first, second, third = sent(net), sent(net), sent(net)
    tell(net, edited(dsn(first), "text/plain\r\n\r\nA report.", HTML, "5.1.1", "5.5.0"))
    tell(net, edited(mdn(second, "error"), "A receipt.", "Not our\r\npatient."))
    tell(net, edited(dsn(third), "5.1.1", "5.1.1\r\nDiagnostic-Code: smtp; 550 Gone"))
    assert [net.alice.status(message)["reason"] for message in (first, second, third)] == [
        "5.5.0 No such user <b> here",
        "Not our patient.",
        "5.1.1 smtp; 550 Gone",
    ]
    assert "No such user <b> here" in net.alice.notices()[2].get_body().get_content()


@pytest.mark.parametrize(
    "asked, told",
    [
        ("Sue <sue@m.test>", "sue@m.test"),
        (f"sue@m.test, {MIA}", MIA),
        ("sue@untrusted.test", MIA),
        ("anna@a.test", MIA),
        ("nobody", MIA),
    ],
)
def test_our_mdns_go_where_the_sender_asks_if_a_trusted_certificate_is_bound_to_that(
    net, asked, told
):
    stranger = pki.authority().issue("untrusted.test")
    route = ["--smtp", net.peer.endpoint, "--cert", stranger.cert_file]
    net.a.run("peer", "add", "untrusted.test", *route)
    message = mail(MIA, ALICE, extra=f"Disposition-Notification-To: {asked}\r\n{FINAL_DELIVERY}")
    tell(net, message)
    assert net.alice.mark(message).status == 200
    assert [parse(raw)["To"] for raw in net.peer.opened(net.a)] == [told] * 3
    assert [received.recipient for received in net.peer.received] == [told] * 3


def test_an_unsigned_request_does_not_redirect_them(net):
    message, sealed = net.from_peer()
    deliver(net.a, b"Disposition-Notification-To: sue@m.test\r\n" + sealed, ALICE)
    assert [parse(raw)["To"] for raw in net.peer.opened(net.a)] == [MIA]


def test_mail_whose_mdns_go_to_another_domain_does_not_fail_for_want_of_them(world):
    a, peer = world.with_smtp_mock(delivery__notice_timeout="500ms")
    alice = a.user("alice")
    elsewhere, plain = mail(ALICE, MIA, extra="Disposition-Notification-To: x@c.test\r\n"), mail(
        ALICE, MIA
    )
    alice.send(elsewhere)
    alice.send(plain)
    alice.await_state(plain, "failed")
    assert alice.state(elsewhere) == "sent"


def test_a_bare_404_is_not_taken_for_an_unknown_address(world):
    a, peer = world.with_mock()
    alice = a.user("alice")
    peer.answer_in_turn(404, (404, {"Hisp-Reason": "unknown_recipient"}, b""))
    assert alice.send(mail(ALICE, MIA)).problem == (404, "peer_refused")
    text = alice.notices()[0].get_body().get_content()
    assert "HTTP 404" in text and "does not exist" not in text and "has no address" not in text
    assert alice.send(mail(ALICE, MIA)).problem == (404, "unknown_recipient")
