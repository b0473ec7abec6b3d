"""Trust bundles, and warnings of expiry."""

import csv
import re

import pytest

from harness import openssl, pki
from harness.client import eventually
from harness.mail import mail
from harness.paths import outside
from harness.pki import bundle_of
from harness.world import ALICE, MIA


def signed(content, signer, *options):
    return openssl.sign(content, signer, "-nodetach", "-outform", "DER", *options)


def from_bundles(hisp):
    return {row["fingerprint"] for row in hisp.list("anchor") if row["bundle"]}


def test_every_outside_bundle_loads_or_is_refused_as_its_source_says(world):
    folder, a, web = outside("direct"), world.hisp(), world.web()
    with (folder / "SOURCES.tsv").open() as table:
        expected = {row["file"]: row["expected"] for row in csv.DictReader(table, delimiter="\t")}
    files = sorted((folder / "bundles").iterdir())
    assert len(files) == 7
    for file in files:
        url, says = web.put(file.read_bytes()), expected[f"bundles/{file.name}"]
        if "refused" in says:
            assert "not a trust bundle" in a.run("bundle", "add", "a.test", url, code=1).err
            continue
        a.run("bundle", "add", "a.test", url)
        assert len(from_bundles(a)) == int(re.search(r"(\d+) (certificates|anchors)", says)[1])
        a.run("bundle", "remove", "a.test", url)
    assert a.list("bundle") == [] and from_bundles(a) == set()


def test_a_scheduled_refresh_brings_trust_and_takes_it_away(world):
    a, peer, web = world.hisp(trust__bundle_refresh="1s"), world.mock(), world.web()
    other = pki.authority("Other")
    url = web.put(bundle_of(other))
    a.route_to(peer)
    a.run("bundle", "add", "a.test", url)
    alice = a.start().user("alice")

    def can_send():
        return alice.send(mail(ALICE, MIA)).status == 201

    assert not can_send()
    web[url] = bundle_of(other, peer.ca, encoding=pki.PEM)
    eventually(can_send)

    for fault, words in [(500, "HTTP 500"), (b"<html>", "not a trust bundle")]:
        web[url] = fault
        eventually(lambda: words in a.list("bundle")[0]["last_error"])
        eventually(lambda: words in a.log_file.read_text())
        assert words in a.run("config", "check").out
        assert words in a.run("bundle", "refresh", code=1).err
        assert can_send()

    web[url] = bundle_of(other)
    eventually(lambda: not can_send())
    assert peer.ca.fingerprint[:16] in a.list("audit", "--event", "anchor.removed")[0]["detail"]


def test_a_signer_is_demanded_at_each_fetch(world):
    a, web = world.hisp(), world.web()
    ca, first, second = pki.authority(), pki.authority("First"), pki.authority("Second")
    publisher = ca.issue("trust.test")
    good = signed(bundle_of(first), publisher)
    url = web.put(good)
    a.run("bundle", "add", "a.test", url, "--signer", publisher.cert_file)
    assert from_bundles(a) == {first.fingerprint}

    content = bundle_of(second)
    twin = ca.issue("trust.test", serial=publisher.certificate.serial_number)
    for page, words in [
        (content, "not signed"),
        (signed(content, ca.issue("trust.test")), "another certificate"),
        (signed(content, twin), "another certificate"),
        (good.replace(b"First", b"Worst"), "damaged"),
        (signed(content, publisher, "-md", "sha1"), "too weak"),
        (signed(b"words", publisher), "not a trust bundle"),
    ]:
        web[url] = page
        assert words in a.run("bundle", "refresh", "a.test", url, code=1).err
        assert (
            words
            in a.run("bundle", "add", "a.test", url, "--signer", publisher.cert_file, code=1).err
        )
        assert from_bundles(a) == {first.fingerprint}
    web[url] = openssl.sign(content, publisher, "-nodetach", "-outform", "PEM")
    a.run("bundle", "refresh", "a.test")
    assert from_bundles(a) == {second.fingerprint}


def test_a_bundle_serves_its_domain_and_direction_alone(world):
    a, peer = world.hisp(), world.mock()
    a.run("domain", "add", "c.test")
    carl, file = a.add_user("carl@c.test"), pki.save(bundle_of(peer.ca))
    a.route_to(peer)
    a.run("bundle", "add", "a.test", file, "--incoming-only")
    a.start()

    def accepts(address):
        sealed = openssl.seal(mail(MIA, address), peer.identity, a.cert_file(address.split("@")[1]))
        return a.anonymous.post(address, sealed).status == 201

    assert accepts(ALICE) and not accepts(carl.user)
    assert a.user("alice").send(mail(ALICE, MIA)).problem == (403, "certificate_untrusted")
    assert "bundle remove" in a.run("anchor", "remove", "a.test", peer.ca_file, code=1).err
    a.trust(peer.ca_file)
    assert "still" in a.run("anchor", "remove", "a.test", peer.ca_file).err
    a.run("bundle", "remove", "a.test", file)
    assert not accepts(ALICE)

    a.run("bundle", "add", "c.test", file)
    a.run("user", "remove", carl.user)
    a.run("domain", "remove", "c.test")
    assert a.list("bundle") == [] and from_bundles(a) == set()


def test_a_bundle_has_to_come_by_a_way_that_can_be_trusted(world):
    a, server, web = world.hisp(), world.mock(), world.web()
    add = ["bundle", "add", "a.test"]
    assert "plain HTTP" in a.run(*add, "http://trust.test/x.p7b", code=1).err
    assert "not usable" in a.run(*add, "ftp://trust.test/x.p7b", code=1).err
    server.on_delivery = lambda seen: (200, {}, bundle_of(server.ca))
    assert "not accepted" in a.run(*add, server.url, code=1).err
    a.run(*add, server.url, "--tls-ca", server.ca_file)
    server.on_delivery = lambda seen: (302, {"Location": web.put(bundle_of(server.ca))}, b"")
    assert "less safe" in a.run("bundle", "refresh", code=1).err
    assert world.dns.asked == web.asked == []


@pytest.mark.parametrize("days, warned", [(29, True), (31, False)])
def test_an_expiry_within_30_days_is_warned_of(world, days, warned):
    a = world.hisp()
    lasting = {"days": (-1, days)}
    parties = [pki.authority("Own", **lasting), pki.authority("Bundled", **lasting)]
    parties.append(pki.authority().issue(ALICE, **lasting))
    a.trust(parties[0].cert_file)
    a.run("bundle", "add", "a.test", pki.save(bundle_of(parties[1])))
    a.import_identity(ALICE, parties[2])
    a.run("cert", "issue", "--tls", "--days", days)
    a.start().trust((soon := pki.authority("Soon", days=(-1, 1))).cert_file)
    eventually(lambda: soon.fingerprint[:16] in a.log_file.read_text())
    for text in (a.run("config", "check").out, a.log_file.read_text()):
        for words in [*(party.fingerprint[:16] for party in parties), "The TLS certificate"]:
            assert text.count(words) == warned
