"""Parties and contracts, from the file and from slapd."""

import json
import shutil
from types import SimpleNamespace

import pytest
from harness.hisp import run
from harness.mhs import (
    ACTOR,
    ASIDS,
    FORWARD,
    HUB,
    RECEIVER,
    RELIABLE,
    SENDER,
    SERVICE,
    User,
    Wire,
    acknowledgment,
    answer,
    contracts,
    hl7,
    known,
    mhs_node,
    own,
    package,
    post,
    write_directory,
)
from harness.sds import Sds
from harness.world import LOOPBACK

pytestmark = pytest.mark.threads


def handler(party, action, url, service=SERVICE, **more):
    return {
        "objectClass": "nhsMhs",
        "nhsMhsPartyKey": party,
        "nhsMhsSvcIA": f"{service}:{action}",
        "nhsMhsCPAId": "CPA-" + action,
        "nhsMhsEndPoint": url,
        "nhsMhsRetries": "2",
        "nhsMhsRetryInterval": "PT0.2S",
        "nhsMhsPersistDuration": "PT5M",
        "nhsMhsAckRequested": "always",
        "nhsMhsDuplicateElimination": "always",
        "nhsMhsSyncReplyMode": "MSHSignalsOnly",
        **more,
    }


def registered(url, **more):
    system = {
        "objectClass": "nhsAs",
        "uniqueIdentifier": ASIDS[RECEIVER],
        "nhsMhsPartyKey": RECEIVER,
        "nhsIDCode": "A12345",
        "nhsAsClient": "CLIENT1",
        "nhsAsSvcIA": [f"{SERVICE}:{action}" for action in (RELIABLE, FORWARD)],
    }
    return [
        system,
        {**system, "uniqueIdentifier": "1", "nhsMhsPartyKey": "OTHER-4", "nhsAsSvcIA": "urn:other"},
        handler(RECEIVER, RELIABLE, url + "/direct", **more),
        handler(RECEIVER, FORWARD, url + "/direct", nhsMhsActor=ACTOR + "nextMSH"),
        handler(HUB, "ReliableIntermediary", url + "/hub", "urn:nhs:names:services:tms"),
        handler(SENDER, RELIABLE, url, nhsMhsActor="ignored", **more),
        {"objectClass": "nhsOrg", "nhsIDCode": "BRANCH1", "nhsParentOrgCode": "A12345"},
        {"objectClass": "nhsOrg", "nhsIDCode": "LOOP1", "nhsParentOrgCode": "LOOP1"},
    ]


@pytest.fixture
def site(world):
    far = world.mock()
    far.on_delivery = lambda seen: answer(acknowledgment(Wire(seen).id))
    sds = world.keep(Sds(far.ca.tls("127.0.0.1")))
    settings = {"mhs__sds": "ldaps://" + sds.endpoint, "mhs__tls_ca": far.ca_file, "mhs__via": HUB}
    a = mhs_node(world, "a.test", ["alice"], **settings, **LOOPBACK)
    write_directory(a, [own(SENDER, "alice@a.test"), known(HUB, speaks_for="*")], [])
    sds.client_ca = a.ca_file
    sds.serve(registered(far.url))
    return SimpleNamespace(a=a, far=far, sds=sds, alice=User(a.user("alice")))


def lookup(site, *options, action=RELIABLE, **expected):
    return site.a.run("mhs", "lookup", action, "--service", SERVICE, *options, **expected)


def test_sds_leads_from_an_organisation_to_its_system_party_and_contract(site):
    for code in ("A12345", "CLIENT1", "BRANCH1"):
        assert json.loads(lookup(site, "--organisation", code, "--json").out) == {
            "party": RECEIVER,
            "asid": ASIDS[RECEIVER],
            "cpa_id": "CPA-" + RELIABLE,
            "pattern": "reliable",
            "duplicate_elimination": True,
            "retries": 2,
            "retry_interval": "200ms",
            "persist_duration": "5m",
            "via": "",
            "endpoint": site.far.url + "/direct",
        }
    assert site.far.url + "/hub" in lookup(site, "--asid", ASIDS[RECEIVER], action=FORWARD).out
    for code in ("NONE", "LOOP1", "*", "A12345)(objectClass=*"):
        assert "No system" in lookup(site, "--organisation", code, code=1).err


def test_sds_is_verified_and_is_shown_our_certificate(site):
    for setting in ("mhs.tls_ca=ca.pem", "tls.client_certificate=off"):
        assert "SDS cannot" in lookup(site, "--to", RECEIVER, "--set", setting, code=1).err
    result = site.a.run("config", "check", "--set", "mhs.sds=ldap://192.0.2.1", code=1)
    assert "ldaps://" in result.err


def test_an_answer_of_sds_is_cached_and_asked_again_after_a_failure(site):
    site.a.start()
    site.alice.await_state(site.alice.send(RELIABLE), "accepted")
    site.sds.serve(registered(site.far.url + "/moved", nhsMhsCPAId="CPA-new"))
    site.alice.await_state(site.alice.send(RELIABLE), "accepted")
    works = site.far.on_delivery
    site.far.on_delivery = lambda seen: works(seen) if "moved" in seen.path else 503
    site.alice.await_state(site.alice.send(RELIABLE), "accepted")
    assert [(seen.path, Wire(seen)["//eb:CPAId"]) for seen in site.far.deliveries] == [
        *[("/direct", "CPA-" + RELIABLE)] * 3,
        ("/moved/direct", "CPA-new"),
    ]


def test_while_sds_is_away_its_last_answer_serves_and_nothing_else_is_guessed(site):
    site.a.start(mhs__sds_cache="1ms")
    site.alice.await_state(site.alice.send(RELIABLE), "accepted")
    site.sds.stop()
    site.alice.await_state(site.alice.send(RELIABLE), "accepted")
    reply = site.alice.order("/mhs/messages", payload=hl7(FORWARD))
    assert reply.problem == (502, "peer_unavailable")
    wire = Wire(post(site.a, package(sender=RECEIVER, to=SENDER), HUB))
    assert wire["//eb:Error/@eb:severity"] == "Warning"


def test_a_receiver_asks_sds_again_before_it_refuses_a_cpa_id(site):
    def verdict(cpa):
        payload = hl7(RELIABLE, ASIDS[RECEIVER], ASIDS[SENDER])
        text = package(payload=payload, sender=RECEIVER, to=SENDER, cpa=cpa)
        return Wire(post(site.a, text, HUB)).verdict

    site.a.start()
    assert verdict("CPA-" + RELIABLE) == "Acknowledgment"
    site.sds.serve(registered(site.far.url, nhsMhsCPAId="CPA-new"))
    assert (verdict("CPA-new"), verdict("CPA-0")) == ("Acknowledgment", "ValueNotRecognized")


def test_an_endpoint_from_sds_has_to_pass_the_guard(site):
    site.a.start(network__allow="[]")
    status = site.alice.await_state(site.alice.send(RELIABLE), "failed")
    assert status["code"] == "address_not_allowed" and site.far.connections == 0


def test_a_backup_has_the_file_and_the_certificates(world, tmp_path):
    a = mhs_node(world, "a.test", ["alice"], mhs__tls_ca="spine.pem")
    for name in ("spine.pem", "party.pem"):
        shutil.copy(a.ca_file, a.directory / name)
    write_directory(a, [known(RECEIVER, certificate="party.pem")], [])
    a.run("backup", tmp_path / "backup")
    key, restored = a.directory / "master.key", tmp_path / "restored"
    run("restore", tmp_path / "backup", "--master-key", key, "--dir", restored)
    for name in ("mhs.toml", "spine.pem", "party.pem"):
        assert (restored / name).read_bytes() == (a.directory / name).read_bytes()


def test_a_mistake_in_the_file_is_named(world):
    a = mhs_node(world, "a.test", ["alice"])
    assert "mhs.toml" in a.run("serve", code=1).err
    party, (contract, *_) = known(RECEIVER), contracts()
    for parties, terms, words in [
        ([party], [{**contract, "retrys": 1}], "line 5"),
        ([party], [{**contract, "retry_interval": 60}], "PT1M"),
        ([party], [{**contract, "ack_requested": True}], "perMessage"),
        ([party], [{**contract, "ack_requested": ""}], "perMessage"),
        ([party], [{**contract, "actor": "next"}], "nextMSH"),
        ([party], [{**contract, "sync_reply_mode": "ResponseOnly"}], "MSHSignalsOnly"),
        ([party], [{**contract, "cpa_id": ""}], "cpa_id"),
        ([party], [{**contract, "provider": "http://192.0.2.1/"}], "this machine"),
        ([party], [contract, contract], "twice"),
        ([], [contract], "[[party]]"),
        ([party, {"id": RECEIVER.lower()}], [], "twice"),
        ([party, {**party, "id": HUB}], [], "ASID"),
        ([{**party, "endpoint": "http://127.0.0.1/"}], [], "https"),
        ([{**party, "certificate": "none.pem"}], [], "none.pem"),
    ]:
        write_directory(a, parties, terms)
        assert words in a.run("config", "check", code=1).err
    write_directory(a, [own(SENDER, "nobody@a.test")], [])
    assert "nobody@a.test" in a.run("config", "check").out
