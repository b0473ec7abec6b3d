"""Messages, reports and certificates by the authors of the Java and .NET Direct agents."""

import base64
import re

import pytest

from harness import openssl, pki
from harness.client import JSON
from harness.hisp import run
from harness.mail import body_of, head_of, mail, parse
from harness.paths import outside
from harness.world import ALICE, BOB

# None where the message is carried.
MESSAGES = {
    "agent_MessageWithAttachment.txt": None,
    "agent_MultipartMimeMessage.txt": "invalid_message_id",  # It has a space in it.
    "dotnet_ContextHL7.Default.txtBase64": None,
    "dotnet_ContextSimple1.txtBase64": None,
    "dotnet_ContextSimple1.txtBinary": None,
    "dotnet_ContextSimple1.txtQuotedPrintable": None,
    "dotnet_Wrapped_Base64.eml": None,
    "dotnet_Wrapped_Quoted2.eml": None,
    "dotnet_multipart_2To.eml": None,
    "dotnet_simple.eml": None,
}

# The state that it leads to over REST, or the words of the refusal.
REPORTS = {
    "agent_DSNMessage.txt": "failed",
    "agent_MDNMessage.txt": "accepted",
    "agent_MDNResponse.txt": "accepted",
    "dotnet_MDN.eml": "accepted",
    "gateway_MDNDispatchedMessage.txt": "delivered",
    "monitor_DSNMessageNoActionOrStatus.txt": "no known Action",
    "monitor_MDNDispatchedTimeAndReliable.txt": "delivered",
    "monitor_MDNMessageNoDisp.txt": "no Disposition",
    "monitor_MDNMessageNoFinalRecip.txt": "accepted",
    "monitor_MDNMessageOrigInReplyTo.txt": "accepted",
}


def sample(name):
    return outside("direct/" + name).read_bytes()


def test_the_tables_cover_every_sample():
    for folder, table in (("plain", MESSAGES), ("reports", REPORTS)):
        assert {path.name for path in outside("direct/" + folder).iterdir()} == set(table)


def readdressed(raw):
    """From Alice to Bob, and with an id of its own: several samples share one."""
    head = re.sub(
        rb"(?im)^(\xef\xbb\xbf)?From: [^\r\n]*", rb"\1From: " + ALICE.encode(), head_of(raw)
    )
    head = re.sub(rb"(?im)^To: ", f"To: {BOB}, ".encode(), head)
    head = re.sub(rb"(?im)^(Message-ID: <)", rb"\g<1>" + str(len(raw)).encode(), head)
    return head + raw[len(head_of(raw)) :]


def leaves_by_python(raw):
    parts = [part for part in parse(raw).walk() if not part.is_multipart()]
    return [
        (part.get_filename(), part.get_content_type(), part.get_payload(decode=True))
        for part in parts
    ]


@pytest.mark.parametrize("name", MESSAGES)
def test_plain_message(net, name):
    raw = readdressed(sample("plain/" + name))
    reply = net.alice.post(BOB, raw)
    if MESSAGES[name]:
        assert reply.problem == (400, MESSAGES[name])
        return
    assert reply.status == 201
    path = reply.location.replace(net.a.url, "")
    received, form = net.bob.get(path).body, net.bob.get(path, JSON).json
    original = raw.removeprefix(b"\xef\xbb\xbf")
    assert received.replace(b"\r\n", b"\n").endswith(original.replace(b"\r\n", b"\n"))
    assert form["subject"] == parse(original).get("Subject", "")
    if "Binary" in name:
        assert b"version: 1.0\nid: " in received and b"\r\nSimple Body\r\n" in received
    if "Wrapped" in name:
        (inner,) = form["attachments"]
        assert parse(base64.b64decode(inner["content"]))["From"] == "toby@nhind.hsgincubator.com"
        return
    (_, _, text), *attachments = leaves_by_python(received)
    assert form["text"].split() == text.decode("latin-1").split()
    ours = [
        (part["name"] or None, part["type"], base64.b64decode(part["content"]))
        for part in form["attachments"]
    ]
    assert ours == attachments


@pytest.mark.parametrize(
    "name, subject, text",
    [
        (
            "dotnet_Wrapped_Base64.eml",
            "This message has a base64 internal message",
            b"moderately long.\r\n",
        ),
        ("dotnet_Wrapped_Quoted2.eml", "Free bird", b"Hello hello hello\r\n"),
    ],
)
def test_dotnet_wrapper_as_signed_content(name, subject, text):
    ca = pki.authority()
    party = ca.issue("nhind.hsgincubator.com")
    sealed = openssl.encrypt(openssl.sign(sample("plain/" + name), party), party)
    keys = "--cert", party.cert_file, "--key", party.key_file, "--anchor", ca.cert_file
    opened = run("smime", "open", *keys, input=sealed).stdout
    assert parse(opened)["Subject"] == subject and text in body_of(opened)


@pytest.mark.parametrize("name", REPORTS)
def test_report(net, name):
    message = mail(ALICE, BOB)
    net.alice.send(message)
    raw = sample("reports/" + name)
    ours = re.sub(rb"<(9501051053|c8a0389fd)[^>]*>", f"<{message.id}>".encode(), raw)
    ours = re.sub(
        rb"externUser1@starugh-stateline.com|Carol@Ivory.EDU|Jean@opsstation.lab",
        b"Bob@B.test",
        ours,
    )
    if REPORTS[name].startswith("no "):
        reply = net.bob.put(message, ours)
        assert reply.problem == (400, "malformed_report") and REPORTS[name] in reply.json["detail"]
        return
    if name != "agent_MDNResponse.txt":  # It names neither a message nor a recipient.
        assert net.bob.put(message, raw).problem == (400, "wrong_report")
    assert net.bob.put(message, ours).status == 200
    status = net.alice.status(message)
    assert status["state"] == REPORTS[name] and "late_notices" not in net.bob.status(message)
    assert (
        status["state"] != "failed"
        or status["reason"] == "5.0.0 smtp; 550 error - no such recipient"
    )


def test_certificates_load_as_anchors(world):
    a, files = world.hisp(users=[]), sorted(outside("direct/certs").iterdir())
    for file in files:
        a.trust(file)
    assert len(a.list("anchor")) == 1 + len(files)


@pytest.mark.parametrize("name", ["ccda/Referral_Note.xml", "direct/xdm/xd-common_samplexdm.zip"])
def test_a_clinical_document_arrives_unchanged(net, name):
    document = outside(name).read_bytes()
    kind = "Content-Type: application/octet-stream\r\nContent-Transfer-Encoding: binary\r\n"
    message = mail(ALICE, BOB, document, extra=kind)
    path = net.alice.send(message).location.replace(net.a.url, "")
    assert body_of(net.bob.get(path).body) == document
