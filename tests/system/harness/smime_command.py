"""Runs `hisp smime` on the keys of a test."""

import re

from . import openssl
from .hisp import run
from .mail import mail, wrap
from .world import ALICE, BOB


MESSAGE = mail(
    ALICE, BOB, "Grüße,\r\n.\r\nFrom here = there \r\n".encode() * 40, subject="Confidential"
)
LEGACY = "--set", "trust.legacy=true"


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
