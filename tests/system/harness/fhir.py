"""FHIR resources as dictionaries, and a broker whose notifications a test listens to."""

import json
import subprocess
import uuid
import xml.etree.ElementTree as ElementTree
from types import SimpleNamespace

from .broker import broker_in
from .client import PATIENCE, eventually
from .paths import ROOT
from .soap import settle

FHIR_JSON, FHIR_XML = "application/fhir+json", "application/fhir+xml"
BACKPORT = "http://hl7.org/fhir/uv/subscriptions-backport/StructureDefinition/backport-"
TOPICS = "https://profiles.ihe.net/ITI/DSUBm/SubscriptionTopic/DSUBm-SubscriptionTopic-"
MHD = "https://profiles.ihe.net/ITI/MHD/"
DOCUMENTS, ALL_DOCUMENTS = "DocumentReference-PatientDependent", "DocumentReference-MultiPatient"
SETS, ALL_SETS = "SubmissionSet-PatientDependent", "SubmissionSet-MultiPatient"
MRN, LOINC = "urn:oid:1.2.3", "http://loinc.org"
R4, R4B = "/fhir/r4", "/fhir/r4b"


def fhir_broker_in(world, *arguments, **settings):
    return broker_in(world, *arguments, **{"fhir__enabled": "true", **settings})


def call(client, method, path, resource=None, type=FHIR_JSON, **headers):
    body = json.dumps(resource) if isinstance(resource, dict) else resource
    body = body.encode() if isinstance(body, str) else body
    return client.request(method, path, body, Content_Type=body and type, **headers)


def outcome(reply):
    """The HTTP status, and the reason in the OperationOutcome."""
    assert reply.headers.get_content_type() == FHIR_JSON, reply
    (issue,) = reply.json["issue"]
    assert reply.json["resourceType"] == "OperationOutcome" and issue["diagnostics"]
    return reply.status, issue["details"]["coding"][0]["code"]


def extension(name, **value):
    return {"url": BACKPORT + name, **value}


def subscription(endpoint, *filters, topic=DOCUMENTS, content="id-only", type=FHIR_JSON, **more):
    """`more` has `headers`, `end`, and the numbers of the channel such as `max_count`."""
    channel = {"type": "rest-hook", "endpoint": endpoint, "payload": type}
    channel["_payload"] = {"extension": [extension("payload-content", valueCode=content)]}
    channel["header"], end = more.pop("headers", []), more.pop("end", None)
    channel["extension"] = [
        extension(k.replace("_", "-"), valueUnsignedInt=v) for k, v in more.items()
    ]
    criteria = {"extension": [extension("filter-criteria", valueString=text) for text in filters]}
    resource = {"resourceType": "Subscription", "status": "requested", "reason": "Care", "end": end}
    return {**resource, "criteria": TOPICS + topic, "_criteria": criteria, "channel": channel}


def new_mrn():
    return uuid.uuid4().hex


def about(mrn, type="DocumentReference"):
    return f"{type}?patient.identifier={MRN}|{mrn}"


def concept(code, system="urn:oid:9.8"):
    return {"coding": [{"system": system, "code": code, "display": f"Name of {code}"}]}


def patient(mrn):
    identifiers = [
        {"system": "http://ehr.test/ids", "value": f"e{mrn}"},
        {"system": MRN, "value": mrn},
    ]
    names = [{"family": "Müller", "given": ["Zoë"]}]
    return {
        "resourceType": "Patient",
        "identifier": identifiers,
        "name": names,
        "gender": "female",
        "birthDate": "1984-02-29",
    }


def document(subject, title="Echo für Zoë", **more):
    """`subject` is an MRN or a Reference. Each coded element has its own name as its code."""
    author = {
        "resourceType": "Practitioner",
        "id": "a",
        "name": [{"family": "O'Hara", "given": ["Renée", "Ann"]}],
    }
    attachment = {
        "contentType": "text/xml",
        "title": title,
        "size": 11,
        "hash": "AAEC",
        "creation": "2026-03-02T10:15:00+01:00",
    }
    return {
        "resourceType": "DocumentReference",
        "contained": [author],
        "masterIdentifier": {"system": "urn:ietf:rfc:3986", "value": "urn:oid:1.2.5"},
        "status": "current",
        "type": concept("11488-4", LOINC),
        "category": [concept("category")],
        "subject": reference_to(subject),
        "author": [{"reference": "#a"}, {"reference": "Practitioner/7"}],
        "securityLabel": [concept("security-label")],
        "content": [{"attachment": attachment, "format": concept("format")["coding"][0]}],
        "context": {
            "event": [concept("event"), concept("a,b")],
            "facilityType": concept("facility"),
            "practiceSetting": concept("setting"),
        },
        **more,
    }


def reference_to(subject):
    return (
        {"identifier": {"system": MRN, "value": subject}} if isinstance(subject, str) else subject
    )


def submission_set(subject, code="submissionset"):
    source = {
        "resourceType": "Practitioner",
        "id": "s",
        "name": [{"family": "Ito", "given": ["Ken"]}],
    }
    return {
        "resourceType": "List",
        "contained": [source],
        "extension": [
            {
                "url": MHD + "StructureDefinition/ihe-sourceId",
                "valueIdentifier": {"value": "urn:oid:1.2.6"},
            },
            {
                "url": MHD + "StructureDefinition/ihe-intendedRecipient",
                "valueReference": {"reference": "Practitioner/5", "display": "Jones"},
            },
        ],
        "identifier": [{"use": "usual", "system": "urn:ietf:rfc:3986", "value": "urn:oid:1.2.7"}],
        "status": "current",
        "mode": "working",
        "code": concept(code, MHD + "CodeSystem/MHDlistTypes"),
        "subject": reference_to(subject),
        "date": "2026-03-02",
        "source": {"reference": "#s"},
    }


def entry_url(number):
    return f"urn:uuid:00000000-0000-4000-8000-{number:012}"


def transaction(*resources):
    """A resource with an id is PUT."""

    def entry(number, resource):
        type, id = resource["resourceType"], resource.get("id")
        request = (
            {"method": "PUT", "url": f"{type}/{id}"} if id else {"method": "POST", "url": type}
        )
        return {"fullUrl": entry_url(number), "resource": resource, "request": request}

    return {
        "resourceType": "Bundle",
        "type": "transaction",
        "entry": [entry(*pair) for pair in enumerate(resources)],
    }


def publish(client, *resources, base=R4, **headers):
    """Gives the locations."""
    reply = call(client, "POST", base, transaction(*resources), **headers)
    assert reply.status == 200 and reply.json["type"] == "transaction-response", reply
    return [entry["response"]["location"] for entry in reply.json["entry"]]


def judged(texts):
    """What npm's `fhir` makes of each: `resource`, `errors` and `xml`."""
    texts = [json.dumps(text) if isinstance(text, dict) else text.decode() for text in texts]
    command = ["node", ROOT / "tests/system/node/validate.js"]
    result = subprocess.run(
        command, input=json.dumps(texts), capture_output=True, text=True, timeout=PATIENCE
    )
    assert texts and result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def validate(texts):
    """Gives them as dictionaries."""
    results = judged(texts)
    assert [result["errors"] for result in results] == [[]] * len(texts)
    return [result["resource"] for result in results]


def status_in(bundle):
    """The first entry in the form of R4B, whichever it has."""
    resource = bundle["entry"][0]["resource"]
    if resource["resourceType"] == "SubscriptionStatus":
        return resource

    def fields(parameters):
        found = {}
        for parameter in parameters:
            first, *rest = parameter["name"].split("-")
            name = first + "".join(word.title() for word in rest)
            (value,) = (value for key, value in parameter.items() if key != "name")
            if name in ("notificationEvent", "additionalContext", "error"):
                found.setdefault(name, []).append(fields(value) if "part" in parameter else value)
            else:
                found[name] = value
        return found

    return fields(resource["parameter"])


def gist(bundle):
    """The type, the status, the counter and the numbers of the events."""
    status = status_in(bundle)
    numbers = [int(event["eventNumber"]) for event in status.get("notificationEvent", [])]
    return status["type"], status["status"], int(status["eventsSinceSubscriptionStart"]), numbers


def xml_names(element):
    return [child.tag.split("}")[1] for child in element]


def xml_at(text, path):
    return ElementTree.fromstring(text).find(path, {"": "http://hl7.org/fhir"})


class Listener(SimpleNamespace):
    """One Subscription, with what its recipient is sent."""

    def read(self):
        return self.user.get(self.url).json

    def await_status(self, status):
        eventually(lambda: self.read()["status"] == status)
        return self

    def switch(self, status, user=None, **changes):
        return call(
            user or self.user, "PUT", self.url, {**self.read(), "status": status, **changes}
        )

    def seen(self):
        return [seen for seen in self.hub.consumer.deliveries if seen.path == self.path]

    def bodies(self):
        """Once nothing more will come."""
        settle(self.hub.a)
        return [seen.body for seen in self.seen()]

    def bundles(self):
        return [json.loads(body) for body in self.bodies()]

    def gists(self):
        return [gist(bundle) for bundle in self.bundles()]

    def events(self, query=""):
        return self.user.get(f"{self.url}/$events?{query}").json

    def count(self):
        return gist(self.user.get(self.url + "/$status").json)[2]


def request_subscription(hub, *filters, user=None, base=R4, **options):
    path, user = f"/{uuid.uuid4()}", user or hub.sue
    reply = call(
        user,
        "POST",
        base + "/Subscription",
        subscription(hub.consumer.url + path, *filters, **options),
    )
    assert (reply.status, reply.json["status"]) == (201, "requested"), reply
    return Listener(hub=hub, user=user, path=path, url=reply.location, id=reply.json["id"])


def listen(hub, *filters, **options):
    return request_subscription(hub, *filters, **options).await_status("active")
