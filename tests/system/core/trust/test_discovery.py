"""Certificates in the DNS and in LDAP, against NSD and slapd."""

import json
import socket
from types import SimpleNamespace

import pytest

from harness import openssl, pki
from harness.client import eventually, message_path
from harness.daemons import cert_record, ldap_record, url_record
from harness.hisp import reserve_port
from harness.mail import mail
from harness.mock_dns import SERVFAIL, SILENCE
from harness.revocation import crl
from harness.smtp_client import deliver
from harness.world import ALICE, BOB, LOOPBACK, MIA, QUICK_RETRIES, World

PLACES = ["dns/address", "dns/domain", "ldap/address", "ldap/domain"]


class Cases:
    """Each case has a domain of its own, in which the address is `x`."""

    def __init__(self, world):
        self.ca, self.web, self.dead = pki.authority(), world.web(), reserve_port()
        self.servers = {name: world.slapd() for name in ("main", "second", "empty", "broken")}
        self.entries = {name: [] for name in self.servers}
        self.records, self.right = [], {}

    def publish(self, case, place, server="main", issuer=None, right=False, **options):
        directory, level = place.split("/")
        name = f"x@{case}.test" if level == "address" else f"{case}.test"
        party = (issuer or self.ca).issue(name, **options)
        if directory == "dns":
            self.records.append(cert_record(name, party))
        elif directory == "url":
            self.records.append(url_record(name, self.web.put(party.der)))
        else:
            self.entries[server].append((name, party))
        if right:
            self.right[case] = party
        return party

    def name_servers(self, case, *servers):
        for name, priority, weight in servers or [("main", 0, 0)]:
            port = self.dead.getsockname()[1] if name == "dead" else self.servers[name].port
            self.records.append(ldap_record(f"{case}.test", port, priority, weight))


def set_up_dcdt(cases):
    expired = {"days": (-20, -10)}
    for number, place in enumerate(PLACES, 1):
        for other in PLACES:
            cases.publish(f"d{number}", other, **({"right": True} if other == place else expired))
        cases.publish(f"d{number + 4}", place, **expired)
        cases.name_servers(f"d{number}")
        cases.name_servers(f"d{number + 4}")
    cases.publish("d9", "dns/address", right=True, days=(-30, 30))
    cases.publish("d9", "dns/address", **expired)
    cases.publish("d10", "ldap/address", right=True)
    cases.name_servers("d10", ("dead", 0, 0), ("main", 1, 0))
    cases.publish("d12", "ldap/address")
    cases.name_servers("d12", ("dead", 0, 0))
    cases.name_servers("d13")
    assert len(cases.publish("d14", "dns/address", right=True, key=pki.rsa_key(3072)).der) > 512
    for case, servers in [
        ("d15", [("main", 1, 100), ("second", 0, 0)]),
        ("d16", [("main", 0, 0), ("second", 0, 100)]),
    ]:
        cases.publish(case, "ldap/address")
        cases.publish(case, "ldap/address", "second", right=True, days=(-30, 30))
        cases.name_servers(case, *servers)
    url = cases.web.put()
    cases.publish("d17", "dns/address", right=True, crl=url, days=(-30, 30))
    revoked = [cases.publish("d17", "dns/address", crl=url) for _ in range(2)]
    cases.web[url] = crl(cases.ca, *revoked)
    middle = cases.ca.intermediate()
    cases.publish("d18", "dns/address", issuer=middle, right=True, aia=cases.web.put(middle.der))


def set_up_others(cases):
    cases.publish("three", "ldap/address", right=True)
    cases.name_servers("three", ("dead", 0, 0), ("empty", 1, 0), ("main", 2, 0))
    cases.publish("stale", "ldap/address", days=(-20, -10))
    cases.publish("stale", "ldap/address", "second", right=True)
    cases.name_servers("stale", ("main", 0, 0), ("second", 1, 0))
    cases.publish("ipkix", "url/address", right=True)
    for case, ending in [("uri", ""), ("terminated", "\0")]:
        cases.right[case] = party = cases.ca.issue(f"{case}.test")
        cases.records.append(url_record(f"{case}.test", cases.web.put(party.der) + ending, "URI"))
    for level in ("address", "domain"):
        cases.publish(level, f"ldap/{level}", "broken", right=True)
        cases.name_servers(level, ("broken", 0, 0))
    cases.publish("order", "dns/address", right=True, days=(-30, 30))
    cases.publish("order", "dns/domain")
    cases.publish("unusable", "dns/address", issuer=pki.authority("Stranger"))
    cases.publish("unusable", "dns/address", usage=["digital_signature"])
    cases.publish("unusable", "dns/domain", right=True)
    cases.records += ["x.unusable.test. CERT PKIX 0 0 AAAA", "x.unusable.test. CERT PGP 0 0 AAAA"]
    cases.right["alias"] = cases.ca.issue("x@alias.test")
    cases.records += [
        "x.alias.test. CNAME real.test.",
        cert_record("real.test", cases.right["alias"]),
    ]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with World(tmp_path_factory.mktemp("site")) as world:
        cases, sink = Cases(world), world.smtp_mock()
        set_up_dcdt(cases)
        set_up_others(cases)
        for name, server in cases.servers.items():
            server.serve(*cases.entries[name], broken=name == "broken")
        domains = {*cases.right, *(f"d{number}" for number in range(1, 19))} - {"d11"}
        world.dns = world.nsd(*cases.records, *(f"{d}.test. MX 0 loopback.test." for d in domains))
        a = world.hisp(smtp__mx_port=sink.port, **LOOPBACK)
        a.trust(cases.ca.cert_file)
        yield SimpleNamespace(a=a.start(), alice=a.user("alice"), sink=sink, right=cases.right)


def assert_found(site, case):
    message = mail(ALICE, f"x@{case}.test")
    assert site.alice.send(message).status == 202
    (received,) = [r for r in site.sink.received if r.recipient == message.to]
    assert openssl.unseal(received.data, site.right[case], site.a.ca_file) == message.raw


@pytest.mark.parametrize("number", [1, 2, 3, 4, 9, 10, 14, 15, 16, 17, 18])
def test_dcdt_the_right_certificate_is_used(site, number):
    assert_found(site, f"d{number}")


@pytest.mark.parametrize("number", [5, 6, 7, 8, 11, 12, 13])
def test_dcdt_nothing_is_sent(site, number):
    message = mail(ALICE, f"x@d{number}.test")
    reply = site.alice.send(message)
    if number == 12:
        assert reply.status == 202
        assert "LDAP server" in site.alice.status(message)["retry"]["detail"]
    else:
        assert reply.problem == (403, "certificate_expired" if number < 9 else "no_certificate")
    assert not [r for r in site.sink.received if r.recipient == message.to]


@pytest.mark.parametrize(
    "case", ["three", "stale", "ipkix", "uri", "terminated", "order", "unusable", "alias"]
)
def test_the_search_goes_in_order_and_as_far_as_it_has_to(site, case):
    assert_found(site, case)


@pytest.mark.parametrize("case", ["address", "domain"])
def test_a_naming_context_that_fails_does_not_spoil_the_others(site, case):
    assert "Operations error" in site.a.run("check", ALICE, f"x@{case}.test").out
    assert_found(site, case)


@pytest.mark.parametrize("name", ["*", "x*", '"x)(mail=*"', "x" * 64])
def test_an_address_is_no_pattern(site, name):
    assert site.alice.send(mail(ALICE, f"{name}@d10.test")).status == 202
    output = site.a.run("check", ALICE, f"{name}@d15.test", code=1).out
    assert "No certificate is published" in output and "1 certificate(s) in" not in output


def test_check_shows_each_step(site):
    def steps(case, code=0):
        rows = json.loads(site.a.run("check", ALICE, f"x@{case}.test", "--json", code=code).out)
        return [f"{row['result']} {row['step']}: {row['detail']}" for row in rows]

    def shows(lines, *wanted):
        remaining = iter(lines)
        return all(any(text in line for line in remaining) for text in wanted)

    assert shows(
        steps("d4"),
        "in the DNS at x.d4.test",
        "expired on",
        "in the DNS at d4.test",
        "in LDAP for x@d4.test at loopback.test",
        "in LDAP for d4.test",
        "ok chain: CN=d4.test",
        "ok selection",
        "ok route: SMTP to loopback.test",
    )
    assert shows(steps("d17"), "certificate_revoked", "certificate_revoked", "ok revocation")
    assert shows(steps("d18"), "ok issuer: http://", "<- CN=Intermediate <- CN=Test CA")
    assert shows(steps("d12", 1), "failed discovery: The LDAP server loopback.test")
    assert shows(steps("d5", 1), "Its holder has to renew it")


def test_the_guard_covers_ldap_and_urls(site):
    for case in ("d3", "ipkix"):
        guarded = ["--set", "network.allow=127.0.9.9"]
        output = site.a.run("check", ALICE, f"x@{case}.test", *guarded, code=1).out
        assert "no public IP address" in output


@pytest.mark.quick
def test_the_records_of_hisp_dns_let_a_second_hisp_find_us(world):
    port = reserve_port()
    number = port.getsockname()[1]
    world.dns = world.nsd()
    a, b = (
        world.hisp(domain, [user], smtp__listen=f"{ip}:{number}", smtp__mx_port=number, **LOOPBACK)
        for domain, user, ip in [("a.test", "alice", "127.0.0.2"), ("b.test", "bob", "127.0.0.3")]
    )
    odd = b.add_user("o'neil+x.y")
    own = pki.authority().intermediate().issue(odd.user)
    b.import_identity(odd.user, own)
    a.trust(own.issuers[1].cert_file)
    a.trust(b.ca_file)
    b.trust(a.ca_file)
    world.dns.serve(*(hisp.run("dns", hisp.domain).out for hisp in (a, b)))
    alice = a.start().user("alice")
    b.start()
    for recipient in (b.user("bob"), odd):
        message = mail(ALICE, recipient.user)
        alice.send(message)
        alice.await_state(message, "accepted")
        assert recipient.get(message_path(message)).body == message.raw
        recipient.mark(message)
        alice.await_state(message, "read")
    assert own.fingerprint[:16] in a.run("check", ALICE, odd.user).out.split("encrypt to")[1]
    assert a.list("peer") == b.list("peer") == []
    assert alice.send(mail(ALICE, "nobody@b.test")).problem == (404, "unknown_recipient")

    rows = json.loads(a.run("dns", "a.test", "--mx", "mail.test", "--json").out)
    assert [(row["type"], row["data"][:13]) for row in rows] == [
        ("MX", "10 mail.test."),
        ("CERT", "PKIX 0 0 MIID"),
    ]
    assert "not hosted" in a.run("dns", "b.test", code=1).err


def test_an_answer_is_kept_for_its_ttl_unless_the_server_refuses_it(world):
    peer = world.smtp_mock()
    old, new = peer.identity, peer.ca.issue("m.test")
    world.dns = world.nsd(cert_record("m.test", old))
    a = world.hisp(smtp__smarthost=peer.endpoint)
    a.trust(peer.ca.cert_file)
    alice = a.start().user("alice")
    alice.send(mail(ALICE, MIA))
    world.dns.serve(cert_record("m.test", new, ttl=0))
    refusals = ["550 5.7.1 Cannot decrypt"]
    peer.script["message"] = lambda _: refusals and refusals.pop()
    alice.send(mail(ALICE, MIA))
    world.dns.serve(cert_record("m.test", old))
    alice.send(mail(ALICE, MIA))
    for received, party in zip(peer.received, [old, old, new, old], strict=True):
        assert openssl.unseal(received.data, party, a.ca_file)


@pytest.mark.parametrize("fault", [SERVFAIL, SILENCE])
def test_no_answer_from_the_dns_is_temporary(world, fault):
    world.dns.names[MIA.replace("@", ".")] = fault
    alice, message = world.hisp(**QUICK_RETRIES).start().user("alice"), mail(ALICE, MIA)
    assert alice.send(message).status == 202
    assert "DNS gave no answer" in eventually(lambda: alice.status(message).get("retry"))["detail"]
    world.dns.names.clear()
    alice.await_state(message, "failed")
    assert alice.status(message)["code"] == "no_certificate" and len(alice.notices()) == 1


def test_the_domain_does_not_stand_in_while_the_address_gives_no_answer(world):
    peer = world.smtp_mock()
    own = peer.ca.issue(MIA)
    records = [cert_record("m.test", peer.identity)]
    world.dns = world.nsd().serve(*records, failing="mia.m.test")
    a = world.hisp(smtp__smarthost=peer.endpoint, **QUICK_RETRIES)
    a.trust(peer.ca.cert_file)
    alice, message = a.start().user("alice"), mail(ALICE, MIA)
    assert alice.send(message).status == 202
    assert "DNS gave no answer" in eventually(lambda: alice.status(message).get("retry"))["detail"]
    world.dns.serve(*records, cert_record(MIA, own))
    (received,) = eventually(lambda: peer.received)
    assert openssl.unseal(received.data, own, a.ca_file) == message.raw


def test_a_stalled_ldap_server_holds_up_nobody_else(world):
    with socket.create_server(("127.0.0.1", 0)) as stalled:
        world.dns = world.nsd(ldap_record("b.test", stalled.getsockname()[1]))
        alice = world.hisp(**LOOPBACK).start().user("alice")
        for number in range(20):
            assert alice.send(mail(ALICE, f"{number}{BOB}"), Prefer="respond-async").status == 202
        with stalled.accept()[0] as connection:
            connection.sendall(b"\x30\x82\x10\x00\x02")
            assert alice.send(mail(ALICE, ALICE)).status == 201


def test_a_signature_without_its_certificate_waits_for_the_dns(world):
    sender = pki.authority().issue(MIA)
    world.dns = world.nsd()
    world.dns.stop()
    a = world.hisp()
    a.trust(sender.issuers[0].cert_file)
    sealed = openssl.seal(mail(MIA, ALICE), sender, a.cert_file(), "-nocerts", chain=False)
    assert deliver(a.start(), sealed, ALICE)[0] == 451
    world.dns.serve()
    assert deliver(a, sealed, ALICE)[0] == 550
    world.dns.serve(cert_record(MIA, sender))
    assert deliver(a, sealed, ALICE)[0] == 250
