"""Our verdict on chains and CRLs, held against that of `openssl verify`.

Where the two differ on purpose, docs/reference/trust.md lists the case under its name here.
"""

import itertools
import subprocess
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.x509.oid import NameOID

from harness import openssl, pki
from harness.mail import mail, wrap
from harness.paths import ROOT
from harness.revocation import crl
from harness.world import LOOPBACK, MIA, World

pytestmark = pytest.mark.quick

ONE, OTHER, ANY = map(x509.ObjectIdentifier, ("1.2.3.1", "1.2.3.2", "2.5.29.32.0"))
DNS, EMAIL = x509.DNSName, x509.RFC822Name
MANUAL = (ROOT / "docs/reference/trust.md").read_text()


def key(number):
    return pki.stock_key(f"chains {number}")


def raw(oid, hexadecimal):
    return x509.UnrecognizedExtension(x509.ObjectIdentifier(oid), bytes.fromhex(hexadecimal))


def policies(*identifiers):
    return x509.CertificatePolicies([x509.PolicyInformation(one, None) for one in identifiers])


def permits(*names):
    return x509.NameConstraints(list(names), None)


def excludes(*names):
    return x509.NameConstraints(None, list(names))


def access(kind):
    return kind([x509.AccessDescription(pki.AIA.CA_ISSUERS, pki.uri("ldap://x.test"))])


def points(kind):
    return kind([x509.DistributionPoint([pki.uri("ldap://x.test")], None, None, None)])


EXPLICIT, NO_MAPPING = x509.PolicyConstraints(0, None), x509.PolicyConstraints(0, 0)
ONE_AS_OTHER = raw("2.5.29.33", "300c300a06032a030106032a0302")
ELSEWHERE = x509.DirectoryName(x509.Name([x509.NameAttribute(NameOID.ORGANIZATION_NAME, "Else")]))
UNKNOWN = raw("1.2.3.99", "0500")


def case(ours, theirs=None, upper=(), lower=(), leaf=(), name="m.test"):
    """The critical extensions of two intermediates and a leaf. `theirs` is given if it differs."""
    return SimpleNamespace(**locals())


CHAINS = {
    "plain": case(True),
    "authorityKeyIdentifier": case(
        False, leaf=[x509.AuthorityKeyIdentifier(b"x" * 20, None, None)]
    ),
    "subjectKeyIdentifier": case(False, leaf=[x509.SubjectKeyIdentifier(b"x" * 20)]),
    "keyUsage of a CA": case(False, lower=[x509.KeyUsage(True, *[False] * 8)]),
    "keyUsage of the leaf": case(False, leaf=[x509.KeyUsage(False, False, True, *[False] * 6)]),
    "certificatePolicies": case(True, lower=[policies(ONE)], leaf=[policies(OTHER)]),
    "policy met": case(
        True, lower=[EXPLICIT, policies(ONE)], upper=[policies(ANY)], leaf=[policies(ONE)]
    ),
    "policy missing": case(False, lower=[EXPLICIT, policies(ONE)], upper=[policies(ONE)]),
    "policy differs": case(
        False, upper=[EXPLICIT, policies(ONE)], lower=[policies(ONE)], leaf=[policies(OTHER)]
    ),
    "policy mapped": case(
        True,
        upper=[EXPLICIT, policies(ONE)],
        lower=[policies(ONE), ONE_AS_OTHER],
        leaf=[policies(OTHER)],
    ),
    "mapping inhibited": case(
        False,
        upper=[NO_MAPPING, policies(ONE)],
        lower=[policies(ONE), ONE_AS_OTHER],
        leaf=[policies(OTHER)],
    ),
    "anyPolicy": case(
        True, upper=[EXPLICIT, policies(ONE)], lower=[policies(ANY)], leaf=[policies(ONE)]
    ),
    "anyPolicy inhibited": case(
        False,
        upper=[EXPLICIT, policies(ONE), x509.InhibitAnyPolicy(0)],
        lower=[policies(ANY)],
        leaf=[policies(ONE)],
    ),
    "subjectAltName": case(True, leaf=[x509.SubjectAlternativeName([DNS("m.test")])]),
    "issuerAltName": case(False, leaf=[x509.IssuerAlternativeName([DNS("ca.test")])]),
    "subjectDirectoryAttributes": case(False, leaf=[raw("2.5.29.9", "3000")]),
    "not a CA": case(False, lower=[x509.BasicConstraints(False, None)]),
    "path length kept": case(True, upper=[x509.BasicConstraints(True, 1)]),
    "path length exceeded": case(False, upper=[x509.BasicConstraints(True, 0)]),
    "DNS permitted": case(True, upper=[permits(DNS("m.test"))]),
    "DNS not permitted": case(False, upper=[permits(DNS("other.test"))]),
    "DNS excluded": case(False, lower=[excludes(DNS("test"))]),
    "mail permitted": case(True, lower=[permits(EMAIL("m.test"))], name=MIA),
    "mail not permitted": case(False, lower=[permits(EMAIL(".m.test"))], name=MIA),
    "mail permitted, for the domain": case(True, lower=[permits(EMAIL("m.test"))]),
    "DNS permitted, for an address": case(True, lower=[permits(DNS("test"))], name=MIA),
    "no servers": case(True, lower=[x509.NameConstraints([EMAIL("m.test")], [DNS("")])], name=MIA),
    "directory name not permitted": case(False, lower=[permits(ELSEWHERE)]),
    "A domain outside the permitted mail": case(False, True, lower=[permits(EMAIL("other.test"))]),
    "A domain with excluded mail": case(False, True, upper=[excludes(EMAIL(MIA))]),
    "An address outside the permitted DNS names": case(
        False, True, lower=[permits(DNS("other.test"))], name=MIA
    ),
    "An address under an excluded DNS name": case(
        False, True, lower=[excludes(DNS("m.test"))], name=MIA
    ),
    "extendedKeyUsage": case(True, leaf=[x509.ExtendedKeyUsage([pki.MAIL, pki.SERVER])]),
    "leaf for servers": case(False, leaf=[x509.ExtendedKeyUsage([pki.SERVER])]),
    "CA for servers": case(False, lower=[x509.ExtendedKeyUsage([pki.SERVER])]),
    "The purpose anyExtendedKeyUsage": case(
        True, False, leaf=[x509.ExtendedKeyUsage([x509.ObjectIdentifier("2.5.29.37.0")])]
    ),
    "cRLDistributionPoints": case(True, leaf=[points(x509.CRLDistributionPoints)]),
    "freshestCRL": case(False, leaf=[points(x509.FreshestCRL)]),
    "authorityInfoAccess": case(False, leaf=[access(x509.AuthorityInformationAccess)]),
    "subjectInfoAccess": case(False, lower=[access(x509.SubjectInformationAccess)]),
    "unknown, on the leaf": case(False, leaf=[UNKNOWN]),
    "unknown, on a CA": case(False, upper=[UNKNOWN]),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A soft and a hard HISP that trust one root."""
    with World(tmp_path_factory.mktemp("site")) as world:
        root, hisps = pki.authority(), {}
        for policy in ("soft", "hard"):
            hisp = world.hisp(f"{policy}.test", trust__revocation=policy, **LOOPBACK)
            hisp.trust(root.cert_file)
            hisp.cert = hisp.cert_file()
            hisps[policy] = hisp.start()
        yield SimpleNamespace(root=root, web=world.web(), **hisps)


def accepts(hisp, signer, *others):
    """`others` go into the signature, in that order, in place of the signer's own issuers."""
    message = mail(MIA, hisp.address("alice"))
    carried = ["-certfile", pki.save(b"".join(one.pem for one in others or signer.issuers))]
    signed = openssl.sign(wrap(message.raw), signer, *carried, chain=False)
    reply = hisp.anonymous.post(
        message.to, message.outer_headers + openssl.encrypt(signed, hisp.cert)
    )
    assert reply.status in (201, 403)
    return reply.status == 201


def openssl_verify(site, leaf, *options, others=()):
    untrusted = pki.save(b"".join(party.pem for party in others or leaf.issuers))
    command = ["openssl", "verify", "-no-CApath", "-no-CAstore", "-CAfile", site.root.cert_file]
    command += ["-untrusted", untrusted, "-purpose", "smimesign"]
    command += ["-policy_check", "-policy", ANY.dotted_string, *options, leaf.cert_file]
    return subprocess.run(command, capture_output=True, text=True)


def hold_against_openssl(name, row, theirs):
    assert theirs == (row.ours if row.theirs is None else row.theirs)
    assert (f"| {name} |" in MANUAL) == (row.theirs is not None)


@pytest.mark.parametrize("name", CHAINS)
def test_a_chain_with_critical_extensions(site, name):
    row = CHAINS[name]
    upper = site.root.intermediate(common_name="Upper", key=key(0), extensions=row.upper)
    lower = upper.intermediate(common_name="Lower", key=key(1), extensions=row.lower)
    leaf = lower.issue(row.name, common_name="Leaf", key=key(2), extensions=row.leaf)
    assert accepts(site.soft, leaf) == row.ours
    hold_against_openssl(name, row, openssl_verify(site, leaf).returncode == 0)


def scope(url=None, users=False, cas=False, attributes=False, reasons=None, indirect=False):
    names = url and [pki.uri(url)]
    return x509.IssuingDistributionPoint(names, None, users, cas, reasons, indirect, attributes)


SOME = frozenset([x509.ReasonFlags.key_compromise])
G, R, U = "good", "revoked", "unknown"
LISTED_ANYWAY = "A CRL that lists the certificate, but does not cover it"

# The extension, our verdict if the list is silent, and OpenSSL's if it is silent and if it is not.
SCOPES = {
    "whole": (lambda url: None, G, G, R),
    "its own point": (lambda url: scope(url), G, G, R),
    "another point": (lambda url: scope(url + "x"), U, U, U),
    "onlyContainsUserCerts": (lambda url: scope(users=True), G, G, R),
    "onlyContainsCACerts": (lambda url: scope(cas=True), U, U, U),
    "onlyContainsAttributeCerts": (lambda url: scope(attributes=True), U, U, U),
    "onlySomeReasons": (lambda url: scope(url, reasons=SOME), U, U, R),
    "indirectCRL": (lambda url: scope(url, indirect=True), G, G, R),
    "delta": (lambda url: x509.DeltaCRLIndicator(1), U, U, U),
    "unknown extension": (lambda url: UNKNOWN, U, U, U),
}


def our_standing(site, leaf, *others):
    soft, hard = accepts(site.soft, leaf, *others), accepts(site.hard, leaf, *others)
    assert soft or site.soft.last_refusal() == "certificate_revoked"
    return {(True, True): G, (True, False): U, (False, False): R}[soft, hard]


def their_standing(site, leaf, *lists, others=()):
    file = pki.save(b"".join(x509.load_der_x509_crl(der).public_bytes(pki.PEM) for der in lists))
    options = ["-crl_check", "-extended_crl", "-use_deltas", "-CRLfile", file]
    result = openssl_verify(site, leaf, *options, others=others)
    return G if result.returncode == 0 else R if "certificate revoked" in result.stderr else U


def leaf_with_a_list(site, **options):
    issuer, url = site.root.intermediate(key=key(0)), site.web.put()
    return issuer, url, issuer.issue("m.test", key=key(2), crl=url, **options)


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("name", SCOPES)
def test_a_crl_of_each_scope(site, name, listed):
    extension, ours, *theirs = SCOPES[name]
    issuer, url, leaf = leaf_with_a_list(site)
    site.web[url] = der = crl(issuer, *[leaf] * listed, extension=extension(url))
    assert our_standing(site, leaf) == (R if listed else ours)
    assert their_standing(site, leaf, der) == theirs[listed]
    assert theirs[listed] == (R if listed else ours) or f"| {LISTED_ANYWAY} |" in MANUAL


@pytest.mark.parametrize(
    "extension, standing",
    [
        (x509.CRLReason(x509.ReasonFlags.certificate_hold), R),
        (x509.CRLReason(x509.ReasonFlags.remove_from_crl), G),
        (x509.CertificateIssuer([ELSEWHERE]), G),
    ],
)
def test_an_entry_counts_unless_it_is_lifted_or_about_another_ca(site, extension, standing):
    issuer, url, leaf = leaf_with_a_list(site)
    der = crl(issuer, leaf, extension=scope(url, indirect=True), entry_extension=extension)
    site.web[url] = der
    assert our_standing(site, leaf) == their_standing(site, leaf, der) == standing


@pytest.mark.parametrize("listed", [False, True])
def test_an_indirect_crl_of_the_ca_above(site, listed):
    url, above = site.web.put(), x509.DirectoryName(site.root.certificate.subject)
    point = x509.CRLDistributionPoints(
        [x509.DistributionPoint([pki.uri(url)], None, None, [above])]
    )
    issuer = site.root.intermediate(key=key(0))
    leaf = issuer.issue("m.test", key=key(2), extensions=[point])
    whose = x509.CertificateIssuer([x509.DirectoryName(issuer.certificate.subject)])
    der = crl(
        site.root, *[leaf] * listed, extension=scope(url, indirect=True), entry_extension=whose
    )
    site.web[url] = der
    assert our_standing(site, leaf) == their_standing(site, leaf, der) == (R if listed else G)


def test_what_one_path_shows_to_be_revoked_is_so_on_all(site):
    upper, url = site.root.intermediate(common_name="Upper", key=key(1)), site.web.put()
    above = x509.DirectoryName(upper.certificate.subject)
    point = x509.CRLDistributionPoints(
        [x509.DistributionPoint([pki.uri(url)], None, None, [above])]
    )
    issuer, cross = upper.intermediate(key=key(0)), site.root.intermediate(key=key(0))
    leaf = issuer.issue("m.test", key=key(2), extensions=[point])
    whose = x509.CertificateIssuer([x509.DirectoryName(issuer.certificate.subject)])
    site.web[url] = crl(upper, leaf, extension=scope(url, indirect=True), entry_extension=whose)
    assert our_standing(site, leaf, cross, issuer, upper) == R


def test_crls_that_cover_all_reasons_only_together_tell_us_nothing(site):
    issuer, urls = site.root.intermediate(key=key(0)), [site.web.put(), site.web.put()]
    both = [x509.DistributionPoint([pki.uri(url)], None, None, None) for url in urls]
    leaf = issuer.issue("m.test", key=key(2), extensions=[x509.CRLDistributionPoints(both)])
    no_reasons = {x509.ReasonFlags.unspecified, x509.ReasonFlags.remove_from_crl}
    parts = zip(urls, [SOME, frozenset(x509.ReasonFlags) - SOME - no_reasons])
    lists = {url: crl(issuer, extension=scope(url, reasons=reasons)) for url, reasons in parts}
    for url, der in lists.items():
        site.web[url] = der
    assert (our_standing(site, leaf), their_standing(site, leaf, *lists.values())) == (U, G)
    assert "| CRLs that cover all reasons only together |" in MANUAL


def test_a_crl_with_a_signer_of_its_own_tells_us_nothing(site):
    issuer, url, leaf = leaf_with_a_list(site)
    signer = site.root.intermediate(key=key(3))
    site.web[url] = crl(signer, leaf)
    assert our_standing(site, leaf, issuer, signer) == U
    assert "| A CRL that is signed by a key outside the chain |" in MANUAL


@pytest.mark.parametrize("listed", [False, True])
def test_the_changes_that_a_crl_points_to_are_read(site, listed):
    issuer, url, leaf = leaf_with_a_list(site)
    delta = site.web.put(crl(issuer, *[leaf] * listed, extension=x509.DeltaCRLIndicator(1)))
    site.web[url] = crl(issuer, delta_url=delta)
    assert our_standing(site, leaf) == (R if listed else G)


@pytest.mark.parametrize("other", ["foreign", "expired", "revoked", "constrained"])
def test_every_path_is_tried_whatever_the_order(site, other):
    url = site.web.put()
    options = {
        "foreign": {},
        "expired": {"days": (-9, -2)},
        "revoked": {"crl": url},
        "constrained": {"extensions": [permits(EMAIL("other.test"))]},
    }[other]
    parent = pki.authority("Foreign", key=key(3)) if other == "foreign" else site.root
    good, bad = site.root.intermediate(key=key(0)), parent.intermediate(key=key(0), **options)
    site.web[url] = crl(site.root, bad)
    leaf = good.issue("m.test", key=key(2))
    assert not accepts(site.soft, leaf, bad, parent)
    # A signature sorts its certificates, so the order is given where it is kept.
    for order in itertools.permutations([good, bad]):
        pinned = pki.save(b"".join(party.pem for party in [leaf, *order, parent]))
        site.soft.run("peer", "add", "m.test", "--smtp", "127.0.0.1:1", "--cert", pinned)
        site.soft.run("check", site.soft.address("alice"), MIA)
    site.soft.run("peer", "remove", "m.test")
    assert accepts(site.soft, leaf, bad, good, parent)
    if other == "foreign":
        assert openssl_verify(site, leaf, others=[bad, good, parent]).returncode != 0
        assert "| Two cross-certificates of one CA |" in MANUAL


def test_a_mesh_of_cross_certificates_is_searched_within_a_bound(site):
    stranger = pki.authority("Mesh 0", key=key(0))
    twin = pki.authority("Mesh 1", key=key(1))
    mesh = [twin.intermediate(common_name="Mesh 0", key=key(0)) for _ in range(15)]
    mesh += [stranger.intermediate(common_name="Mesh 1", key=key(1)) for _ in range(15)]
    assert not accepts(site.soft, stranger.issue("m.test", key=key(2)), *mesh)


def test_an_incomplete_chain_of_our_own_is_named_by_import_check_and_config_check(world):
    a, peer = world.hisp(), world.mock()
    a.federate(peer)
    own = peer.ca.intermediate().issue("a.test")

    def words_after_importing(file):
        imported = a.run("cert", "import", "a.test", file, "--key", own.key_file)
        return [imported.err, a.run("check", "alice@a.test", MIA).out, a.run("config", "check").out]

    a.run("cert", "remove", a.list("cert")[0]["id"])
    assert all(
        "is incomplete" in text and "can write" not in text
        for text in words_after_importing(own.cert_file)
    )
    expired = peer.ca.intermediate(key=own.issuers[0].key, days=(-9, -2))
    assert "is incomplete" in words_after_importing(pki.save(own.pem + expired.pem))[0]
    with_intermediate = pki.save(own.pem + own.issuers[0].pem)
    assert not any("is incomplete" in text for text in words_after_importing(with_intermediate))
