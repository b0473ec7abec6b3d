import base64
import subprocess

import feedparser
import pytest
from cryptography import x509

from harness import pki
from harness.client import JSON, basic, endpoint
from harness.mail import mail
from harness.paths import outside
from harness.world import ALICE, ANNA, BOB

pytestmark = pytest.mark.quick

ATOM_TYPE = "application/atom+xml"
CERTS = endpoint(ALICE, "certs")


def published(hisp, address):
    listed = hisp.anonymous.get(endpoint(address, "certs"), JSON).json["certificates"]
    return [base64.b64decode(certificate["der"]) for certificate in listed]


def test_feed_has_one_entry_with_der_content_for_each_certificate(net):
    reply = net.a.anonymous.get(CERTS, ATOM_TYPE)
    assert (reply.status, reply.headers["Content-Type"]) == (200, ATOM_TYPE)
    (content,) = reply.body.split(b'<content type="application/pkix-cert">')[1:]
    der = base64.b64decode(content.split(b"<")[0])
    assert x509.load_der_x509_certificate(der).public_bytes(pki.PEM) == net.a_cert.read_bytes()
    assert published(net.a, ALICE) == [der]
    assert reply.links("a:link", "self") == [net.a.url + CERTS]


@pytest.mark.parametrize("authorization", [basic(ALICE, "wrong"), "Bearer nonsense", "?"])
def test_certs_are_never_authenticated(net, authorization):
    reply = net.a.client(authorization=authorization).get(CERTS)
    assert (reply.status, reply.body) == (200, net.a.anonymous.get(CERTS).body)


@pytest.mark.parametrize("address", ["nobody@a.test", BOB])
def test_certs_of_an_address_that_is_not_here(net, address):
    assert net.a.anonymous.get(endpoint(address, "certs")).status == 404


def test_feed_shows_own_then_domain_then_intermediates_and_nothing_expired(world):
    a = world.hisp().start()
    (of_domain,) = published(a, ALICE)
    intermediate = pki.authority().intermediate()
    own, expired = intermediate.issue(ALICE), intermediate.issue(ALICE, days=(-9, -2))
    a.import_identity(ALICE, own)
    a.import_identity(ALICE, expired)
    assert published(a, ALICE) == [own.der, of_domain, intermediate.der]


@pytest.fixture(scope="module")
def feeds(net):
    awkward = "=?utf-8?q?=3Cb=3E_=26_=5D=5D=3E_=01_=C3=A9?="
    for subject in ["", awkward, "plain"]:
        assert net.anna.send(mail(ANNA, ALICE, subject=subject)).status == 201
    return {
        "certs": net.a.anonymous.get(CERTS).body,
        "empty": net.anna.get(endpoint(ANNA)).body,
        "paged": net.alice.get(endpoint(ALICE) + "?limit=2").body,
        "whole": net.alice.get(endpoint(ALICE)).body,
    }


def test_feeds_validate_against_the_atom_schema(feeds):
    files = [pki.save(document, ".xml") for document in feeds.values()]
    result = subprocess.run(["jing", outside("atom/atom.rng"), *files], capture_output=True)
    assert (result.returncode, result.stdout) == (0, b"")


def test_feeds_parse_in_feedparser(feeds):
    parsed = {name: feedparser.parse(document) for name, document in feeds.items()}
    assert {(feed.bozo, feed.version) for feed in parsed.values()} == {(False, "atom10")}
    assert [len(feed.entries) for feed in parsed.values()] == [1, 0, 2, 3]
    titles = [entry.title for entry in parsed["whole"].entries]
    assert titles == ["plain", "<b> & ]]> \ufffd é", "(no subject)"]
    assert parsed["whole"].entries[0].author_detail.email == ANNA
