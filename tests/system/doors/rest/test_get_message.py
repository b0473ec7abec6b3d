import base64
import email.message
import email.policy

import pytest

from harness.client import JSON, RFC822, message_path, status_path
from harness.mail import Mail, mail
from harness.world import ALICE, BOB

pytestmark = pytest.mark.quick

BOTH_RESOURCES = pytest.mark.parametrize(
    "path", [message_path, status_path], ids=["message", "status"]
)


@pytest.fixture(scope="module")
def message(net):
    made = mail(ALICE, BOB)
    assert net.alice.send(made).status == 201
    return made


@pytest.mark.parametrize("accept", [None, RFC822, "message/822", "*/*", "message/*"])
def test_sender_and_recipient_get_the_message(net, message, accept):
    for client in (net.alice, net.bob):
        reply = client.get(message_path(message), accept)
        assert (reply.status, reply.headers["Content-Type"], reply.body) == (
            200,
            RFC822,
            message.raw,
        )
        assert reply.headers["Cache-Control"] == "no-store"


def test_get_changes_nothing(net, message):
    for path in (message_path, status_path):
        assert net.bob.get(path(message)).status == 200
    assert message.id in net.bob.ids("")
    assert net.bob.state(message) == net.alice.state(message) == "accepted"


@BOTH_RESOURCES
def test_get_needs_a_login(net, message, path):
    for wanted in (message, mail(ALICE, BOB)):
        reply = net.b.anonymous.get(path(wanted))
        assert (reply.status, reply.body) == (401, b"")


@BOTH_RESOURCES
def test_anothers_message_looks_like_one_that_does_not_exist(net, message, path):
    missing = net.bob.get(path(mail(ALICE, BOB)))
    assert missing.problem == (404, "not_found")
    for stranger in (net.beth, net.anna):
        for wanted in (path(message), path(message, stranger.user)):
            reply = stranger.get(wanted)
            assert (reply.status, reply.body) == (404, missing.body)


@BOTH_RESOURCES
@pytest.mark.parametrize("accept", ["image/png", "application/atom+xml", "*/*;q=0"])
def test_unsupported_accept(net, message, path, accept):
    assert net.bob.get(path(message), accept).problem == (406, "not_acceptable")


def test_message_as_json_has_its_parts_decoded_and_names_the_signer(net):
    composed = email.message.EmailMessage(email.policy.SMTP)
    for name, value in {
        "From": ALICE,
        "To": BOB,
        "Subject": "Überweisung",
        "Message-ID": "<j@a.test>",
    }.items():
        composed[name] = value
    composed.set_content("Grüße\n", charset="iso-8859-1", cte="quoted-printable")
    composed.add_attachment(b"\0\1\2", "application", "pdf", filename="Befund; März.pdf")
    message = Mail("j@a.test", ALICE, BOB, composed.as_bytes())
    assert net.alice.send(message).status == 201

    form = net.bob.get(message_path(message), JSON).json
    assert (form["subject"], form["text"]) == ("Überweisung", "Grüße\r\n")
    content = base64.b64encode(b"\0\1\2").decode()
    assert form["attachments"] == [
        {"name": "Befund; März.pdf", "type": "application/pdf", "size": 3, "content": content}
    ]
    assert {"name": "To", "value": BOB} in form["headers"]
    assert form["signer"]["fingerprint"] == net.a.list("cert")[0]["fingerprint"]
    assert "O=a.test" in form["signer"]["anchor"]
