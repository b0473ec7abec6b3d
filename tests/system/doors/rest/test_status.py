import pytest

from harness import openssl, pki
from harness.client import JSON, RFC822, eventually, status_path
from harness.mail import body_of, disposition_of, mail, mdn, parse, report_fields, without_field
from harness.mock_peer import DROP
from harness.world import ALICE, ANNA, BOB, MIA, QUICK_RETRIES

pytestmark = [pytest.mark.quick, pytest.mark.each_engine]


def sent(net, to=BOB):
    message = mail(ALICE, to)
    assert net.alice.send(message).status == 201
    return message


def put_sealed(net, message, report, signer=None):
    return net.a.anonymous.put(
        message, openssl.seal(report, signer or net.peer.identity, net.a_cert)
    )


def test_status_is_an_mdn(net):
    message = sent(net)
    for client in (net.alice, net.bob):
        reply = client.get(status_path(message), RFC822)
        assert (reply.status, reply.headers["Content-Type"]) == (200, RFC822)
        fields, report = report_fields(reply.body), parse(reply.body)
        assert fields["Original-Message-ID"] == f"<{message.id}>"
        assert fields["Final-Recipient"] == f"rfc822; {BOB}"
        assert fields["Disposition"] == "automatic-action/MDN-sent-automatically; processed"
        assert (report["From"], report["To"], report.defects) == (BOB, ALICE, [])


def test_status_as_json(net):
    message = sent(net)
    status = net.alice.status(message)
    assert [list(step) for step in status.pop("history")] == [["state", "at"]] * 2
    assert status == {
        "id": message.id,
        "from": ALICE,
        "to": BOB,
        "state": "accepted",
        "reason": None,
    }


@pytest.mark.parametrize("to", [ANNA, BOB])
def test_recipient_puts_a_plain_mdn(net, to):
    message, recipient = sent(net, to), net.anna if to == ANNA else net.bob
    reply = recipient.put(message, mdn(message).raw)
    assert (reply.status, reply.body) == (200, b"")
    assert net.alice.history(message) == ["queued", "accepted", "read"]
    assert disposition_of(net.alice.get(status_path(message)).body) == "displayed"


def test_final_delivery_is_processed_with_the_direct_field(net):
    message = sent(net)
    report = mdn(message, "processed", "X-DIRECT-FINAL-DESTINATION-DELIVERY:\r\n")
    assert net.bob.put(message, report.raw).status == 200
    fields = report_fields(net.alice.get(status_path(message)).body)
    assert fields["Disposition"].endswith("; processed")
    assert "X-DIRECT-FINAL-DESTINATION-DELIVERY" in fields
    assert net.bob.mark(message).status == 200
    assert net.alice.history(message) == ["queued", "accepted", "delivered", "read"]


def test_an_error_reaches_the_sender_with_its_text(net):
    message, text = sent(net), "MSA|AE|1 ERR||PID^1^3|204^Unknown key identifier"
    assert (
        net.bob.put(message, mdn(message, "processed/error", f"Error: {text}\r\n").raw).status
        == 200
    )
    fields = report_fields(net.alice.get(status_path(message)).body)
    assert (fields["Disposition"].split("; ")[1], fields["Error"]) == ("processed/error", text)
    status = net.alice.status(message)
    assert (status["state"], status["reason"], status["code"]) == (
        "failed",
        text,
        "recipient_failed",
    )


@pytest.mark.parametrize(
    "reason, shown",
    [
        (None, "The recipient reported a failure without a reason."),
        ("Größe " * 30 + "x", "Größe " * 30 + "x"),
        ("no\r\nDisposition: a/b; displayed", "no Disposition: a/b; displayed"),
    ],
)
def test_a_failure_always_has_an_error_field_and_its_text_stays_text(net, reason, shown):
    message = sent(net)
    assert net.bob.mark(message, "failed", reason).status == 200
    fields = report_fields(net.alice.get(status_path(message)).body)
    assert len(fields.get_all("Disposition")) == 1
    assert fields["Error"] == net.alice.status(message)["reason"] == shown


@pytest.mark.parametrize(
    "final, late", [("read", "failed"), ("failed", "read"), ("read", "delivered")]
)
def test_a_late_notice_is_recorded_and_changes_nothing(net, final, late):
    message = sent(net)
    for state in (final, late, final):
        assert net.bob.mark(message, state).status == 200
    assert net.alice.history(message) == ["queued", "accepted", final]
    assert net.bob.history(message) == ["accepted", final]
    assert [step["state"] for step in net.bob.status(message)["late_notices"]] == [late]


def test_dispatched_means_not_yet_arrived_and_moves_nothing_back(net):
    message = sent(net, MIA)
    assert put_sealed(net, message, mdn(message, "dispatched")).status == 200
    assert net.alice.state(message) == "accepted"


def test_plain_put_needs_a_login(net):
    message = sent(net)
    for hisp in (net.a, net.b):
        assert hisp.anonymous.put(message, mdn(message).raw).status == 401
        assert hisp.anonymous.mark(message).status == 401


def test_only_the_recipient_sets_a_status(net):
    message = sent(net)
    for client in (net.alice, net.anna, net.beth):
        assert client.put(message, mdn(message).raw).problem == (404, "not_found")
        assert client.mark(message).problem == (404, "not_found")
    assert net.alice.state(message) == net.bob.state(message) == "accepted"


def test_put_for_a_message_that_does_not_exist(net):
    never_sent = mail(ALICE, BOB)
    assert net.bob.put(never_sent, mdn(never_sent).raw).status == 404
    assert net.bob.mark(never_sent).status == 404
    assert put_sealed(net, mail(ALICE, MIA), mdn(never_sent)).status == 404


def test_bad_plain_reports(net):
    message = sent(net)
    for body, type, problem in [
        (mdn(message, id="other@a.test").raw, RFC822, (400, "wrong_report")),
        (mdn(message, recipient="beth@b.test").raw, RFC822, (400, "wrong_report")),
        (mdn(message, "deleted").raw, RFC822, (400, "malformed_report")),
        (message.raw, RFC822, (400, "malformed_report")),
        (b"garbage", RFC822, (400, "malformed_message")),
        (b'{"state": "seen"}', JSON, (400, "invalid_argument")),
        (b"[" * 10_000, JSON, (400, "invalid_argument")),
        (b"read", "text/plain", (415, "unsupported_media_type")),
    ]:
        assert net.bob.put(message, body, type).problem == problem
    assert net.bob.history(message) == ["accepted"]


def test_sealed_status_needs_no_login(net):
    message = sent(net, MIA)
    reply = put_sealed(net, message, mdn(message))
    assert (reply.status, reply.body) == (200, b"")
    assert net.alice.state(message) == "read"


def unwrapped(net, report, outer=b""):
    """The draft's form, in which the signature covers neither From nor In-Reply-To."""
    content = b"Content-Type: multipart/report; boundary=b\r\n\r\n" + body_of(report.raw)
    return (
        outer
        + report.outer_headers
        + openssl.encrypt(openssl.sign(content, net.peer.identity), net.a_cert)
    )


def test_sealed_status_in_the_unwrapped_form(net):
    message = sent(net, MIA)
    assert net.a.anonymous.put(message, unwrapped(net, mdn(message))).status == 200
    assert net.alice.state(message) == "read"


def test_sealed_status_that_does_not_count(net):
    message, colleague, ca = sent(net, MIA), "max@m.test", net.peer.ca

    def sealed(report, signer=net.peer.identity, to=net.a_cert):
        return openssl.seal(report, signer, to)

    def lacking(field):
        report = mdn(message)
        report.raw = without_field(report.raw, field)
        return report

    reply_to = f"In-Reply-To: <{message.id}>\r\n".encode()
    for body, cause in [
        (sealed(mdn(message, sender=colleague), ca.issue(colleague)), "wrong_report"),
        (sealed(mdn(message), ca.issue(colleague)), "wrong_binding"),
        (sealed(mdn(message), pki.authority().issue("m.test")), "certificate_untrusted"),
        (sealed(mdn(message, id="other@a.test")), "wrong_report"),
        (sealed(mdn(message, recipient=colleague)), "wrong_report"),
        (sealed(mdn(message, to="mallory@m.test")), "wrong_report"),
        (sealed(lacking("Original-Message-ID")), "wrong_report"),
        (unwrapped(net, lacking("Original-Message-ID"), reply_to), "wrong_report"),
        (unwrapped(net, lacking("Final-Recipient")), "wrong_report"),
        (sealed(mail(MIA, ALICE)), "malformed_report"),
        (sealed(mdn(message), to=net.peer.identity), "no_decryption_key"),
        (mdn(message).outer_headers + openssl.encrypt(mdn(message).raw, net.a_cert), "not_signed"),
    ]:
        reply = net.a.anonymous.put(message, body)
        assert (reply.status, reply.body, net.a.last_refusal()) == (403, b"", cause)
    assert net.alice.history(message) == ["queued", "accepted"]


def test_sealed_status_is_not_relayed_without_the_recipients_login(net):
    message = sent(net)
    sealed = openssl.seal(mdn(message), net.peer.identity, net.a_cert)
    assert net.b.anonymous.put(message, sealed).status == 401
    assert net.beth.put(message, sealed).status == 404


@pytest.fixture
def received(world):
    """A message from the mock in Alice's mailbox."""
    a, peer = world.with_mock(**QUICK_RETRIES)
    message = mail(MIA, ALICE)
    assert (
        a.anonymous.post(ALICE, openssl.seal(message, peer.identity, a.cert_file())).status == 201
    )
    return a, peer, message


def test_status_travels_sealed_to_the_path_of_the_message(received):
    a, peer, message = received
    assert a.user("alice").mark(message).status == 200
    (seen,) = peer.deliveries
    assert (seen.method, seen.path, seen.headers["Content-Type"]) == (
        "PUT",
        status_path(message),
        RFC822,
    )
    report = openssl.unseal(seen.body, peer.identity, a.ca_file)
    assert disposition_of(report) == "displayed"
    assert report_fields(report)["Original-Message-ID"] == f"<{message.id}>"


def test_refusal_of_a_status_is_mirrored_and_it_can_be_sent_again(received):
    a, peer, message = received
    alice = a.user("alice")
    peer.answer_in_turn(404, 200)
    assert alice.mark(message).problem == (404, "peer_refused")
    assert alice.state(message) == "read"
    assert alice.mark(message).status == 200
    assert len(peer.deliveries) == 2


@pytest.mark.parametrize("answer", [200, 403, 404])
def test_async_status_update_has_a_single_purpose_uri(received, answer):
    a, peer, message = received
    peer.stall(then=answer)
    replies = [a.user("alice").mark(message, Prefer="respond-async") for _ in range(2)]
    assert [reply.status for reply in replies] == [202, 202]
    location = replies[0].location
    assert location != replies[1].location
    assert location.startswith(a.url) and "/nhin/" not in location

    def poll(method):
        reply = a.anonymous.request(method, location)
        assert reply.body == b""
        assert set(reply.headers) == {"Content-Length", "Cache-Control", "Date"}
        return reply.status

    assert poll("GET") == poll("HEAD") == 202
    peer.released.set()
    eventually(lambda: poll("HEAD") != 202)
    a.restart()
    assert poll("GET") == poll("HEAD") == answer
    assert a.anonymous.get(location[:-4] + "zzzz").status == 404


def test_status_waits_in_the_queue_while_the_source_is_in_trouble(received):
    a, peer, message = received
    peer.answer_in_turn(503, DROP, 429, 200)
    reply = a.user("alice").mark(message)
    assert reply.status == 202
    eventually(lambda: a.anonymous.get(reply.location).status == 200)


def test_a_peers_202_to_a_status_is_followed_up_on_its_own_origin_only(received, world):
    a, peer, message = received
    elsewhere = world.mock("elsewhere.test")
    peer.answer_in_turn(
        (202, {"Location": elsewhere.url + "/x"}, b""), (202, {"Location": "/ask/7"}, b""), 202, 200
    )
    reply = a.user("alice").mark(message)
    eventually(lambda: a.anonymous.get(reply.location).status == 200)
    asked = [(seen.method, seen.path) for seen in peer.deliveries]
    assert asked == [("PUT", status_path(message))] * 2 + [("HEAD", "/ask/7")] * 2
    assert elsewhere.connections == 0


def test_a_retry_does_not_revive_what_the_recipient_refused(world):
    a, peer = world.with_mock(**QUICK_RETRIES)
    alice, message = a.user("alice"), mail(MIA, ALICE)
    sealed = openssl.seal(message, peer.identity, a.cert_file())
    a.anonymous.post(ALICE, sealed)
    peer.answer_in_turn(503)
    refusal = alice.mark(message, "failed", "Wrong patient")
    assert a.anonymous.post(ALICE, sealed).status == 201
    assert (alice.ids(""), alice.status(message)["reason"]) == ([], "Wrong patient")
    assert a.list("audit", "--event", "status.fetched")[0]["actor"] == ALICE

    peer.answer_in_turn(200)
    eventually(lambda: a.anonymous.get(refusal.location).status == 200 and a.is_idle())
    assert a.anonymous.post(ALICE, sealed).status == 201
    assert alice.ids("") == [message.id]


def test_an_old_failure_does_not_count_against_a_message_posted_again(net):
    message = sent(net, MIA)
    failure = mdn(message, "processed/error", "Error: Busy\r\n")
    assert put_sealed(net, message, failure).status == 200
    assert net.alice.send(message).status == 201
    assert put_sealed(net, message, failure).status == 200
    assert net.alice.state(message) == "accepted"
    put_sealed(net, message, mdn(message, "processed/error", "Error: Still busy\r\n"))
    assert net.alice.status(message)["reason"] == "Still busy"
