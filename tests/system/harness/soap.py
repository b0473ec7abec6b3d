"""DSUB messages, written as text and read with Python's standard library."""

import subprocess
import uuid
import xml.etree.ElementTree as ElementTree
from xml.sax.saxutils import escape

from .client import JSON, endpoint, eventually
from .mail import parse
from .paths import outside
from .pki import save

SOAP = "application/soap+xml"
SIMPLE = "http://docs.oasis-open.org/wsn/t-1/TopicExpression/Simple"
ACTIONS = "http://docs.oasis-open.org/wsn/bw-2/"
NS = {
    "e": "http://www.w3.org/2003/05/soap-envelope",
    "wsa": "http://www.w3.org/2005/08/addressing",
    "n": "http://docs.oasis-open.org/wsn/b-2",
    "r": "urn:oasis:names:tc:ebxml-regrep:xsd:rim:3.0",
    "l": "urn:oasis:names:tc:ebxml-regrep:xsd:lcm:3.0",
    "x": "urn:ihe:iti:xds-b:2007",
    "i": "urn:ihe:iti:dsub:2009",
}
ENTRIES, SETS = "aa2332d0-f8fe-11e0-be50-0800200c9a66", "fbede94e-dbdc-4f6b-bc1f-d730e677cece"
ALL_ENTRIES, ALL_SETS = (
    "742790e0-aba6-43d6-9f1f-e43ed9790b79",
    "868cad3d-ec09-4565-b66c-1be10d034399",
)
SCHEMES = {
    "ClassCode": "41a5887f-8865-4c09-adf7-e362475b143a",
    "TypeCode": "f0306f51-975f-434e-a61c-c59651d33983",
    "PracticeSettingCode": "cccf5598-8b07-4b77-a05e-ae952c785ead",
    "HealthcareFacilityTypeCode": "f33fb8ac-18af-42cc-ae0e-ed0b0bdb91e1",
    "EventCodeList": "2c6b8cb7-8b2a-4051-b291-b1ae6a575ef4",
    "ConfidentialityCode": "f4f85eac-e6cb-4883-b524-f2705394840f",
    "FormatCode": "a09d5840-386c-46f2-b5ad-9c3699a4309d",
}
BROKER = {"dsub__enabled": "true"}


def new_patient():
    return f"{uuid.uuid4().hex}^^^&1.2.3&ISO"


def envelope(body, action="NotificationConsumer/Notify", id=None, headers=""):
    declarations = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NS.items())
    return (
        f'<e:Envelope {declarations}><e:Header><wsa:Action e:mustUnderstand="1">{ACTIONS}{action}'
        f"</wsa:Action><wsa:MessageID>{id or uuid.uuid4().urn}</wsa:MessageID>"
        f"{headers}</e:Header>\n"
        f"<e:Body>{body}</e:Body></e:Envelope>"
    )


def slot(name, *values):
    listed = "".join(f"<r:Value>{escape(value)}</r:Value>" for value in values)
    return f'<r:Slot name="{name}"><r:ValueList>{listed}</r:ValueList></r:Slot>'


def name(text):
    return f'<r:Name><r:LocalizedString value="{escape(text)}"/></r:Name>'


def classification(owner, scheme, content, code=""):
    return (
        f'<r:Classification id="{uuid.uuid4().urn}" classifiedObject="{owner}" '
        f'classificationScheme="urn:uuid:{scheme}" nodeRepresentation="{code}">{content}'
        "</r:Classification>"
    )


def coded(owner, attribute, code):
    content = slot("codingScheme", "scheme") + name(f"Name of {code}")
    return classification(owner, SCHEMES[attribute], content, code)


def identifier(owner, scheme, value):
    return (
        f'<r:ExternalIdentifier id="{uuid.uuid4().urn}" registryObject="{owner}" '
        f'identificationScheme="urn:uuid:{scheme}" value="{escape(value)}"/>'
    )


def entry(patient, id="doc", title="Echo für Zoë", author="7^O'Hara^Renée", codes=None):
    """Unless `codes` says otherwise, each coded attribute has its own name as its code."""
    codes = [(attribute, attribute) for attribute in SCHEMES] if codes is None else codes
    return (
        f'<r:ExtrinsicObject id="{id}" home="urn:oid:9.9" mimeType="text/xml">'
        + slot("creationTime", "202603020915")
        + slot("repositoryUniqueId", "1.2.4")
        + slot("sourcePatientInfo", "PID-5|Müller^Zoë", "PID-7|19840229")
        + slot("urn:ihe:iti:xds:2013:referenceIdList", "order-1", "visit-2")
        + name(title)
        + classification(id, "93606bcf-9494-43ec-9b4e-a7748d1a838d", slot("authorPerson", author))
        + "".join(coded(id, attribute, code) for attribute, code in codes)
        + identifier(id, "58a6f841-87b3-4a3e-92fd-a8ffeff98427", patient)
        + identifier(id, "2e82c1f6-a085-4c72-9da3-8640a32e42ab", f"1.2.5^{id}")
        + "</r:ExtrinsicObject>"
    )


def submission_set(patient, id="set"):
    return (
        f'<r:RegistryPackage id="{id}">'
        + slot("intendedRecipient", "Valley Clinic|5^Jones")
        + classification(id, "a7058bb9-b4e4-4307-ba5b-e3f0ab85e12d", slot("authorPerson", "8^Ito"))
        + identifier(id, "6b5aea1a-874d-4603-a4bc-96a0a7b38446", patient)
        + identifier(id, "554ac39e-e3fe-47fe-b233-965d2a147832", "1.2.6")
        + identifier(id, "96fdda7c-d067-4183-912e-bf5ee74998a8", "1.2.7")
        + f'</r:RegistryPackage><r:Classification id="node" classifiedObject="{id}" '
        'classificationNode="urn:uuid:a54d6aa5-d40d-43f9-88c5-b4633d873bdd"/>'
    )


def submission(*objects):
    listed = f"<r:RegistryObjectList>{''.join(objects)}</r:RegistryObjectList>"
    return f"<l:SubmitObjectsRequest>{listed}</l:SubmitObjectsRequest>"


def notify(payload, topic=None, **options):
    named = f'<n:Topic Dialect="{SIMPLE}">ihe:{topic}</n:Topic>' if topic else ""
    holder = (
        f"<n:NotificationMessage>{named}<n:Message>{payload}</n:Message></n:NotificationMessage>"
    )
    return envelope(f"<n:Notify>{holder}</n:Notify>", **options)


def query(patient, *slots, id=ENTRIES):
    """Each slot is the end of its name, and its values."""
    prefix = "$XDSSubmissionSet" if id in (SETS, ALL_SETS) else "$XDSDocumentEntry"
    slots = [("PatientId", f"'{patient}'"), *slots] if patient else slots
    listed = "".join(slot(prefix + end, *values) for end, *values in slots)
    return f'<r:AdhocQuery id="urn:uuid:{id}">{listed}</r:AdhocQuery>'


def subscription(consumer, query, topic="FullDocumentEntry", until=None, parameters="", **options):
    ends = f"<n:InitialTerminationTime>{until}</n:InitialTerminationTime>" if until else ""
    body = (
        f"<n:Subscribe><n:ConsumerReference><wsa:Address>{escape(consumer)}</wsa:Address>"
        f'{parameters}</n:ConsumerReference><n:Filter><n:TopicExpression Dialect="{SIMPLE}">'
        f"i:{topic}</n:TopicExpression>{query}</n:Filter>{ends}</n:Subscribe>"
    )
    return envelope(body, "NotificationProducer/SubscribeRequest", **options)


def unsubscription(id=None):
    header = f'<i:SubscriptionId e:mustUnderstand="true">{id}</i:SubscriptionId>' if id else ""
    return envelope("<n:Unsubscribe/>", "SubscriptionManager/UnsubscribeRequest", headers=header)


def call(client, path, text, type=SOAP):
    body = text.encode() if isinstance(text, str) else text
    return client.request("POST", path, body, Content_Type=type)


def find_all(document, path):
    return ElementTree.fromstring(document).findall(".//" + path, NS)


def text_at(document, path):
    return ElementTree.fromstring(document).findtext(".//" + path, namespaces=NS)


def ids_in(document, element="r:ExtrinsicObject"):
    return [found.get("id") for found in find_all(document, element)]


def fault(reply):
    """The HTTP status, the fault's code, and the name of its detail or its subcode."""
    assert reply.headers.get_content_type() == SOAP and text_at(reply.body, "e:Reason/e:Text")
    details = [detail.tag.split("}")[1] for detail in find_all(reply.body, "e:Detail/*")]
    codes = [value.text.split(":")[1] for value in find_all(reply.body, "e:Value")]
    return reply.status, *codes, *details


def subscribe(client, *arguments, **options):
    """Gives the subscription's URL."""
    reply = call(client, "/dsub/subscribe", subscription(*arguments, **options))
    assert reply.status == 200, reply
    return text_at(reply.body, "n:SubscribeResponse/n:SubscriptionReference/wsa:Address")


def publish(client, *objects, **options):
    reply = call(client, "/dsub/publish", notify(submission(*objects), **options))
    assert (reply.status, reply.body) == (202, b""), reply


def settle(*hisps):
    """Whatever was going to be sent has been."""
    for hisp in hisps:
        eventually(lambda: hisp.is_idle())


def mails(client):
    """Oldest first."""
    listed = client.get(endpoint(client.user) + "?status=all&limit=500", JSON).json["messages"]
    return [parse(client.get(row["url"]).body) for row in reversed(listed)]


def parts_of(message):
    """The summary and the envelope."""
    summary, attached = message.iter_parts()
    assert attached.get_content_type() == SOAP
    return summary.get_content().replace("\r\n", "\n"), attached.get_payload(decode=True)


def validate(documents, schema="dsub/dsub-envelope.xsd"):
    command = ["xmllint", "--nonet", "--noout", "--schema", outside(schema), *map(save, documents)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert documents and result.returncode == 0, result.stderr


def consumed(consumer, path):
    return [seen.body for seen in consumer.deliveries if seen.path == path]
