"""Sealing and opening by the openssl command."""

import base64
import subprocess

from .mail import body_of, wrap
from .pki import save

ENVELOPE_HEADERS = (
    b"MIME-Version: 1.0\r\n"
    b"Content-Type: application/pkcs7-mime; smime-type=enveloped-data; name=smime.p7m\r\n"
    b"Content-Transfer-Encoding: base64\r\n\r\n"
)


def run(*arguments, input=b""):
    result = subprocess.run(["openssl", *map(str, arguments)], input=input, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def sign(content, signer, *options, chain=True):
    command = ["cms", "-sign", "-binary", "-crlfeol"]
    command += ["-signer", signer.cert_file, "-inkey", signer.key_file]
    if chain and signer.issuers:
        command += ["-certfile", save(b"".join(issuer.pem for issuer in signer.issuers))]
    return run(*command, *options, input=content)


def envelope(der):
    return ENVELOPE_HEADERS + base64.encodebytes(der).replace(b"\n", b"\r\n")


def encrypt_to_der(content, recipient, *options, cipher="aes256"):
    """`recipient` is a Party or a certificate file."""
    file = getattr(recipient, "cert_file", recipient)
    providers = ["-provider", "default", "-provider", "legacy"]
    command = ["cms", "-encrypt", "-binary", *providers, f"-{cipher}", "-outform", "DER"]
    return run(*command, "-recip", file, *options, input=content)


def encrypt(content, recipient, *options, cipher="aes256"):
    return envelope(encrypt_to_der(content, recipient, *options, cipher=cipher))


def seal(message, signer, recipient, *sign_options, chain=True):
    signed = sign(wrap(message.raw), signer, *sign_options, chain=chain)
    return message.outer_headers + encrypt(signed, recipient)


def decrypt(sealed, recipient):
    keys = ["-recip", recipient.cert_file, "-inkey", recipient.key_file]
    return run("cms", "-decrypt", "-binary", *keys, input=sealed)


def verify(signed, anchor_file, *options):
    return run(
        "cms",
        "-verify",
        "-no-CApath",
        "-no-CAstore",
        "-CAfile",
        anchor_file,
        *options,
        input=signed,
    )


def unseal(sealed, recipient, anchor_file):
    """The message inside the wrapper."""
    return body_of(verify(decrypt(sealed, recipient), anchor_file))
