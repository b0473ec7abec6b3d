"""The audit trail, as rsyslog receives it."""

import base64
import xml.etree.ElementTree as ElementTree
from collections import Counter

import pytest

from harness import pki
from harness.client import PASSWORD, endpoint, eventually
from harness.daemons import Rsyslog
from harness.mail import mail
from harness.soap import BROKER, call, entry, new_patient, notify, publish, query, settle
from harness.soap import submission, submission_set, subscribe, subscription, validate
from harness.world import ALICE, ANNA, BOB, QUICK_RETRIES, World

PATIENT = new_patient()


def audited_by(syslog, ca):
    return {"audit__syslog": syslog.endpoint, "audit__syslog_tls_ca": ca.cert_file, **QUICK_RETRIES}


def exported(syslog, hisp, count):
    eventually(lambda: len(syslog.lines()) >= count)
    settle(hisp)
    return [line.split("\ufeff")[1].encode() for line in syslog.lines()]


def kind_of(text):
    """The transaction, the event, its action and outcome, and the role that has our process id."""
    root = ElementTree.fromstring(text)
    event = root.find("EventIdentification")
    return (
        event.find("EventTypeCode").get("csd-code"),
        event.find("EventID").get("originalText"),
        event.get("EventActionCode"),
        event.get("EventOutcomeIndicator"),
        root.find("ActiveParticipant[@AlternativeUserID]/RoleIDCode").get("originalText"),
    )


EXPECTED = {
    ("ITI-52", "Query", "C", "0", "Source"): 1,
    ("ITI-52", "Query", "C", "0", "Destination"): 1,
    ("ITI-52", "Query", "C", "4", "Destination"): 1,
    ("ITI-52", "Query", "D", "0", "Source"): 1,
    ("ITI-52", "Query", "D", "0", "Destination"): 1,
    ("ITI-54", "Export", "R", "0", "Source"): 1,
    ("ITI-54", "Export", "R", "0", "Destination"): 1,
    ("ITI-53", "Export", "R", "0", "Source"): 2,
    ("ITI-53", "Import", "C", "0", "Destination"): 1,
    ("direct", "Export", "R", "0", "Source"): 3,
    ("direct", "Export", "R", "8", "Source"): 1,
    ("direct", "Import", "C", "0", "Destination"): 2,
}


@pytest.fixture(scope="module")
def trail(tmp_path_factory):
    """One of each transaction, in each of its roles."""
    with World(tmp_path_factory.mktemp("trail")) as world:
        syslog, ca, peer = world.keep(Rsyslog()), pki.authority(), world.mock()
        a, b = world.pair(**BROKER)
        a.federate(peer)
        syslog.serve(ca.tls("127.0.0.1"), a.ca_file, "a.test")
        a.restart(**audited_by(syslog, ca))
        a.run("user", "roles", ALICE, "--role", "subscriber", "--role", "publisher")
        alice = a.user("alice")

        def dsub(*arguments):
            login = ["--user", ALICE, "--password-stdin", "--tls-ca", a.ca_file]
            return a.run("dsub", *arguments, *login, input=PASSWORD).out.strip()

        url = dsub(
            "subscribe", a.url + "/dsub/subscribe", "--consumer", peer.url, "--patient", PATIENT
        )
        call(alice, "/dsub/subscribe", subscription(peer.url, query(None)))
        text = notify(submission(entry(PATIENT), submission_set(PATIENT)))
        dsub("publish", a.url + "/dsub/publish", pki.save(text.encode()))
        dsub("unsubscribe", url)
        call(alice, endpoint(ANNA), notify(submission(entry(PATIENT))))
        alice.send(mail(ALICE, BOB, subject="Top secret"))
        b.user("bob").send(mail(BOB, ALICE))
        settle(a)
        peer.answer_in_turn(400)
        alice.send(mail(ALICE, "mia@m.test"))
        yield a, syslog, exported(syslog, a, sum(EXPECTED.values()))


@pytest.mark.quick
def test_each_transaction_reaches_rsyslog_once(trail):
    a, syslog, messages = trail
    assert Counter(map(kind_of, messages)) == EXPECTED
    assert {line.split(" \ufeff")[0] for line in syslog.lines()} == {"85 a.test hisp IHE+RFC-3881"}
    assert not any(b"Top secret" in text or b"Echo" in text for text in messages)


@pytest.mark.quick
def test_the_messages_are_valid(trail):
    validate(trail[2], "atna/dicom2017c.xsd")


@pytest.mark.quick
def test_the_messages_name_participants_patients_documents_and_the_filter(trail):
    a, _, messages = trail

    def first(*kind):
        return ElementTree.fromstring(next(text for text in messages if kind_of(text) == kind))

    def objects(root):
        return {
            (found.get("ParticipantObjectTypeCodeRole"), found.get("ParticipantObjectID"))
            for found in root.iter("ParticipantObjectIdentification")
        }

    subscribing = first("ITI-52", "Query", "C", "0", "Destination")
    source, destination = subscribing.findall("ActiveParticipant")
    assert (source.get("UserName"), source.get("UserIsRequestor")) == (ALICE, "true")
    assert (source.get("NetworkAccessPointID"), source.get("NetworkAccessPointTypeCode")) == (
        "127.0.0.1",
        "2",
    )
    assert destination.get("UserID") == a.url + "/dsub/subscribe"
    assert destination.get("AlternativeUserID") == str(a.process.pid)
    for root in (subscribing, first("ITI-52", "Query", "D", "0", "Destination")):
        assert objects(root) == {("1", PATIENT), ("24", None)}
        filter = ElementTree.fromstring(
            base64.b64decode(root.findtext(".//ParticipantObjectQuery"))
        )
        assert filter.tag.endswith("}Filter") and PATIENT in "".join(filter.itertext())
    relayed = first("ITI-53", "Import", "C", "0", "Destination")
    assert relayed.findtext(".//ParticipantObjectName") == "urn:oid:9.9"
    assert relayed.findall("ActiveParticipant")[2].get("UserID") == ALICE
    for root in (relayed, first("ITI-53", "Export", "R", "0", "Source")):
        assert objects(root) == {("1", PATIENT), ("3", "1.2.5^doc")}


def test_records_wait_for_a_repository_that_is_down_or_refuses_us(world):
    syslog, ca = world.keep(Rsyslog()), pki.authority()
    a = world.hisp(**BROKER, **audited_by(syslog, ca), delivery__give_up="500ms").start()
    pat = a.add_user("pat", "--role", "publisher", "--role", "subscriber")
    subscribe(pat, "mailto:" + ALICE, query(new_patient()))
    patients = [PATIENT] * 70 + [new_patient() for _ in range(30)]
    publish(pat, *(entry(patient, f"doc{number}") for number, patient in enumerate(patients)))
    eventually(lambda: "event=attempt." in a.log_file.read_text())
    for tls, client_ca, name in [
        (pki.authority().tls("127.0.0.1"), a.ca_file, "a.test"),
        (ca.tls("127.0.0.1"), ca.cert_file, "a.test"),
        (ca.tls("127.0.0.1"), a.ca_file, "other.test"),
    ]:
        a.kill()
        syslog.serve(tls, client_ca, name)
        attempts = a.log_file.read_text().count("has not taken the records")
        a.start()
        eventually(lambda: a.log_file.read_text().count("has not taken the records") > attempts + 1)
    assert syslog.lines() == []
    syslog.serve(ca.tls("127.0.0.1"), a.ca_file, "a.test")
    eventually(lambda: "doc99" in "".join(syslog.lines()))
    roots = [*map(ElementTree.fromstring, exported(syslog, a, 1))]
    assert {len(root.findall("*[@ParticipantObjectTypeCodeRole='1']")) for root in roots} == {1}
    reports = ".//*[@ParticipantObjectTypeCodeRole='3']"
    named = [found.get("ParticipantObjectID") for root in roots for found in root.findall(reports)]
    assert named == [f"1.2.5^doc{number}" for number in range(100)]
