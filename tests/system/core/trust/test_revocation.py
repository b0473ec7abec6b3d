"""AIA, CRLs and OCSP, on both routes."""

import subprocess
import threading
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import pkcs7
from cryptography.x509.oid import ExtendedKeyUsageOID

from harness import openssl, pki
from harness.client import PATIENCE, eventually
from harness.mail import mail
from harness.revocation import crl, ocsp_response
from harness.smtp_client import deliver
from harness.world import ALICE, ANNA, LOOPBACK, MIA, QUICK_RETRIES, World

GOOD, REVOKED, UNKNOWN = ("ok", "ok"), ("certificate_revoked",) * 2, ("ok", "revocation_unknown")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A soft and a hard HISP, which reach the same REST peer and may fetch from 127.0.0.1."""
    with World(tmp_path_factory.mktemp("site")) as world:
        peer, hisps = world.mock(), []
        for policy in ("soft", "hard"):
            settings = {"trust__revocation": policy, "network__allow": "127.0.0.1"}
            hisps.append(world.hisp(f"{policy}.test", **settings, **QUICK_RETRIES))
            hisps[-1].federate(peer)
            hisps[-1].start()
        yield SimpleNamespace(world=world, peer=peer, ca=peer.ca, web=world.web(), hisps=hisps)


def send_to(site, hisp, *published, **headers):
    site.peer.published = published
    name = published[0].fingerprint[:12]
    message = mail(hisp.address("alice"), f"{name}@m.test")
    return message, hisp.user("alice").send(message, **headers)


def verdicts(site, party, chain=True):
    """Of the soft and the hard HISP, each of which must judge alike in both directions."""
    found = []
    for hisp in site.hisps:
        before = len(site.peer.deliveries)
        _, reply = send_to(site, hisp, party, *(party.issuers[:-1] if chain else []))
        found.append("ok" if reply.status == 201 else reply.problem[1])
        assert len(site.peer.deliveries) - before == (reply.status == 201)

        message = mail(MIA, hisp.address("alice"))
        sealed = openssl.seal(message, party, hisp.cert_file(), chain=chain)
        status = hisp.anonymous.post(message.to, sealed).status
        assert ("ok" if status == 201 else hisp.last_refusal()) == found[-1]
    return tuple(found)


def other_scope(**scope):
    flags = ["only_contains_user_certs", "only_contains_ca_certs", "indirect_crl"]
    flags.append("only_contains_attribute_certs")
    defaults = {"full_name": None, "relative_name": None, "only_some_reasons": None}
    return x509.IssuingDistributionPoint(**{**defaults, **dict.fromkeys(flags, False), **scope})


CRLS = {
    "not listed": (lambda ca, party: crl(ca, ca.intermediate()), GOOD),
    "listed": (lambda ca, party: crl(ca, party), REVOKED),
    "as PEM": (lambda ca, party: crl(ca, party, encoding=pki.PEM), REVOKED),
    "outdated and listed": (lambda ca, party: crl(ca, party, hours=(-9, -1)), REVOKED),
    "outdated": (lambda ca, party: crl(ca, hours=(-9, -1)), UNKNOWN),
    "from the future": (lambda ca, party: crl(ca, hours=(1, 9)), UNKNOWN),
    "bad signature, listed": (lambda ca, party: crl(ca, party, key=party.key), UNKNOWN),
    "bad signature": (lambda ca, party: crl(ca, key=party.key), UNKNOWN),
    "of another CA": (lambda ca, party: crl(pki.authority()), UNKNOWN),
    "delta": (lambda ca, party: crl(ca, extension=x509.DeltaCRLIndicator(1)), UNKNOWN),
    "for CAs only": (
        lambda ca, party: crl(ca, extension=other_scope(only_contains_ca_certs=True)),
        UNKNOWN,
    ),
    "of another point": (
        lambda ca, party: crl(ca, extension=other_scope(full_name=[pki.uri("http://x.test/")])),
        UNKNOWN,
    ),
    "garbage": (lambda ca, party: b"<html>", UNKNOWN),
    "missing": (lambda ca, party: 404, UNKNOWN),
}


@pytest.mark.parametrize("case", CRLS)
def test_crl(site, case):
    make, expected = CRLS[case]
    url = site.web.put()
    party = site.ca.issue("m.test", crl=url)
    site.web[url] = make(site.ca, party)
    assert verdicts(site, party) == expected


def responder(ca, **options):
    return ca.issue("ocsp.test", purposes=[ExtendedKeyUsageOID.OCSP_SIGNING], **options)


RESPONSES = {
    "good": (lambda ca, party: ocsp_response(party, "GOOD"), GOOD),
    "revoked": (lambda ca, party: ocsp_response(party, "REVOKED"), REVOKED),
    "unknown": (lambda ca, party: ocsp_response(party, "UNKNOWN"), UNKNOWN),
    "delegated": (lambda ca, party: ocsp_response(party, "GOOD", responder(ca)), GOOD),
    "by its holder": (lambda ca, party: ocsp_response(party, "GOOD", party), UNKNOWN),
    "by a stranger": (
        lambda ca, party: ocsp_response(party, "REVOKED", responder(pki.authority())),
        UNKNOWN,
    ),
    "by an expired responder": (
        lambda ca, party: ocsp_response(party, "GOOD", responder(ca, days=(-9, -1))),
        UNKNOWN,
    ),
    "altered": (lambda ca, party: ocsp_response(party, "GOOD")[:-4] + b"0000", UNKNOWN),
    "about another": (lambda ca, party: ocsp_response(ca.issue("m.test"), "GOOD"), UNKNOWN),
    "outdated": (lambda ca, party: ocsp_response(party, "GOOD", hours=(-9, -1)), UNKNOWN),
}


@pytest.mark.parametrize("case", RESPONSES)
def test_ocsp(site, case):
    make, expected = RESPONSES[case]
    url = site.web.put()
    party = site.ca.issue("m.test", ocsp=url)
    site.web[url] = make(site.ca, party)
    assert verdicts(site, party) == expected


def test_the_responder_of_openssl_understands_us(site):
    middle, url = site.ca.intermediate(), site.web.put()
    party = middle.issue("m.test", ocsp=url, serial=0x1234)
    index = pki.save(b"R\t400101000000Z\t200101000000Z\t1234\tunknown\t/CN=m.test\n")
    command = ["openssl", "ocsp", "-index", index, "-CA", middle.cert_file, "-ndays", "1"]
    command += ["-rsigner", middle.cert_file, "-rkey", middle.key_file, "-respout", "-"]
    site.web[url] = lambda request: subprocess.check_output(
        [*command, "-reqin", "-"], input=request
    )
    assert verdicts(site, party) == REVOKED


def test_one_revocation_outweighs_a_good_answer_and_one_answer_is_enough(site):
    for listed, answer, expected in [(True, "GOOD", REVOKED), (False, None, GOOD)]:
        list_url, responder_url = site.web.put(), site.web.put(500)
        party = site.ca.issue("m.test", crl=list_url, ocsp=responder_url)
        site.web[list_url] = crl(site.ca, *[party][:listed])
        if answer:
            site.web[responder_url] = ocsp_response(party, answer)
        assert verdicts(site, party) == expected


def test_a_revoked_intermediate_takes_its_certificates_with_it(site):
    url = site.web.put()
    middle = site.ca.intermediate(crl=url)
    site.web[url] = crl(site.ca, middle)
    assert verdicts(site, middle.issue("m.test", crl=site.web.put(crl(middle)))) == REVOKED


def test_a_certificate_that_names_no_source_passes_and_one_out_of_reach_is_unknown(site):
    assert verdicts(site, site.ca.issue("m.test")) == GOOD
    assert verdicts(site, site.ca.issue("m.test", crl="ldap://x.test/cn=crl")) == UNKNOWN


def test_a_crl_is_kept_until_next_update_and_a_revocation_beyond(site):
    hisp, url = site.hisps[0], site.web.put(crl(site.ca))
    for _ in range(3):
        assert send_to(site, hisp, site.ca.issue("m.test", crl=url))[1].status == 201
    assert site.web.count(url) == 1

    url = site.web.put()
    party = site.ca.issue("m.test", crl=url)
    site.web[url] = crl(site.ca, hours=(-1, 3 / 3600))
    assert send_to(site, hisp, party)[1].status == 201
    site.web[url] = crl(site.ca, party, hours=(-9, -1))
    eventually(lambda: send_to(site, hisp, party)[1].status == 403)
    site.web[url], asked = 500, site.web.count(url)
    while site.web.count(url) == asked:
        assert send_to(site, hisp, party)[1].problem == (403, "certificate_revoked")


@pytest.mark.parametrize("source", ["crl", "ocsp"])
def test_a_good_answer_that_is_remembered_gives_way_to_a_revocation_both_ways(site, source):
    hisp, url, brief = site.hisps[0], site.web.put(), (-1, 3 / 3600)
    party = site.ca.issue("m.test", **{source: url})

    def receive():
        sealed = openssl.seal(mail(MIA, hisp.address("alice")), party, hisp.cert_file())
        return hisp.anonymous.post(hisp.address("alice"), sealed).status

    is_crl = source == "crl"
    site.web[url] = (
        crl(site.ca, hours=brief) if is_crl else ocsp_response(party, "GOOD", hours=brief)
    )
    assert receive() == 201
    site.web[url] = crl(site.ca, party) if is_crl else ocsp_response(party, "REVOKED")
    eventually(lambda: receive() == 403)
    assert verdicts(site, party) == REVOKED


def test_a_caller_who_does_not_wait_does_not_skip_the_check(site):
    hisp, url, released = site.hisps[0], site.web.put(), threading.Event()
    party = site.ca.issue("m.test", crl=url)
    site.web[url] = lambda _: released.wait(PATIENCE) and crl(site.ca, party)
    before = len(site.peer.deliveries)
    message, reply = send_to(site, hisp, party, Prefer="respond-async")
    released.set()
    assert reply.status == 202
    hisp.user("alice").await_state(message, "failed")
    assert hisp.user("alice").status(message)["code"] == "certificate_revoked"
    assert len(site.peer.deliveries) == before


def test_a_source_that_hangs_counts_as_silent(site):
    released = threading.Event()
    party = site.ca.issue("m.test", crl=site.web.put(lambda _: released.wait(PATIENCE) and 500))
    message = mail(MIA, "alice@soft.test")
    assert (
        deliver(site.hisps[0], openssl.seal(message, party, site.hisps[0].cert_file()), message.to)[
            0
        ]
        == 250
    )
    released.set()


def test_smtp_refuses_for_good_only_what_is_known(site):
    hard, url = site.hisps[1], site.web.put(503)
    party = site.ca.issue("m.test", crl=url)
    message = mail(MIA, "alice@hard.test")
    sealed = openssl.seal(message, party, hard.cert_file())
    assert deliver(hard, sealed, message.to)[0] == 451
    site.web[url] = crl(site.ca, party)
    eventually(lambda: deliver(hard, sealed, message.to)[0] == 550)
    assert message.id not in hard.user("alice").ids()


def test_local_delivery_checks_revocation_too(world):
    ca, web = pki.authority(), world.web()
    url = web.put()
    party = ca.issue(ANNA, crl=url)
    web[url] = crl(ca, party)
    a = world.hisp(users=["alice", "anna"], network__allow="127.0.0.1")
    a.trust(ca.cert_file)
    a.import_identity(ANNA, party)
    a.run("anchor", "remove", "a.test", a.ca_file)
    assert a.start().user("alice").send(mail(ALICE, ANNA)).problem == (403, "certificate_revoked")


@pytest.mark.parametrize("form", ["DER", "PEM", "PKCS#7", "PKCS#7 in PEM", "redirect"])
def test_an_intermediate_comes_by_aia(site, form):
    middle = site.ca.intermediate()
    both = [site.ca.certificate, middle.certificate]
    page = {
        "DER": middle.der,
        "PEM": middle.pem,
        "PKCS#7": pkcs7.serialize_certificates(both, pki.DER),
        "PKCS#7 in PEM": pkcs7.serialize_certificates(both, pki.PEM),
        "redirect": site.web.put(middle.der),
    }[form]
    url = site.web.put(page)
    assert verdicts(site, middle.issue("m.test", aia=url), chain=False) == GOOD
    assert site.web.count(url) == len(site.hisps)


@pytest.mark.parametrize("depth, expected", [(5, "ok"), (6, "certificate_untrusted")])
def test_aia_is_followed_five_deep(site, depth, expected):
    issuer = site.ca
    for number in range(depth):
        issuer = issuer.intermediate(common_name=f"L{number}", aia=site.web.put(issuer.der))
    party = issuer.issue("m.test", aia=site.web.put(issuer.der))
    assert verdicts(site, party, chain=False) == (expected,) * 2


def test_aia_gives_no_trust_and_leads_nowhere_private(site):
    private, stranger, middle = site.world.web("127.0.0.2"), pki.authority(), site.ca.intermediate()
    hidden, loop = private.put(middle.der), site.web.put()
    site.web[loop] = loop
    for party in [
        stranger.issue("m.test", aia=site.web.put(stranger.der)),
        middle.issue("m.test", aia=hidden),
        middle.issue("m.test", aia=site.web.put(hidden)),
        middle.issue("m.test", aia=loop),
        middle.issue("m.test", aia=f"file://{middle.cert_file}"),
    ]:
        assert verdicts(site, party, chain=False) == ("certificate_untrusted",) * 2
    assert verdicts(site, site.ca.issue("m.test", crl=hidden, ocsp=hidden)) == UNKNOWN
    assert private.asked == []


def test_an_issuer_that_cannot_be_fetched_now_is_waited_for(site):
    hisp, middle, url = site.hisps[0], site.ca.intermediate(), site.web.put(503)
    message, reply = send_to(site, hisp, middle.issue("m.test", aia=url))
    assert reply.status == 202
    site.web[url] = middle.der
    hisp.user("alice").await_state(message, "accepted")


def test_a_list_that_lags_behind_does_not_undo_a_revocation(world):
    a, peer = world.with_smtp_mock(**LOOPBACK)
    web = world.web()
    responder = web.put()
    party = peer.ca.issue("m.test", ocsp=responder, crl=web.put(crl(peer.ca, hours=(-20, 24))))
    # It is out of date, so it is not kept and the responder is asked again.
    web[responder] = ocsp_response(party, "REVOKED", hours=(-2, -1))
    for later in (503, ocsp_response(party, "GOOD", hours=(-3, 1)), 503):
        assert deliver(a, openssl.seal(mail(MIA, ALICE), party, a.cert_file()), ALICE)[0] == 550
        assert a.last_refusal() == "certificate_revoked"
        web[responder] = later
    assert a.user("alice").ids() == []


def test_aia_replaces_an_intermediate_that_has_expired(world):
    a, peer = world.with_smtp_mock(**LOOPBACK)
    new = peer.ca.intermediate()
    old = peer.ca.intermediate(key=new.key, days=(-400, -2))
    for aia, code in ((world.web().put(new.der), 250), (None, 550)):
        party = new.issue("m.test", aia=aia)
        party.issuers = [old, peer.ca]
        assert deliver(a, openssl.seal(mail(MIA, ALICE), party, a.cert_file()), ALICE)[0] == code
    assert a.last_refusal() == "certificate_expired"
