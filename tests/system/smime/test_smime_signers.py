"""Whose certificate `hisp smime` takes."""

import pytest

from harness import openssl, pki
from harness.mail import mail, wrap
from harness.smime_command import MESSAGE, by_openssl, refusal, seal, unseal
from harness.world import ALICE, BOB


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


@pytest.mark.parametrize("weak_first", [True, False])
def test_a_good_signer_counts_beside_a_weak_one(keys, weak_first):
    weak, good = keys.ca.issue(ALICE, key=pki.rsa_key(1024)), keys.ca.issue(ALICE)
    first, second = (weak, good) if weak_first else (good, weak)
    also = "-signer", second.cert_file, "-inkey", second.key_file
    signed = openssl.sign(wrap(MESSAGE.raw), first, *also, chain=False)
    assert unseal(keys, openssl.encrypt(signed, keys.bob)).stdout == MESSAGE.raw
    assert refusal(keys, by_openssl(keys, signer=weak)) == "weak_algorithm"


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
    "domain with a contact": (["a.test"], {"subject_email": "it@x.test"}, None),
    "emailAddress of a domain": ([], {"subject_email": "a.test"}, "wrong_binding"),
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
