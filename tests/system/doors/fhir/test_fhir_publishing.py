"""ITI-111, the filters, and one engine behind SOAP and FHIR."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import broker, soap
from harness.client import endpoint
from harness.fhir import ALL_DOCUMENTS, ALL_SETS, FHIR_XML, LOINC, MRN, R4, R4B, SETS
from harness.fhir import about, call, document, entry_url, judged, listen, new_mrn, outcome
from harness.fhir import patient, publish, submission_set, transaction, validate
from harness.paths import outside
from harness.world import ALICE

FIRST = {"reference": entry_url(0)}


def cx(mrn):
    return f"{mrn}^^^&1.2.3&ISO"


def statuses(reply):
    return [entry["response"]["status"] for entry in reply.json["entry"]]


def without_stamps(resource):
    return {name: value for name, value in resource.items() if name not in ("id", "meta")}


@pytest.mark.quick
def test_what_is_published_is_read_back_with_its_references_resolved(fhir_hub):
    members = {"entry": [{"item": {"reference": entry_url(2)}}]}
    bundle = transaction(
        patient(new_mrn()),
        submission_set(FIRST) | members,
        document(FIRST),
        submission_set(FIRST, "folder"),
    )
    reply = call(fhir_hub.pat, "POST", R4 + "/", bundle)
    assert statuses(reply) == ["201 Created"] * 4
    locations = [entry["response"]["location"] for entry in validate([reply.body])[0]["entry"]]
    expected = json.dumps([entry["resource"] for entry in bundle["entry"]])
    for number, location in enumerate(locations):
        expected = expected.replace(entry_url(number), location)
    assert [
        without_stamps(fhir_hub.sue.get(f"{R4B}/{location}").json) for location in locations
    ] == json.loads(expected)
    assert fhir_hub.a.list("audit", "--event", "metadata.read")[0]["actor"] == fhir_hub.sue.user


def test_another_domain_sees_and_hears_nothing(fhir_hub):
    fhir_hub.a.run("domain", "add", "c.test")
    carl, mrn = fhir_hub.a.add_user("carl@c.test", *broker.ROLES), new_mrn()
    heard = listen(fhir_hub, topic=ALL_DOCUMENTS, user=carl)
    for location in publish(fhir_hub.pat, {**patient(mrn), "id": mrn}, document(FIRST)):
        assert outcome(carl.get(f"{R4}/{location}")) == (404, "not_found")
        assert fhir_hub.a.user("alice").get(f"{R4}/{location}").status == 403
    call(carl, "DELETE", f"{R4}/Patient/{mrn}")
    assert heard.count() == 0 and fhir_hub.sue.get(f"{R4}/Patient/{mrn}").status == 200


def test_an_outside_document_comes_back_the_same_through_json_and_xml(fhir_hub):
    theirs = without_stamps(
        json.loads(outside("dsubm/examples/hl7-r4b-documentreference-example.json").read_text())
    )
    (in_xml,) = judged([transaction(theirs)])
    reply = call(fhir_hub.pat, "POST", R4, in_xml["xml"], FHIR_XML, Accept="application/fhir+json")
    for location in [
        reply.json["entry"][0]["response"]["location"],
        *publish(fhir_hub.pat, theirs),
    ]:
        read = validate(
            [fhir_hub.sue.get(f"{R4}/{location}", type).body for type in (None, FHIR_XML)]
        )
        for resource in read:
            assert without_stamps(resource) | {"text": None} == theirs | {"text": None}
            assert "Generated Narrative" in resource["text"]["div"]


@pytest.mark.parametrize(
    "bad, words",
    [
        (document("1", status="new"), "entry[1].resource.status has to be one of"),
        (document("1", content=None), "needs the element content"),
        (document("1", date="2026-02-30T00:00:00Z"), "date is not a valid instant"),
        (document("1", category={"text": "x"}), "has to be an array"),
        (
            document(
                "1",
                text={
                    "status": "generated",
                    "div": '<div xmlns="http://www.w3.org/1999/xhtml"><script/></div>',
                },
            ),
            "xhtml",
        ),
        (document("1", id="7"), "needs the method POST"),
        (document("x" * 300), "256 characters"),
        (document({"reference": entry_url(9)}), "no entry of the Bundle"),
        (submission_set("1", "shopping"), "neither submissionset nor folder"),
        ({"resourceType": "Binary"}, "does not take"),
    ],
)
@pytest.mark.quick
def test_a_bundle_is_all_or_nothing(fhir_hub, bad, words):
    mrn = new_mrn()
    heard = listen(fhir_hub, about(mrn))
    reply = call(fhir_hub.pat, "POST", R4, transaction(document(mrn), bad))
    assert (
        outcome(reply) == (400, "invalid_resource")
        and words in reply.json["issue"][0]["diagnostics"]
    )
    assert heard.count() == 0


def test_a_publish_that_is_named_can_be_repeated(fhir_hub):
    mrn = new_mrn()
    heard = listen(fhir_hub, about(mrn))
    named = [publish(fhir_hub.pat, document(mrn), Idempotency_Key="k") for _ in range(2)]
    assert named[0] == named[1] and heard.count() == 1
    assert publish(fhir_hub.pat, document(mrn)) != publish(fhir_hub.pat, document(mrn))
    assert heard.count() == 3


DOCUMENT_FILTERS = {
    "type=11488-4": 1,
    f"type={LOINC}|11488-4": 1,
    "type=urn:oid:2.16.840.1.113883.6.1|11488-4": 1,
    "type=http://other.test|11488-4": 0,
    "type=x,11488-4": 1,
    "type=11488-4&category=x": 0,
    "category=urn:oid:9.8|category": 1,
    "category=event": 0,
    "event=event&event=a\\,b": 1,
    "event=a": 0,
    "facility=facility": 1,
    "format=format": 1,
    "security-label=security-label": 1,
    "setting=setting": 1,
    "status=current": 1,
    "status=superseded": 0,
    "author.family=o'h": 1,
    "author.family=Hara": 0,
    "author.given=RENÉE": 1,
    "author.given=Ann": 1,
    "author.given=O": 0,
    "author=Practitioner/7": 1,
    "author=Practitioner/8": 0,
}
SET_FILTERS = {
    "code=submissionset": 1,
    "sourceId=urn:oid:1.2.6": 1,
    "sourceId=1.2.9": 0,
    "source.family=Ito": 1,
    "source.given=Ito": 0,
    "intendedRecipient=Practitioner/5": 1,
    "intendedRecipient=Practitioner/6": 0,
}


@pytest.mark.parametrize(
    "type, topics, filters",
    [
        ("DocumentReference", [{}, {"topic": ALL_DOCUMENTS}], DOCUMENT_FILTERS),
        ("List", [{"topic": SETS}, {"topic": ALL_SETS}], SET_FILTERS),
    ],
)
def test_each_filter_of_each_topic(fhir_hub, type, topics, filters):
    mrn = new_mrn()
    for_one = {
        text: listen(fhir_hub, about(mrn, type), f"{type}?{text}", **topics[0]) for text in filters
    }
    for_all = {text: listen(fhir_hub, f"{type}?{text}", **topics[1]) for text in filters}
    for subject in (mrn, new_mrn()):
        publish(
            fhir_hub.pat,
            submission_set(subject),
            document(subject),
            submission_set(subject, "folder"),
        )
    assert {text: heard.count() for text, heard in for_one.items()} == filters
    assert {text: heard.count() / 2 for text, heard in for_all.items()} == filters
    for heard in for_all.values():
        heard.switch("off")


def test_a_patient_is_known_by_their_record_and_by_each_identifier(fhir_hub):
    mrn, pat = new_mrn(), fhir_hub.pat
    names = [
        f"patient=Patient/{mrn}",
        f"patient={fhir_hub.a.url}{R4B}/Patient/{mrn}",
        f"patient.identifier={mrn}",
        f"patient.identifier=http://ehr.test/ids|e{mrn}",
    ]
    wrong = [f"patient.identifier=urn:oid:1.2.4|{mrn}", f"patient=https://other.test/Patient/{mrn}"]
    listeners = [listen(fhir_hub, "DocumentReference?" + text) for text in names + wrong]
    record = transaction({**patient(mrn), "id": mrn})
    assert [statuses(call(pat, "POST", R4, record)) for _ in range(2)] == [
        ["201 Created"],
        ["200 OK"],
    ]
    publish(pat, document({"reference": f"Patient/{mrn}"}))
    assert [heard.count() for heard in listeners] == [1, 1, 1, 1, 0, 0]
    soap.publish(pat, soap.entry(cx(mrn)))
    assert listeners[0].count() == 2

    conditional = transaction(patient(mrn), document(FIRST))
    conditional["entry"][0]["request"]["ifNoneExist"] = f"identifier={MRN}|{mrn}"
    assert call(pat, "POST", R4, conditional).json["entry"][0]["response"] == {
        "status": "200 OK",
        "location": f"Patient/{mrn}",
    }
    publish(pat, {**patient(new_mrn()), "id": mrn})
    soap.publish(pat, soap.entry(cx(mrn)))
    assert listeners[0].count() == 3
    assert (
        call(pat, "DELETE", f"{R4}/Patient/{mrn}").status == 204
        and pat.get(f"{R4}/Patient/{mrn}").status == 404
    )


def test_patients_who_share_an_identifier_are_kept_apart(fhir_hub):
    policy, twins = new_mrn(), [new_mrn(), new_mrn()]
    for id in twins:
        publish(fhir_hub.pat, {**patient(policy), "id": id})
    listeners = [listen(fhir_hub, f"DocumentReference?patient=Patient/{id}") for id in twins]
    publish(fhir_hub.pat, document({"reference": f"Patient/{twins[0]}"}))
    assert [heard.count() for heard in listeners] == [1, 0]


def test_conditional_creates_at_once_make_one_patient(fhir_hub):
    mrn = new_mrn()
    for _ in range(2):
        publish(fhir_hub.pat, patient(mrn))
    bundle = transaction(patient(mrn))
    bundle["entry"][0]["request"]["ifNoneExist"] = f"identifier={MRN}|{mrn}"

    def create(_):
        reply = call(fhir_hub.a.user("pat"), "POST", R4, bundle)
        return reply.json["entry"][0]["response"]["location"]

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(create, range(16)))) == 1


def test_a_small_bundle_cannot_make_much(fhir_hub):
    large = {**patient("1"), "name": [{"family": "x" * 1_000_000}]}
    bundle = transaction(large, document("1", author=[FIRST] * 5000))
    assert outcome(call(fhir_hub.pat, "POST", R4, bundle)) == (413, "message_too_large")
    status = {
        "resourceType": "SubscriptionStatus",
        "type": "event-notification",
        "subscription": {"reference": "s"},
    }
    bundle["entry"].insert(0, {"resource": status})
    assert outcome(call(fhir_hub.pat, "POST", endpoint(ALICE), bundle)) == (
        413,
        "message_too_large",
    )


def test_a_domain_that_is_removed_takes_its_patients_along(fhir_hub):
    a = fhir_hub.a

    def host():
        a.run("domain", "add", "gone.test")
        return a.add_user("pat@gone.test", "--role", "publisher")

    first = host()
    publish(first, {**patient("1"), "id": "p"})
    assert first.get(R4 + "/Patient/p").status == 200
    a.run("user", "remove", first.user)
    a.run("domain", "remove", "gone.test")
    assert host().get(R4 + "/Patient/p").status == 404


def test_a_soap_subscriber_gets_the_identifier_and_the_scheme_that_they_know(fhir_hub):
    mrn, other = new_mrn(), new_mrn()
    person = patient(mrn)
    person["identifier"] = [
        {"system": "http://hl7.org/fhir/sid/us-ssn", "value": "078051120"},
        *person["identifier"],
        {"system": MRN, "value": other},
    ]
    heard = broker.listen(fhir_hub, soap.query(cx(other), ("TypeCode", "('11488-4^^LOINC')")))
    publish(fhir_hub.pat, person, document(FIRST))
    (entry,) = heard()
    assert soap.find_all(entry, "r:ExternalIdentifier")[0].get("value") == cx(other)
    slots = {
        slot.get("name"): slot[0][0].text
        for slot in soap.find_all(entry, "r:ExtrinsicObject/r:Slot")
    }
    assert slots["sourcePatientId"] == cx(mrn)


@pytest.mark.quick
def test_a_soap_publish_notifies_fhir_subscribers(fhir_hub):
    mrn = new_mrn()
    documents = listen(
        fhir_hub, about(mrn) + "&category=ClassCode&author.family=O'Hara", content="full-resource"
    )
    sets = listen(
        fhir_hub,
        about(mrn, "List") + "&sourceId=urn:oid:1.2.6",
        topic=SETS,
        content="full-resource",
        type=FHIR_XML,
    )
    soap.publish(fhir_hub.pat, soap.entry(cx(mrn)), soap.submission_set(cx(mrn)))
    entry, listing = (
        bundle["entry"][1] for bundle in validate(documents.bodies()[1:] + sets.bodies()[1:])
    )
    found, (author, person) = entry["resource"], entry["resource"]["contained"]
    assert found == fhir_hub.sue.get(entry["fullUrl"]).json
    assert found["subject"] == {"identifier": {"system": MRN, "value": mrn}}
    assert found["masterIdentifier"] == {"system": "urn:oid:1.2.5", "value": "doc"}
    assert found["content"][0]["attachment"] == {
        "contentType": "text/xml",
        "title": "Echo für Zoë",
        "creation": "2026-03-02T09:15:00Z",
    }
    context = found["context"]
    concepts = [
        found["category"][0],
        found["type"],
        context["practiceSetting"],
        context["facilityType"],
        context["event"][0],
        found["securityLabel"][0],
    ]
    assert [one["coding"][0]["code"] for one in concepts] + [
        found["content"][0]["format"]["code"]
    ] == list(soap.SCHEMES)
    assert (
        author["name"] == [{"family": "O'Hara", "given": ["Renée"]}]
        and person["birthDate"] == "1984-02-29"
    )
    assert listing["resource"]["entry"] == [
        {"item": {"reference": f"DocumentReference/{found['id']}"}}
    ]
    assert listing["resource"]["extension"][0]["valueIdentifier"]["value"] == "urn:oid:1.2.6"


def test_outside_registrations_become_valid_fhir(fhir_hub):
    listeners = [
        listen(fhir_hub, topic=topic, content="full-resource")
        for topic in (ALL_DOCUMENTS, ALL_SETS)
    ]
    login = [
        "--user",
        fhir_hub.pat.user,
        "--tls-ca",
        fhir_hub.a.ca_file,
        "--password-stdin",
    ]
    files = [file for file in outside("dsub/register").iterdir() if "Response" not in file.name]
    for file in files:
        fhir_hub.a.run(
            "dsub", "publish", fhir_hub.a.url + "/dsub/publish", file, *login, input="correct horse"
        )
    for heard in listeners:
        assert len(validate(heard.bodies()[1:])) == len(files)
        heard.switch("off")


def test_a_fhir_publish_notifies_soap_subscribers(fhir_hub):
    mrn = new_mrn()
    slots = [
        ("TypeCode", "('11488-4^^2.16.840.1.113883.6.1')"),
        ("ClassCode", "('category^^9.8')"),
        ("AuthorPerson", "('%O''Hara^Ren%')"),
    ]
    full, minimal = (
        broker.listen(fhir_hub, soap.query(cx(mrn), *slots), topic)
        for topic in ("FullDocumentEntry", "MinimalDocumentEntry")
    )
    sets = broker.listen(
        fhir_hub,
        soap.query(cx(mrn), ("SourceId", "('1.2.6')"), id=soap.SETS),
        "SubmissionSetMetadata",
    )
    other = broker.listen(fhir_hub, soap.query(cx(mrn), ("TypeCode", "('x^^y')")))
    location = publish(fhir_hub.pat, patient(mrn), submission_set(FIRST), document(FIRST))[2]
    (entry,), (reference,), (package,) = full(), minimal(), sets()
    assert other() == [] and soap.ids_in(entry) == soap.ids_in(reference, "r:ObjectRef") == [
        "urn:uuid:" + location.split("/")[1]
    ]
    values = {
        slot.get("name"): [value.text for value in slot[0]]
        for slot in soap.find_all(entry, "r:ExtrinsicObject/r:Slot")
    }
    assert (values["creationTime"], values["hash"], values["size"]) == (
        ["20260302091500"],
        ["000102"],
        ["11"],
    )
    assert {"PID-5|Müller^Zoë", "PID-7|19840229", "PID-8|F"} <= set(values["sourcePatientInfo"])
    assert [found.get("value") for found in soap.find_all(entry, "r:ExternalIdentifier")] == [
        cx(mrn),
        "1.2.5",
    ]
    assert [found.get("value") for found in soap.find_all(package, "r:ExternalIdentifier")] == [
        cx(mrn),
        "1.2.7",
        "1.2.6",
    ]
    soap.validate([entry, reference, package])
