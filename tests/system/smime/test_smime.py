"""`hisp smime` against openssl and Bouncy Castle, in each form that Direct peers use."""

import base64
import quopri
import re

import pytest

from harness import openssl, pki
from harness.mail import body_of, head_of, mail, parse, wrap
from harness.smime_command import MESSAGE, by_openssl, seal, unseal
from harness.world import ALICE, BOB

BINARY = mail(
    ALICE,
    BOB,
    b"--x\r\nContent-Type: application/pdf\r\nContent-Transfer-Encoding: binary\r\n\r\n"
    + b"\0\n\r\xff\r\n\n"
    + b"\r\n--x--\r\n",
    extra="Content-Type: multipart/mixed; boundary=x\r\n",
)


@pytest.mark.parametrize("options", [(), ("--oaep",)], ids=["pkcs1", "oaep"])
@pytest.mark.parametrize("message", [MESSAGE, BINARY], ids=["text", "binary"])
def test_openssl_and_bouncy_castle_open_what_we_seal(keys, bouncy, message, options):
    sealed = seal(keys, message.raw, *options).stdout
    binary = ["-binary", "-crlfeol"] if message is BINARY else []
    assert (
        body_of(openssl.verify(openssl.decrypt(sealed, keys.bob), keys.ca.cert_file, *binary))
        == message.raw
    )
    assert bouncy.open(sealed, keys.bob, keys.ca.cert_file) == message.raw
    assert unseal(keys, sealed, outer=b"").stdout == message.raw
    structure = openssl.run("cms", "-cmsout", "-print", input=sealed).decode()
    assert "aes-256-cbc" in structure
    assert ("rsaesOaep" if options else "rsaEncryption") in structure


def test_the_form_of_what_we_seal(keys):
    extra = "Cc: c@c.test\r\nBcc: secret@d.test\r\n"
    extra += "In-Reply-To: <1@b>\r\nReferences: <1@b>\r\nX-Patient: Sample\r\n"
    sealed = seal(
        keys, mail(ALICE, BOB, subject="Confidential", extra=extra).raw.replace(b"\r\n", b"\n")
    ).stdout
    outer = parse(sealed)
    assert [name for name in outer if not name.startswith("Content-")] == [
        *("From", "To", "Date", "Message-ID", "Cc", "In-Reply-To", "References", "MIME-Version")
    ]
    assert (outer.get_content_type(), outer.get_param("smime-type")) == (
        "application/pkcs7-mime",
        "enveloped-data",
    )
    assert {len(line) for line in body_of(sealed).splitlines()[:-1]} == {76}

    signed = openssl.decrypt(sealed, keys.bob)
    assert not re.search(rb"(?<!\r)\n", sealed + signed)
    assert b"secret@d.test" not in signed
    entity = parse(signed)
    assert (entity.get_content_type(), entity.get_param("micalg")) == (
        "multipart/signed",
        "sha-256",
    )
    wrapper, signature = entity.iter_parts()
    assert (wrapper.get_content_type(), wrapper.get_content()["Subject"]) == (
        "message/rfc822",
        "Confidential",
    )
    structure = openssl.run(
        "cms", "-cmsout", "-print", "-inform", "DER", input=signature.get_content()
    ).decode()
    assert re.search(r"digestAlgorithm: \s+algorithm: sha256 ", structure)
    assert all(party.der in signature.get_content() for party in (keys.alice, keys.issuer))


def encoded_wrapper(encoding, body):
    return (
        f"Content-Type: message/rfc822\r\nContent-Transfer-Encoding: {encoding}\r\n\r\n".encode()
        + body
    )


WRAPPERS = {
    "plain": wrap(MESSAGE.raw),
    "base64": encoded_wrapper("base64", base64.encodebytes(MESSAGE.raw).replace(b"\n", b"\r\n")),
    "quoted-printable": encoded_wrapper("Quoted-Printable", quopri.encodestring(MESSAGE.raw)),
}
OAEP = "-keyopt", "rsa_padding_mode:oaep"
OPENSSL_FORMS = {
    "opaque": {"sign": ["-nodetach"]},
    "opaque BER": {"sign": ["-nodetach", "-stream"]},
    "BER envelope": {"encrypt": ["-stream"]},
    "SHA-384": {"sign": ["-md", "sha384"]},
    "SHA-512": {"sign": ["-md", "sha512"]},
    "PSS": {"sign": ["-keyopt", "rsa_padding_mode:pss"]},
    "no signed attributes": {"sign": ["-noattr"]},
    "signer by key id": {"sign": ["-keyid"]},
    "recipient by key id": {"encrypt": ["-keyid"]},
    "AES-128-CBC": {"cipher": "aes128"},
    "AES-192-CBC": {"cipher": "aes192"},
    "AES-128-GCM": {"cipher": "aes-128-gcm"},
    "AES-256-GCM": {"cipher": "aes-256-gcm"},
    "OAEP SHA-1": {"encrypt": OAEP},
    "OAEP SHA-256": {"encrypt": [*OAEP, "-keyopt", "rsa_oaep_md:sha256"]},
    "micalg without hyphen": {"edit": lambda signed: signed.replace(b"sha-256", b"SHA256")},
    "x-pkcs7-signature": {"edit": lambda signed: signed.replace(b"/pkcs7", b"/x-pkcs7")},
    "opaque x-pkcs7-mime": {
        "sign": ["-nodetach"],
        "edit": lambda signed: signed.replace(b"/pkcs7", b"/x-pkcs7"),
    },
    "LF inside": {"edit": lambda signed: signed.replace(b"\r\n", b"\n")},
    **{f"{name} wrapper": {"content": content} for name, content in WRAPPERS.items()},
}


@pytest.mark.parametrize("form", OPENSSL_FORMS)
def test_we_open_what_openssl_seals(keys, form):
    assert unseal(keys, by_openssl(keys, **OPENSSL_FORMS[form])).stdout == MESSAGE.raw


BOUNCY_FORMS = {
    "default": {},
    "opaque": {"signature": "opaque"},
    "micalg without hyphen": {"micalg": "old"},
    "SHA-384": {"algorithm": "SHA384withRSA"},
    "SHA-512": {"algorithm": "SHA512withRSA"},
    "PSS": {"algorithm": "SHA256withRSAandMGF1"},
    "OAEP SHA-1": {"oaep": "SHA-1", "cipher": "AES128_CBC"},
    "OAEP SHA-256": {"oaep": "SHA-256"},
    "recipient by key id": {"naming": "keyid"},
    "AES-GCM": {"cipher": "AES256_GCM", "envelope": "authenticated"},
    "AES-GCM in EnvelopedData": {"cipher": "AES128_GCM"},
}


@pytest.mark.parametrize("form", BOUNCY_FORMS)
def test_we_open_what_bouncy_castle_seals(keys, bouncy, form):
    entity = bouncy.seal(wrap(MESSAGE.raw), keys.alice, keys.bob, **BOUNCY_FORMS[form])
    assert unseal(keys, entity).stdout == MESSAGE.raw


def test_bouncy_castle_writes_indefinite_length_ber(keys, bouncy):
    assert (
        base64.b64decode(body_of(bouncy.seal(wrap(MESSAGE.raw), keys.alice, keys.bob)))[:2]
        == b"\x30\x80"
    )


@pytest.fixture(params=["openssl", "Bouncy Castle"])
def either(request, keys, bouncy):
    def seal_content(content, signer=keys.alice, algorithm="SHA256withRSA"):
        if request.param == "openssl":
            return by_openssl(keys, content, signer)
        return bouncy.seal(content, signer, keys.bob, algorithm=algorithm)

    return seal_content


@pytest.mark.parametrize("wrapper", ["base64", "quoted-printable"])
def test_encoded_wrapper(keys, either, wrapper):
    assert unseal(keys, either(WRAPPERS[wrapper])).stdout == MESSAGE.raw


def test_ecdsa_signer(keys, either):
    signer = keys.issuer.issue(ALICE, key=pki.ec_key(), usage=["digital_signature"])
    assert unseal(keys, either(wrap(MESSAGE.raw), signer, "SHA256withECDSA")).stdout == MESSAGE.raw


def test_unwrapped_content_with_the_subject_among_its_headers(keys, either):
    content = b"Subject: Inner\r\nContent-Type: text/plain\r\n\r\nText.\r\n"
    outer = MESSAGE.outer_headers + b"Subject: Outer\r\nReply-To: mallory@m.test\r\n"
    opened = unseal(keys, either(content), outer=outer).stdout
    assert opened.startswith(MESSAGE.outer_headers) and body_of(opened) == b"Text.\r\n"
    assert (parse(opened).get_all("Subject"), parse(opened)["Reply-To"]) == (["Inner"], None)


def test_binary_parts_are_verified_as_they_are(keys, either):
    assert unseal(keys, either(encoded_wrapper("binary", BINARY.raw))).stdout == BINARY.raw


@pytest.mark.parametrize(
    "vary",
    [
        lambda entity: entity.replace(b"application/pkcs7", b"Application/X-PKCS7"),
        lambda entity: re.sub(rb" smime-type=enveloped-data;?", b"", entity),
        lambda entity: entity.replace(b"\r\n", b"\n"),
        lambda entity: head_of(entity) + b"\r\n\r\n" + b"".join(body_of(entity).split()),
    ],
    ids=["x-pkcs7-mime", "no smime-type", "LF", "unbroken base64"],
)
def test_outer_forms(keys, either, vary):
    large = mail(ALICE, BOB, b"a line\r\n" * 150_000)
    entity = either(wrap(large.raw))
    assert vary(entity) != entity
    assert unseal(keys, vary(entity)).stdout == large.raw


def test_what_openssl_writes_with_no_options_at_all(keys):
    alice, bob = keys.ca.issue(ALICE), keys.bob
    signed = openssl.run(
        "cms",
        "-sign",
        "-signer",
        alice.cert_file,
        "-inkey",
        alice.key_file,
        input=wrap(MESSAGE.raw),
    )
    for options in ([], ["-binary"]):
        entity = openssl.run("cms", "-encrypt", "-aes256", *options, bob.cert_file, input=signed)
        assert unseal(keys, entity, outer=b"").stdout == MESSAGE.raw


def test_protected_headers_win_over_outer_ones(keys):
    outer = b"From: mallory@m.test\r\nTo: x@b.test\r\nCc: y@b.test\r\n"
    outer += b"Subject: Lie\r\nMessage-ID: <z@m>\r\n"
    assert unseal(keys, by_openssl(keys), outer=outer).stdout == MESSAGE.raw
