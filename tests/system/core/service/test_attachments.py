"""Whatever is attached comes out as it went in. The cases are random, from a fixed seed."""

import io
import random
import zipfile

import pytest

from harness.api import Api, attachment
from harness.client import PASSWORD, message_path
from harness.hisp import run
from harness.mail import Mail, mail, parse
from harness.world import ALICE, BOB

pytestmark = pytest.mark.quick

TYPES = [
    "message/rfc822",
    "message/delivery-status",
    "message/disposition-notification",
    "multipart/mixed",
    "multipart/signed",
    "text/plain",
    "text/html",
    "application/pkcs7-mime",
    "application/vnd.a!b+xml",
    "image/png",
]
WORDS = ["Befund", "é", "日本", " ", "  ", ";", '"', "'", "=?utf-8?q?a?=", "%41", "(", "x" * 30, "="]
EXTENSIONS = [".eml", ".eml", ".txt", ".p7m", ".html", ".xml", ""]
PIECES = [b"\r\n", b"\n", b"\r", b"\0", b"--", b"\r\n.\r\n", b"\xff", b"x" * 1200, b"From: a@b\n\n"]


def files(seed):
    chance = random.Random(seed)
    made = [("saved.eml", "message/rfc822", mail(BOB, ALICE).raw), ("smime.p7m", TYPES[7], b"")]
    for number in range(10):
        words = chance.choices(WORDS, k=chance.randrange(6))
        pieces = chance.choices([*PIECES, chance.randbytes(500)], k=chance.randrange(9))
        name = f"{number}{''.join(words)}z{chance.choice(EXTENSIONS)}"
        made.append((name, chance.choice(TYPES), b"".join(pieces)))
    return made


def received(user):
    api = Api(user)
    parts = api.newest()["parts"]
    return [(part["name"], part["type"], api.download(part["href"]).body) for part in parts]


@pytest.mark.parametrize("seed", range(5))
def test_by_the_json_api(net, seed):
    sent = files(seed)
    given = [attachment(name, content, type=type) for name, type, content in sent]
    reply = Api(net.alice).send(BOB, attachments=given)
    assert reply.status == 201 and received(net.bob) == sent

    raw = net.bob.get(message_path(Mail(reply.json["id"], ALICE, BOB, b""))).body
    by_python = [part.get_payload(decode=True) for part in parse(raw).iter_attachments()]
    assert by_python == [content for _, _, content in sent]


@pytest.mark.parametrize("seed", range(5, 8))
def test_by_the_commands(net, tmp_path, seed):
    def call(hisp, user, *words):
        login = ["--url", hisp.url, "--tls-ca", hisp.ca_file, "--user", user]
        return run(*words, *login, HISP_PASSWORD=PASSWORD)

    sent, options = {name: content for name, _, content in files(seed)}, []
    for name, content in sent.items():
        (tmp_path / name).write_bytes(content)
        options += ["--attach", tmp_path / name]
    call(net.a, ALICE, "send", "--to", BOB, *options)
    call(net.b, BOB, "read", net.bob.ids()[0], "--save", tmp_path / "out")
    assert {file.name: file.read_bytes() for file in (tmp_path / "out").iterdir()} == sent


def test_a_name_with_slashes_keeps_its_words(net):
    name = "Discharge summary 12/20/2026.pdf"
    kind = f'Content-Type: application/pdf; name="{name}"\r\n'
    net.alice.send(mail(ALICE, BOB, b"%PDF-", extra=kind))
    assert received(net.bob)[0][0] == "Discharge summary 12-20-2026.pdf"
    Api(net.alice).send(BOB, attachments=[attachment(name, b"%PDF-")])
    assert received(net.bob)[0][0] == "Discharge summary 12-20-2026.pdf"


METADATA = """<SubmitObjectsRequest xmlns="urn:oasis:names:tc:ebxml-regrep:xsd:lcm:3.0">
<RegistryObjectList xmlns="urn:oasis:names:tc:ebxml-regrep:xsd:rim:3.0">
<ExtrinsicObject id="d"><Slot name="URI"><ValueList><Value>{}</Value></ValueList></Slot>
<Name><LocalizedString value="Summary"/></Name></ExtrinsicObject>
</RegistryObjectList></SubmitObjectsRequest>"""


def view_of_zip(net, members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, content in members.items():
            archive.writestr(path, content)
    api = Api(net.alice)
    api.send(ALICE, attachments=[attachment("a.zip", packed.getvalue())])
    return api.get(api.newest()["parts"][0]["href"] + "/view")


@pytest.mark.parametrize(
    "metadata, uri, document",
    [
        ("METADATA.XML", "doc.xml", "DOC.XML"),
        ("IHE_XDM/METADATA.XML", "SUBSET01\\DOC.XML", "IHE_XDM/SUBSET01/DOC.XML"),
        ("export/SUBSET01/metadata.xml", "DOC.XML", "export/SUBSET01/DOC.XML"),
        ("IHE_XDM/a/b/c/Metadata.xml", "../DOC.XML", "documents/DOC.XML"),
    ],
)
def test_xdm_is_known_wherever_its_metadata_is(net, metadata, uri, document):
    view = view_of_zip(net, {metadata: METADATA.format(uri), document: "<a/>"})
    assert view["kind"] == "xdm"
    assert (view["files"][1]["name"], view["files"][1]["document"]["title"]) == (
        "DOC.XML",
        "Summary",
    )


def test_other_metadata_makes_no_xdm(net):
    assert view_of_zip(net, {"xl/metadata.xml": "<metadata/>"})["kind"] == "zip"
