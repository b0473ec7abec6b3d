"""hisp send, inbox, read and status."""

import json
import os

import pytest

from harness import pki
from harness.client import PASSWORD, message_path
from harness.hisp import run
from harness.mail import Mail, mail, parse, without_field
from harness.world import ALICE, ANNA, BETH, BOB

pytestmark = pytest.mark.quick


def as_user(hisp, user, *arguments, **options):
    login = "--url", hisp.url, "--user", user, "--tls-ca", hisp.ca_file
    return run(*arguments, *login, **{"HISP_PASSWORD": PASSWORD, **options})


def send(net, *arguments, **options):
    rows = json.loads(as_user(net.a, ALICE, "send", *arguments, "--json", **options).out)
    return Mail(rows[0]["id"], ALICE, rows[0]["to"], b""), rows


@pytest.mark.parametrize(
    "subject",
    [
        "Referral",
        "Überweisung 🩺 " * 12 + "x",
        "word " * 30 + "end",
        "=?utf-8?q?x?=",
        "a\r\nBcc: x@m.test",
    ],
)
def test_send_composes_what_python_reads_back(net, tmp_path, subject):
    files = {
        'a;b "c".pdf': os.urandom(70_000),
        "Befund März.xml": b"<a>\n</a>",
        "empty " * 20 + ".bin": b"",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    attach = [word for name in files for word in ("--attach", tmp_path / name)]
    message, _ = send(net, "--to", BOB, "--subject", subject, "--text", "Grüße,\nAlice", *attach)

    raw = net.bob.get(message_path(message)).body
    received = parse(raw)
    assert (received["Subject"], received["Bcc"], received.defects) == (subject, None, [])
    assert received.get_body().get_content() == "Grüße,\r\nAlice"
    assert {
        part.get_filename(): part.get_payload(decode=True) for part in received.iter_attachments()
    } == files
    assert [part.get_content_type() for part in received.iter_attachments()][:2] == [
        "application/pdf",
        "application/xml",
    ]
    assert raw.isascii() and b"\n" not in raw.replace(b"\r\n", b"")


def test_send_reports_each_recipient(net):
    message, rows = send(
        net,
        "--to",
        f"Bob <{BOB}>, nobody@b.test",
        "--cc",
        ANNA,
        "--bcc",
        BETH,
        "--text",
        "x",
        code=1,
    )
    assert [(row["to"], row["state"]) for row in rows] == [
        (BOB, "accepted"),
        ("nobody@b.test", "refused"),
        (ANNA, "accepted"),
        (BETH, "accepted"),
    ]
    assert message.id in net.beth.ids()
    assert BETH.encode() not in net.bob.get(message_path(message)).body


def test_send_a_whole_message_or_text_from_standard_input(net):
    raw = without_field(mail(ALICE, f"{BOB}, {BETH}").raw, "Message-ID")
    message, _ = send(net, "--message", "-", input=raw)
    assert message.id in net.bob.ids() and message.id in net.beth.ids()
    message, rows = send(
        net, "--to", BOB, "--text-file", "-", "--async", input="é\n".encode("utf-16")
    )
    assert rows[0]["state"] in ("queued", "accepted")
    net.alice.await_state(message, "accepted")
    assert parse(net.bob.get(message_path(message)).body).get_content() == "é\r\n"


def test_inbox_read_and_status(net):
    message, (row,) = send(net, "--to", BOB, "--subject", "Hello", "--text", "Some text")

    def new_ids(*options):
        return [
            entry["id"]
            for entry in json.loads(as_user(net.b, BOB, "inbox", "--json", *options).out)
        ]

    assert new_ids("--limit", 1) == [message.id]
    assert (
        as_user(net.b, BOB, "read", message.id, "--raw", "--keep-new").stdout
        == net.bob.get(message_path(message)).body
    )
    assert "Some text" in as_user(net.a, ALICE, "read", row["url"]).out
    assert as_user(net.a, ALICE, "status", row["url"]).out.splitlines()[0].endswith(": accepted")

    assert "Subject: Hello\n\nSome text\n" in as_user(net.b, BOB, "read", f"<{message.id}>").out
    assert message.id not in new_ids() and message.id in new_ids("--all")
    assert (
        json.loads(as_user(net.a, ALICE, "status", message.id, "--to", BOB, "--json").out)["state"]
        == "read"
    )
    assert "--to RECIPIENT" in as_user(net.a, ALICE, "status", message.id, code=1).err


def test_status_marks_a_failure(net):
    message, (row,) = send(net, "--to", BOB)
    as_user(net.b, BOB, "status", message.id, "--mark", "failed", "--reason", "Not our patient")
    assert "Reason: Not our patient" in as_user(net.a, ALICE, "status", row["url"]).out


def test_a_correspondents_text_reaches_neither_the_terminal_nor_other_folders(net, tmp_path):
    names = ["../../escape.txt", "C:\\\\x\\\\.profile", "same.txt", "same.txt", ".."]
    parts = "".join(
        f'--b\r\nContent-Disposition: attachment; filename="{name}"\r\n\r\n{n}\r\n'
        for n, name in enumerate(names)
    )
    body = f"--b\r\n\r\n\x1b[2Jtext\r\n{parts}--b--\r\n".encode()
    message = mail(
        ALICE,
        BOB,
        body,
        "=?utf-8?q?=1B]0;x=07=0Afake?=",
        extra="Content-Type: multipart/mixed; boundary=b\r\n",
    )
    net.alice.send(message)
    folder = tmp_path / "one/two"
    output = (
        as_user(net.b, BOB, "inbox").out
        + as_user(net.b, BOB, "read", message.id, "--save", folder).out
    )
    assert "\x1b" not in output and "\nfake" not in output
    saved = {
        str(path.relative_to(folder)): path.read_text()
        for path in tmp_path.rglob("*")
        if path.is_file()
    }
    assert saved == {
        "escape.txt": "0",
        "profile": "1",
        "same.txt": "2",
        "same-2.txt": "3",
        "attachment": "4",
    }


def test_logins_of_the_client(net):
    token = net.a.run("token", "add", ANNA).out.strip()
    variables = {"HISP_URL": net.a.url, "HISP_TLS_CA": str(net.a.ca_file), "HISP_USER": ANNA}
    assert isinstance(json.loads(run("inbox", "--json", HISP_TOKEN=token, **variables).out), list)
    assert "login was refused" in as_user(net.a, ANNA, "inbox", HISP_PASSWORD="wrong", code=1).err
    assert (
        "--tls-ca" in run("inbox", "--url", net.a.url, "--user", ANNA, HISP_TOKEN=token, code=1).err
    )

    identity = pki.authority().issue("card@a.test", purposes=[pki.CLIENT])
    net.a.add_user("card", "--client-cert", identity.cert_file)
    as_user(net.a, "card@a.test", "inbox", code=1)
    shown = "--client-cert", identity.cert_file, "--client-key", identity.key_file
    assert as_user(net.a, "card@a.test", "inbox", "--json", *shown).out == "[]\n"


def test_a_message_that_is_only_html_is_shown_before_its_receipt_is_sent(net):
    message = mail(ALICE, BOB, b"<p>Call me</p>", extra="Content-Type: text/html\r\n")
    net.alice.send(message)
    assert "Call me" in as_user(net.b, BOB, "read", message.id).out


def test_a_blind_copy_that_the_user_sealed(net):
    ca = pki.authority()
    own = ca.issue(ALICE)
    net.b.trust(ca.cert_file)
    keys = "--cert", own.cert_file, "--key", own.key_file, "--anchor", net.b.ca_file
    plain = mail(ALICE, BOB, extra=f"Bcc: {BETH}\r\n")
    sealed = run(
        "smime", "seal", *keys, "--to-cert", net.b.cert_file(), "--to", BETH, input=plain.raw
    ).stdout
    send(net, "--message", "-", "--to", BETH, input=sealed)
    assert plain.id in net.beth.ids()
