"""Attachments: downloads, HTML, zips and notifications."""

import io
import struct
import zipfile
from email.message import EmailMessage

import pytest
from harness import soap
from harness.api import Api, attachment
from harness.client import endpoint
from harness.paths import outside
from harness.world import ALICE, ANNA

pytestmark = pytest.mark.quick


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def anna(net):
    return Api(net.anna)


@pytest.fixture
def receive(net, anna):
    def as_part(name, content, type="application/octet-stream"):
        message = EmailMessage()
        message["From"], message["To"] = ALICE, ANNA
        message.set_content("See the file.")
        message.add_attachment(content, *type.split("/"), filename=name)
        assert net.alice.post(ANNA, bytes(message)).status == 201
        return anna.newest()["parts"][0]

    return as_part


@pytest.mark.parametrize("type", ["text/html", "image/svg+xml", "text/xml", "image/png"])
def test_no_attachment_can_run_on_our_origin(anna, receive, type):
    headers = anna.download(receive("a", b"<script>1</script>", type)["href"]).headers
    assert headers["Content-Type"] == "application/octet-stream"
    assert headers.get_content_disposition() == "attachment"
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert "sandbox" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "given, shown",
    [
        ("../../.profile", "profile"),
        ("C:\\x\\a.pdf", "a.pdf"),
        ('a"; filename="b.exe', 'a"; filename="b.exe'),
        ("x" * 300 + ".pdf", "x" * 146 + ".pdf"),
    ],
)
def test_a_file_name_stays_a_name(anna, receive, given, shown):
    part = receive(given, b"x")
    assert part["name"] == shown
    assert anna.download(part["href"]).headers["Content-Disposition"].count('"') == 2


def test_a_file_name_cannot_be_shown_backwards(receive):
    assert "\u202e" not in receive("a\u202efdp.exe", b"x")["name"]


def test_html_comes_in_a_sandbox(anna, receive):
    href = receive("a.html", b"<p>A &amp; B<script>x</script><LINK rel=preconnect href=x>")["href"]
    page = anna.download(href + "/page")
    assert page.headers.get_all("Content-Security-Policy")[0].startswith(
        "sandbox; default-src 'none';"
    )
    assert b"<link" not in page.body.lower()


@pytest.mark.parametrize("name", ["xdm/XDM_SAMPLE4.zip", "direct/xdm/xd-common_samplexdm.zip"])
def test_an_xdm_zip_lists_its_documents(anna, receive, name):
    part = receive("package.zip", outside(name).read_bytes())
    files = anna.get(part["href"] + "/view")["files"]
    assert part["kind"] == "xdm" and any("document" in file for file in files)
    with zipfile.ZipFile(outside(name)) as archive:
        contents = [archive.read(entry) for entry in archive.infolist() if not entry.is_dir()]
    assert [anna.download(file["href"]).body for file in files] == contents


def test_sending_xdm_marks_the_subject(net, anna):
    package = zipped({"IHE_XDM/SUBSET01/METADATA.XML": "<broken"})
    Api(net.alice).send(ANNA, subject="Notes", attachments=[attachment("a.zip", package)])
    message = anna.newest()
    assert message["subject"] == "Notes XDM/1.0/DDM"
    assert anna.get(message["parts"][0]["href"] + "/view")["files"][0]["name"] == "METADATA.XML"


def test_a_zip_over_a_limit_is_not_unpacked_but_can_be_downloaded(anna, receive):
    for files in (
        {"a": bytes(65 << 20)},
        {str(number): bytes(60 << 20) for number in range(5)},
        {str(number): b"" for number in range(1001)},
    ):
        content = zipped(files)
        href = receive("a.zip", content)["href"]
        for path in (href + "/view", href + ".1"):
            assert anna.call("GET", path).problem == (413, "archive_too_large")
        assert anna.download(href).body == content


def test_a_zip_that_understates_a_size_or_is_damaged_gives_no_bytes(anna, receive):
    honest = zipped({"a": bytes(1_000_000)})
    lying = honest.replace(struct.pack("<I", 1_000_000), struct.pack("<I", 10))
    wrong_sum = honest.replace(honest[14:18], b"1234")
    for content in (lying, wrong_sum, honest[:-30]):
        href = receive("a.zip", content)["href"]
        assert anna.call("GET", href + ".1").problem == (400, "malformed_message")


def test_a_notification_has_the_facts_for_a_card(net, anna):
    notify = soap.notify(soap.submission(soap.entry("4711^^^&1.2.3&ISO")))
    assert soap.call(net.alice, endpoint(ANNA), notify).status == 202
    (document,) = anna.get(anna.newest()["parts"][0]["href"] + "/view")["documents"]
    assert (document["title"], document["unique_id"]) == ("Echo für Zoë", "1.2.5^doc")
    assert "Müller" in document["patient_name"]


@pytest.mark.parametrize(
    "encoding, label", [("utf-8-sig", "UTF-8"), ("utf-16", "UTF-16"), ("cp1252", "windows-1252")]
)
def test_a_clinical_document_is_known_by_its_content_in_any_encoding(
    anna, receive, encoding, label
):
    text = f'<?xml version="1.0" encoding="{label}"?><ClinicalDocument xmlns="urn:hl7-org:v3">Zoë'
    view = anna.get(receive("export.dat", text.encode(encoding))["href"] + "/view")
    assert view["kind"] == "cda" and view["text"].endswith("Zoë")


def test_an_attached_message_is_opened_down_to_its_zip(anna, receive):
    inner = EmailMessage()
    inner["Subject"] = "Zoë"
    inner.add_attachment(zipped({"a.txt": b"Deep"}), "application", "zip", filename="a.zip")
    view = anna.get(receive("first.eml", bytes(inner))["href"] + "/view")
    (file,) = anna.get(view["content"]["parts"][0]["href"] + "/view")["files"]
    assert (view["subject"], anna.download(file["href"]).body) == ("Zoë", b"Deep")
    assert anna.call("GET", file["href"] + ".1").status == 404
