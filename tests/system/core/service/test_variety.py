"""What ordinary programs and people write gives the same result as the clean form."""

import base64
import subprocess
import uuid

import pytest
from harness import openssl, pki
from harness.api import Api
from harness.client import eventually
from harness.smtp_client import logged_in, transact
from harness.world import ALICE, BOB

SUBJECT = "Subject: =?utf-8?Q?Gr=C3=B6=C3=9Fe_5_=E2=82=AC?="
FILE_NAME = "filename*=utf-8''Gr%C3%B6%C3%9Fe.pdf"
TEXT = "Content-Type: text/plain; charset=utf-8\r\n\r\nZoë – 5 €"
DATE = "Thu, 10 Jun 2021 08:00:00 +0000"
CLEAN = (
    f"From: {ALICE}\r\nTo: {BOB}\r\n{SUBJECT}\r\nDate: {DATE}\r\nMessage-ID: <ID@a.test>\r\n"
    f"Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n{TEXT}\r\n"
    f"--b\r\nContent-Type: application/pdf\r\nContent-Disposition: attachment; {FILE_NAME}\r\n"
    "Content-Transfer-Encoding: base64\r\n\r\nJVBERi0=\r\n--b--\r\n"
)


def changed(*pairs, encoding="utf-8"):
    text = CLEAN
    for old, new in zip(pairs[::2], pairs[1::2]):
        assert old in text
        text = text.replace(old, new)
    return text.encode(encoding)


FORMS = {
    "clean": changed(),
    "BOM": changed(encoding="utf-8-sig"),
    "LF": changed("\r\n", "\n"),
    "mixed line ends": changed("\r\nContent", "\nContent", "\r\nTo", "\nTo"),
    "no final newline": changed("--b--\r\n", "--b--"),
    "mbox line": f"From {ALICE} Thu Jun 10 08:00:00 2021\n".encode() + changed(),
    "header case": changed(
        "From:",
        "FROM:",
        "To:",
        "to:",
        "Content-Type: multipart/mixed; b",
        "CONTENT-TYPE: Multipart/Mixed; B",
    ),
    "address case": changed(ALICE, ALICE.upper(), BOB, "Bob@B.Test"),
    "folded": changed("To: ", "To:\r\n\t", "; ", ";\r\n ", "_5_", "?=\r\n =?utf-8?Q?_5_"),
    "group": changed(BOB, f"Ward 3: {BOB};"),
    "comments": changed(
        BOB, f"(the (new) one) {BOB} (Bob)", ALICE, f'"Lee, Dr. A." <{ALICE}> (GP)'
    ),
    "encoded name": changed(BOB, f"=?iso-8859-1?Q?B=F6b?= <{BOB}>"),
    "base64 words": changed(
        SUBJECT, f"Subject: =?UTF-8?b?{base64.b64encode('Größe 5 €'.encode()).decode()}?="
    ),
    "Windows-1252 words": changed(SUBJECT, "Subject: =?windows-1252?Q?Gr=F6=DFe_5_=80?="),
    "RFC 2231 in pieces": changed(
        FILE_NAME, "filename*0*=iso-8859-1'de'Gr%F6%DF; filename*1=e.pdf"
    ),
    "words as a file name": changed(FILE_NAME, 'filename="=?utf-8?Q?Gr=C3=B6=C3=9Fe.pdf?="'),
    **{
        f"raw {encoding}": changed(
            *(SUBJECT, "Subject: Größe 5 €", FILE_NAME, 'filename="Größe.pdf"'),
            *("; charset=utf-8", "", BOB, f"Böb <{BOB}>"),
            encoding=encoding,
        )
        for encoding in ("utf-8", "cp1252")
    },
    "Windows-1252 called Latin-1": changed("=utf-8\r", "=iso-8859-1\r", encoding="cp1252"),
    "two-digit year": changed(DATE, "10 Jun 21 04:00 EDT"),
    "asctime": changed(DATE, "Thu Jun 10 08:00:00 2021"),
    "zone comment": changed(DATE, "Thursday, 10-Jun-21 08:00:00 GMT (UTC)"),
}


def post(net, raw):
    assert net.alice.post(BOB, raw).status == 201


def submit(net, raw):
    with logged_in(net.a, ALICE) as client:
        assert transact(client, raw, [BOB], ALICE)[0] == 250


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("send", [post, submit])
def test_a_message_reads_the_same(net, send, form):
    id, bob = str(uuid.uuid4()), Api(net.bob)
    send(net, FORMS[form].replace(b"<ID@", f"<{id}@".encode()))
    eventually(lambda: f"{id}@a.test" in net.bob.ids())
    message = bob.newest()
    assert (message["from"], message["subject"]) == (ALICE, "Größe 5 €")
    assert message["text"].strip() == "Zoë – 5 €"
    (part,) = message["parts"]
    assert (part["name"], bob.download(part["href"]).body) == ("Größe.pdf", b"%PDF-")


def test_a_key_store_from_an_older_java(world, tmp_path):
    party, a = pki.authority().issue(ALICE), world.hisp()
    export = ["pkcs12", "-export", "-in", party.chain_file, "-inkey", party.key_file]
    modern, old = pki.save(openssl.run(*export, "-passout", "pass:secret")), tmp_path / "old.p12"
    subprocess.run(
        ["keytool", "-J-Dkeystore.pkcs12.legacy", "-importkeystore", "-srckeystore", modern]
        + ["-srcstorepass", "secret", "-destkeystore", old, "-deststorepass", "secret"],
        check=True,
    )
    info = ["openssl", "pkcs12", "-legacy", "-info", "-noout", "-passin", "pass:secret", "-in", old]
    ciphers = subprocess.run(info, capture_output=True).stderr
    assert b"40BitRC2" in ciphers and b"TripleDES" in ciphers
    a.run("cert", "import", ALICE, old, "--password-stdin", input="secret\r\n")
    assert [(row["fingerprint"], row["key"]) for row in a.list("cert", ALICE)] == [
        (party.fingerprint, True)
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_settings_saved_by_notepad(world, encoding):
    a = world.hisp()
    file = a.directory / "hisp.toml"
    mark = "\ufeff" if encoding == "utf-16-be" else ""
    text = f'{mark}# Größe\n{file.read_text()}limits.message_size = "1KB"'
    file.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert a.start().user("alice").post(ALICE, changed() + bytes(1000)).status == 413
