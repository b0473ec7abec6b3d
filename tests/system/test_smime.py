"""`hisp smime` against openssl and Bouncy Castle, in each form that Direct peers use."""

import base64
import quopri
import re
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives import hashes

from harness import openssl, pki
from harness.bouncy import Bouncy
from harness.hisp import run
from harness.mail import body_of, head_of, mail, parse, wrap
from harness.world import ALICE, BOB

MESSAGE = mail(
    ALICE, BOB, "Grüße,\r\n.\r\nFrom here = there \r\n".encode() * 40, subject="Confidential"
)
BINARY = mail(
    ALICE,
    BOB,
    b"--x\r\nContent-Type: application/pdf\r\nContent-Transfer-Encoding: binary\r\n\r\n"
    + b"\0\n\r\xff\r\n\n"
    + b"\r\n--x--\r\n",
    extra="Content-Type: multipart/mixed; boundary=x\r\n",
)
LEGACY = "--set", "trust.legacy=true"


@pytest.fixture(scope="module")
def keys():
    ca = pki.authority()
    issuer = ca.intermediate()
    return SimpleNamespace(
        ca=ca, issuer=issuer, alice=issuer.issue(ALICE), bob=issuer.issue("b.test")
    )


@pytest.fixture(scope="module")
def bouncy():
    driver = Bouncy()
    yield driver
    driver.close()


def seal(keys, raw, *options, to=None, code=0):
    own = (
        "--cert",
        keys.alice.chain_file,
        "--key",
        keys.alice.key_file,
        "--anchor",
        keys.ca.cert_file,
    )
    return run(
        "smime",
        "seal",
        *own,
        "--to-cert",
        (to or keys.bob).chain_file,
        *options,
        input=raw,
        code=code,
    )


def unseal(keys, entity, *options, code=0, anchor=None, outer=MESSAGE.outer_headers, own=None):
    own = own or keys.bob
    options = (
        "--cert",
        own.cert_file,
        "--key",
        own.key_file,
        "--anchor",
        (anchor or keys.ca).cert_file,
        *options,
    )
    return run("smime", "open", *options, input=outer + entity, code=code)


def refusal(keys, entity, *options, **more):
    result = unseal(keys, entity, *options, code=1, **more)
    assert result.stdout == b""
    return re.search(r"\[(\w+)\]$", result.err)[1]


def by_openssl(
    keys, content=wrap(MESSAGE.raw), signer=None, sign=(), encrypt=(), cipher="aes256", edit=bytes
):
    signed = edit(openssl.sign(content, signer or keys.alice, *sign))
    return openssl.encrypt(signed, keys.bob, *encrypt, cipher=cipher)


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


def test_unsigned_unencrypted_and_altered_messages_are_refused(keys):
    signed = openssl.sign(wrap(MESSAGE.raw), keys.alice)
    opaque = openssl.sign(wrap(MESSAGE.raw), keys.alice, "-nodetach")
    boundary = b"--" + parse(signed).get_boundary().encode()
    three_parts = signed.replace(
        boundary + b"--", boundary + b"\r\n\r\nUnsigned.\r\n" + boundary + b"--"
    )
    for entity, reason in [
        (b"\r\nPlain text.\r\n", "not_encrypted"),
        (signed, "not_encrypted"),
        (opaque, "not_encrypted"),
        (openssl.encrypt(wrap(MESSAGE.raw), keys.bob), "not_signed"),
        (openssl.encrypt(openssl.encrypt(signed, keys.bob), keys.bob), "not_signed"),
        (
            openssl.encrypt(signed.replace(b"Confidential", b"Confidentiel"), keys.bob),
            "bad_signature",
        ),
        (
            openssl.encrypt(signed.replace(b"here = there", b"here = where", 1), keys.bob),
            "bad_signature",
        ),
        (openssl.encrypt(three_parts, keys.bob), "malformed_envelope"),
        (openssl.encrypt(signed, keys.alice), "no_decryption_key"),
    ]:
        assert refusal(keys, entity) == reason


def flipped(der, at):
    return der[:at] + bytes([der[at] ^ 1]) + der[at + 1 :]


@pytest.mark.parametrize(
    "cipher, reason", [("aes256", "bad_signature"), ("aes-256-gcm", "decryption_failed")]
)
def test_altered_ciphertext_is_refused(keys, cipher, reason):
    der = openssl.encrypt_to_der(
        openssl.sign(wrap(MESSAGE.raw), keys.alice), keys.bob, cipher=cipher
    )
    assert refusal(keys, openssl.envelope(flipped(der, 1500))) == reason


@pytest.mark.parametrize("size", [1, 11])
def test_a_gcm_tag_that_is_cut_short_is_refused(keys, size):
    signed = openssl.sign(wrap(MESSAGE.raw), keys.alice)
    der = openssl.encrypt_to_der(signed, keys.bob, "-stream", cipher="aes-256-gcm")
    unseal(keys, openssl.envelope(der))
    assert der[-24:-22] == b"\x04\x10"
    short = der[:-24] + bytes([4, size]) + der[-22:][:size] + der[-6:]
    assert refusal(keys, openssl.envelope(short)) == "malformed_envelope"


BINARY_OPAQUE = b"Content-Type: application/pkcs7-mime\r\nContent-Transfer-Encoding: binary\r\n\r\n"


@pytest.mark.parametrize(
    "place", [b"boundary=", b"This is an S/MIME", b'filename="smime.p7s', b"the end", b"the DER"]
)
def test_blocks_that_are_spliced_in_outside_the_signature_are_refused(keys, place):
    """Otherwise the answer would tell whether their plaintext has a line end or good padding."""
    signed, room = openssl.sign(wrap(MESSAGE.raw), keys.alice), b" " * 64
    if place == b"the DER":
        options = "-nodetach", "-outform", "DER"
        signed = BINARY_OPAQUE + openssl.sign(wrap(MESSAGE.raw), keys.alice, *options)
    at = signed.index(b"\r\n", signed.index(place)) if place in signed else len(signed)
    signed = signed[:at] + room + signed[at:]
    der = openssl.encrypt_to_der(signed, keys.bob)
    unseal(keys, openssl.envelope(der))
    # A changed block of ciphertext garbles its own plaintext, and flips a bit in the next.
    ciphertext = len(der) - (len(signed) // 16 + 1) * 16
    for byte in range(4):
        spliced = flipped(der, ciphertext + (at // 16 + 1) * 16 + byte)
        assert refusal(keys, openssl.envelope(spliced)) in ("malformed_envelope", "not_signed")


def test_altered_gcm_in_enveloped_data_is_refused(keys, bouncy):
    der = base64.b64decode(
        body_of(bouncy.seal(wrap(MESSAGE.raw), keys.alice, keys.bob, cipher="AES128_GCM"))
    )
    assert refusal(keys, openssl.envelope(flipped(der, len(der) - 12))) == "decryption_failed"


def test_a_wrong_key_never_seems_to_work(keys):
    twin = keys.issuer.issue("b.test", serial=keys.bob.certificate.serial_number)
    for _ in range(5):
        assert refusal(keys, by_openssl(keys), own=twin) in ("decryption_failed", "not_signed")


@pytest.mark.parametrize(
    "form",
    [{"sign": ["-md", "md5"]}, {"cipher": "des"}, {"cipher": "rc2-40-cbc"}, {"cipher": "rc2-cbc"}],
    ids=str,
)
def test_md5_des_and_rc2_are_refused_even_as_legacy(keys, form):
    entity = by_openssl(keys, **form)
    assert refusal(keys, entity) == refusal(keys, entity, *LEGACY) == "weak_algorithm"


@pytest.mark.parametrize(
    "case", ["SHA-1", "3DES", "RSA-1024", "SHA-1 certificate", "RSA-1024 issuer"]
)
def test_legacy_algorithms_need_the_setting(keys, case):
    form = {
        "SHA-1": lambda: {"sign": ["-md", "sha1"]},
        "3DES": lambda: {"cipher": "des3"},
        "RSA-1024": lambda: {"signer": keys.ca.issue(ALICE, key=pki.rsa_key(1024))},
        "SHA-1 certificate": lambda: {"signer": keys.ca.issue(ALICE, digest=hashes.SHA1())},
        "RSA-1024 issuer": lambda: {
            "signer": keys.ca.intermediate(key=pki.rsa_key(1024)).issue(ALICE)
        },
    }[case]()
    entity = by_openssl(keys, **form)
    assert refusal(keys, entity) == "weak_algorithm"
    assert unseal(keys, entity, *LEGACY).stdout == MESSAGE.raw


def test_what_is_too_weak_even_for_legacy(keys):
    for signer in (
        keys.ca.issue(ALICE, key=pki.rsa_key(768)),
        keys.ca.issue(ALICE, digest=hashes.MD5()),
    ):
        assert refusal(keys, by_openssl(keys, signer=signer), *LEGACY) == "weak_algorithm"


def test_legacy_is_never_sent(keys):
    weak = keys.ca.issue(BOB, key=pki.rsa_key(1024))
    assert "[weak_algorithm]" in seal(keys, MESSAGE.raw, *LEGACY, to=weak, code=1).err


def test_a_signature_by_one_key_shown_with_the_certificate_of_another(keys):
    forger = keys.issuer.issue(ALICE, serial=keys.alice.certificate.serial_number)
    shown = "-nocerts", "-certfile", keys.alice.chain_file
    signed = openssl.sign(wrap(MESSAGE.raw), forger, *shown, chain=False)
    assert refusal(keys, openssl.encrypt(signed, keys.bob)) == "bad_signature"


def test_a_trusted_certificate_that_merely_rides_along_vouches_for_nothing(keys):
    forger = pki.authority().issue(ALICE)
    signed = openssl.sign(
        wrap(MESSAGE.raw), forger, "-certfile", keys.alice.chain_file, chain=False
    )
    assert refusal(keys, openssl.encrypt(signed, keys.bob)) == "certificate_untrusted"


@pytest.mark.parametrize(
    "raw",
    [
        b"From: anna@a.test\r\n" + MESSAGE.raw,
        MESSAGE.raw.split(b"\r\n", 1)[1],
        mail(f"{ALICE}, x@a.test", BOB, id="i@d").raw,
    ],
    ids=["two fields", "none", "two addresses"],
)
def test_there_is_exactly_one_protected_from(keys, raw):
    assert refusal(keys, by_openssl(keys, wrap(raw))) == "invalid_from"


def test_a_signature_without_its_certificate(keys):
    entity = openssl.encrypt(
        openssl.sign(wrap(MESSAGE.raw), keys.alice, "-nocerts", chain=False), keys.bob
    )
    assert refusal(keys, entity) == "no_certificate"
    assert unseal(keys, entity, "--from-cert", keys.alice.chain_file).stdout == MESSAGE.raw


SIGNERS = {
    "address": ([ALICE], {}, None),
    "domain": (["a.test"], {}, None),
    "other case": (["ALICE@A.Test"], {}, None),
    "second name": (["x@y.test", ALICE], {}, None),
    "emailAddress alone": ([], {"subject_email": ALICE}, None),
    "emailAddress agrees": ([ALICE], {"subject_email": ALICE}, None),
    "no usages at all": ([ALICE], {"usage": None, "purposes": None}, None),
    "another address": (["anna@a.test"], {}, "wrong_binding"),
    "another domain": (["b.test"], {}, "wrong_binding"),
    "wildcard": (["*.test"], {}, "wrong_binding"),
    "parent": (["test"], {}, "wrong_binding"),
    "subdomain": (["x.a.test"], {}, "wrong_binding"),
    "suffix": (["malice@a.test", "aa.test"], {}, "wrong_binding"),
    "NUL in the name": (["a.test\0.m.test"], {"common_name": "x"}, "wrong_binding"),
    "common name alone": ([], {"common_name": ALICE}, "wrong_binding"),
    "emailAddress beside a SAN": (["anna@a.test"], {"subject_email": ALICE}, "wrong_binding"),
    "emailAddress contradicts": ([ALICE], {"subject_email": "anna@a.test"}, "wrong_binding"),
    "expired": ([ALICE], {"days": (-9999, -1)}, "certificate_expired"),
    "not yet valid": ([ALICE], {"days": (1, 9)}, "certificate_not_yet_valid"),
    "encryption only": ([ALICE], {"usage": ["key_encipherment"]}, "wrong_usage"),
    "TLS certificate": (["a.test"], {"purposes": [pki.SERVER]}, "wrong_usage"),
}


@pytest.mark.parametrize("case", SIGNERS)
def test_which_signers_are_believed(keys, case):
    names, options, reason = SIGNERS[case]
    entity = by_openssl(keys, signer=keys.ca.issue(*names, key=keys.alice.key, **options))
    if reason:
        assert refusal(keys, entity) == reason
    else:
        assert unseal(keys, entity).stdout == MESSAGE.raw


def test_chains(keys):
    for anchor in (keys.ca, keys.issuer, keys.alice):
        assert unseal(keys, by_openssl(keys), anchor=anchor).stdout == MESSAGE.raw
    no_ca = keys.ca.issue("x.test", usage=None)
    for signer, reason in [
        (pki.authority("Test CA").issue(ALICE), "certificate_untrusted"),
        (no_ca.issue(ALICE), "certificate_untrusted"),
        (keys.ca.intermediate(days=(-9, -1)).issue(ALICE), "certificate_expired"),
    ]:
        assert refusal(keys, by_openssl(keys, signer=signer)) == reason
    assert (
        refusal(keys, by_openssl(keys, signer=no_ca.issue(ALICE)), anchor=no_ca)
        == "certificate_untrusted"
    )
    assert refusal(keys, by_openssl(keys), anchor=keys.ca.intermediate()) == "certificate_untrusted"


def test_at_judges_as_of_another_day(keys):
    old_ca = pki.authority(days=(-9999, -1))
    entity = by_openssl(keys, signer=old_ca.issue(ALICE, days=(-9999, -1)))
    assert unseal(keys, entity, "--at", "2021-06-10", anchor=old_ca).stdout == MESSAGE.raw
    assert refusal(keys, entity, "--at", "1990-01-01", anchor=old_ca) == "certificate_not_yet_valid"


def test_sealing_checks_the_recipients_certificate(keys):
    for recipient, reason in [
        (keys.ca.issue("beth@b.test"), "wrong_binding"),
        (keys.ca.issue(BOB, days=(-9, -1)), "certificate_expired"),
        (keys.ca.issue(BOB, usage=["digital_signature"]), "wrong_usage"),
        (keys.ca.issue(BOB, key=pki.ec_key()), "wrong_usage"),
        (pki.authority().issue(BOB), "certificate_untrusted"),
    ]:
        result = seal(keys, MESSAGE.raw, to=recipient, code=1)
        assert f"[{reason}]" in result.err and result.stdout == b""
