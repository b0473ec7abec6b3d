"""`hisp smime` on messages that are altered or too weakly sealed."""

import base64

import pytest
from cryptography.hazmat.primitives import hashes

from harness import openssl, pki
from harness.mail import body_of, parse, wrap
from harness.smime_command import LEGACY, MESSAGE, by_openssl, refusal, seal, unseal
from harness.world import ALICE, BOB

pytestmark = pytest.mark.quick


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
