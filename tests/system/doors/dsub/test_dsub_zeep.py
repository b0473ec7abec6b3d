"""A SOAP client that knows only a WSDL."""

import pytest
import requests
import zeep
from lxml import etree

from harness.client import PASSWORD
from harness.paths import outside
from harness.pki import save
from harness.soap import BROKER, NS, SIMPLE, entry, mails, new_patient, query, settle, submission
from harness.world import ALICE


@pytest.fixture
def broker(world):
    a = world.hisp(**BROKER)
    a.run("user", "roles", ALICE, "--role", "subscriber", "--role", "publisher")
    session = requests.Session()
    session.trust_env, session.verify, session.auth = False, str(a.ca_file), (ALICE, PASSWORD)
    return a.start(), zeep.Transport(session=session)


def elements(text):
    declarations = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NS.items())
    return list(etree.fromstring(f"<all {declarations}>{text}</all>"))


def subscribe_with(service, patient):
    topic = f'<n:TopicExpression Dialect="{SIMPLE}">i:FullDocumentEntry</n:TopicExpression>'
    return service.Subscribe(
        ConsumerReference={"Address": "mailto:" + ALICE},
        Filter={"_value_1": elements(topic + query(patient))},
    ).SubscriptionReference.Address


def unsubscribe_twice(a, manager):
    assert len(a.list("subscription")) == 1
    manager.Unsubscribe()
    assert a.list("subscription") == []
    with pytest.raises(zeep.exceptions.Fault) as raised:
        manager.Unsubscribe()
    assert raised.value.detail[0].tag.endswith("}ResourceUnknownFault")


def test_zeep_works_from_our_wsdl(broker):
    (a, transport), patient = broker, new_patient()
    client = zeep.Client(a.url + "/dsub/subscribe?wsdl", transport=transport)
    url = subscribe_with(client.service, patient)
    message = {"Message": {"_value_1": elements(submission(entry(patient)))}}
    client.bind("Broker", "NotificationConsumer").Notify(NotificationMessage=[message])
    unsubscribe_twice(a, client.create_service(f"{{{NS['i']}}}SubscriptionManager", url))
    settle(a)
    subjects = [mail["Subject"].split(" for ")[0] for mail in mails(a.user("alice"))]
    assert subjects == ["Document notification", "Document subscription ended"]


def test_zeep_works_from_the_wsdl_of_oasis(broker):
    a, transport = broker
    bindings = "".join(
        f'<binding name="{port}" type="w:{port}">'
        '<s:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>'
        f'<operation name="{operation}"><s:operation soapAction=""/>'
        '<input><s:body use="literal"/></input><output><s:body use="literal"/></output>'
        "</operation></binding>"
        for port, operation in [
            ("NotificationProducer", "Subscribe"),
            ("SubscriptionManager", "Unsubscribe"),
        ]
    )
    oasis = "http://docs.oasis-open.org/wsn/bw-2"
    wsdl = (
        f'<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:w="{oasis}" '
        'xmlns:s="http://schemas.xmlsoap.org/wsdl/soap12/" targetNamespace="urn:test">'
        f'<import namespace="{oasis}" location="{outside("dsub/schema/bw-2.wsdl")}"/>'
        f"{bindings}</definitions>"
    )
    client = zeep.Client(str(save(wsdl.encode())), transport=transport)
    producer = client.create_service("{urn:test}NotificationProducer", a.url + "/dsub/subscribe")
    url = subscribe_with(producer, new_patient())._value_1
    unsubscribe_twice(a, client.create_service("{urn:test}SubscriptionManager", url))
