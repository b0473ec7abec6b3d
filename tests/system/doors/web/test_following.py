"""The messages about the patient who is open in a FHIRcast topic."""

import io
import xml.etree.ElementTree as ElementTree
import zipfile

import pytest
from harness import fhir, soap
from harness.api import Api, attachment
from harness.client import endpoint, eventually
from harness.fhircast import announce, new_topic, resource
from harness.paths import outside
from harness.raw_store import RawStore
from harness.world import ALICE, ANNA

pytestmark = [pytest.mark.quick, pytest.mark.threads]


def cda(mrn, root="1.2.3", body=""):
    role = f'<patientRole><id root="{root}" extension="{mrn}"/></patientRole>'
    start = '<?xml version="1.0"?><ClinicalDocument xmlns="urn:hl7-org:v3">'
    return f"{start}<recordTarget>{role}</recordTarget>{body}</ClinicalDocument>".encode()


def xdm(mrn, authority="^^^&1.2.3&ISO"):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        writer.writestr(
            "IHE_XDM/S/METADATA.XML",
            soap.envelope(soap.submission(soap.entry(mrn + authority))),
        )
        writer.writestr("IHE_XDM/S/doc.pdf", "%PDF-")
    return archive.getvalue()


def send(user, to, subject, content, name="note.xml"):
    assert (
        Api(user).send(to, subject=subject, attachments=[attachment(name, content)]).status == 201
    )


def opening(user, value, system=fhir.MRN):
    """Gives a topic in which that patient is open."""
    topic = new_topic()
    announce(
        user,
        topic,
        "Patient-open",
        resource("Patient", identifier=[{"system": system, "value": value}]),
    )
    return topic


def following(user, topic, **query):
    return Api(user).get(f"/mailboxes/{user.user}/following", topic=topic, **query)


def subjects(user, topic):
    return [row["subject"] for row in following(user, topic)["items"]]


def test_documents_packages_and_notifications_are_found_by_the_identifier(cast):
    alice, anna, mrn = cast.alice, cast.anna, fhir.new_mrn()
    send(anna, ALICE, "Other authority", cda(mrn, "1.2.4"))
    send(
        anna,
        ALICE,
        "Only mentioned",
        cda("1", body=f'<author><id root="1.2.3" extension="{mrn}"/></author>'),
    )
    send(anna, ALICE, "No authority", xdm(mrn, ""), "package.zip")
    send(anna, ALICE, "Unknown", cda(mrn).replace(b"<id ", b'<id nullFlavor="UNK" '))
    send(anna, ANNA, "Not hers", cda(mrn))
    send(anna, ALICE, "C-CDA", cda(mrn, body="<text>&nbsp;<br></text>"))
    send(anna, ALICE, "Package", xdm(mrn), "package.zip")
    send(alice, [ANNA, "carl@c.test"], "Sent", cda(mrn).decode().encode("utf-16"))
    soap.call(
        anna,
        endpoint(ALICE),
        soap.notify(soap.submission(soap.entry(f"{mrn}^^^&1.2.3&ISO", title="SOAP"))),
    )
    status = {
        "resourceType": "SubscriptionStatus",
        "type": "event-notification",
        "subscription": {"reference": "s"},
    }
    fhir.call(
        anna,
        "POST",
        endpoint(ALICE),
        {
            "resourceType": "Bundle",
            "entry": [{"resource": status}, {"resource": fhir.document(mrn, "FHIR")}],
        },
    )
    topic = opening(anna, mrn)
    expected = [
        "Document notification: FHIR",
        "Document notification for Zoë Müller: SOAP",
        "Sent",
        "Package XDM/1.0/DDM",
        "C-CDA",
    ]
    eventually(lambda: subjects(alice, topic) == expected)
    assert (
        subjects(alice, opening(anna, mrn, None)) == []
        and following(cast.carl, topic)["patient"] is None
    )

    state = following(alice, topic)
    assert following(alice, topic, known=state["version"]) is None
    Api(alice).do("DELETE", state["items"][-1]["href"])
    assert len(following(alice, topic, known=state["version"])["items"]) == 4
    announce(anna, topic, "Patient-close", resource("Patient"))
    assert (following(alice, topic)["patient"], subjects(alice, topic)) == (None, [])


def test_the_number_at_the_source_counts_and_a_made_up_one_does_not(cast):
    alice, mrn, ssn = cast.alice, fhir.new_mrn(), "2.16.840.1.113883.4.1"
    send(alice, ALICE, "Nobody", cda("999-99-9999", ssn))
    send(alice, ALICE, "Somebody", cda("078-05-1120", ssn))
    slot = soap.slot("sourcePatientId", f"{mrn}^^^&1.2.3&ISO")
    entry = soap.entry("9^^^&1.9&ISO").replace(">", ">" + slot, 1)
    soap.call(cast.anna, endpoint(ALICE), soap.notify(soap.submission(entry)))
    at_source, real, made_up = opening(alice, mrn), *(
        opening(alice, number, "http://hl7.org/fhir/sid/us-ssn")
        for number in ("078-05-1120", "999-99-9999")
    )
    eventually(lambda: subjects(alice, at_source) and subjects(alice, real) == ["Somebody"])
    assert subjects(alice, made_up) == []


def test_the_patient_is_followed_through_encounters_and_studies(cast):
    alice, topic = cast.alice, new_topic()
    ann, encounter = resource("Patient", name=[{"text": "Ann"}]), resource("Encounter")
    hers, anothers = (
        resource("ImagingStudy", subject={"reference": f"Patient/{n}"}) for n in (1, 2)
    )
    for name, context, expected in [
        ("Patient-open", [ann], "Ann"),
        ("Encounter-open", [encounter, ann], "Ann"),
        ("Encounter-close", [encounter, ann], "Ann"),
        ("ImagingStudy-open", [hers], "Ann"),
        ("ImagingStudy-open", [anothers], None),
        ("Encounter-open", [encounter, ann], "Ann"),
        ("Patient-close", [ann], None),
        ("Patient-open", [ann], "Ann"),
        ("Home-open", [], None),
    ]:
        announce(alice, topic, name, *context)
        assert (following(alice, topic)["patient"] or {}).get("name") == expected, name


def test_outside_documents_are_found(cast):
    for file in sorted(outside("ccda").glob("*.xml")):
        id = ElementTree.parse(file).find("{*}recordTarget/{*}patientRole/{*}id")
        send(cast.anna, ALICE, file.name, file.read_bytes())
        topic = opening(cast.alice, id.get("extension"), "urn:oid:" + id.get("root"))
        eventually(lambda: file.name in subjects(cast.alice, topic))


def test_older_mail_is_indexed_and_the_index_goes_with_it(world):
    a, mrn = world.hisp().start(), fhir.new_mrn()
    alice = a.user("alice")
    send(alice, ALICE, "Before", cda(mrn))
    a.restart(fhircast__enabled="true")
    topic = opening(alice, mrn)
    (found,) = eventually(lambda: following(alice, topic)["items"])
    assert mrn.encode() not in (a.directory / "store/data.mdb").read_bytes()
    for box in ("inbox", "sent"):
        Api(alice).do("DELETE", f"{found['href']}?box={box}")
    a.stop()
    assert RawStore(a).under(b"patient") == [b"patient-index"]
