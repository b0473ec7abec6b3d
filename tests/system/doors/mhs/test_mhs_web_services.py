"""Web service mode, as caller and as provider."""

import re
from types import SimpleNamespace

import pytest
import requests
import zeep
from harness.client import PASSWORD
from harness.mhs import (
    ASIDS,
    DECLARATIONS,
    NS,
    RECEIVER,
    RELIABLE,
    SENDER,
    SERVICE,
    User,
    Wire,
    answer,
    contracts,
    device,
    hl7,
    identity,
    known,
    mhs_node,
    own,
    package,
    post,
    validate_all,
    write_directory,
)
from harness.mock_peer import DROP
from harness.paths import outside
from harness.world import World
from lxml import etree

pytestmark = pytest.mark.quick

QUERY, RESPONSE, ELSEWHERE = "QUPA_IN040000UK32", "QUPA_IN050000UK32", "ELSEWHERE01"
PDS, ADAPTOR = "urn:nhs:names:services:pdsquery", "ADAPTOR-5"
RESULT = hl7(RESPONSE, ASIDS[RECEIVER], ASIDS[SENDER])


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory):
    """a calls b, whose provider is `local`. `far` is another provider's node."""
    with World(tmp_path_factory.mktemp("ws")) as world:
        local, far = world.mock(), world.mock()
        b = mhs_node(world, "b.test", ["bob"], mhs__tls_ca=local.ca_file)
        a = mhs_node(world, "a.test", ["alice"], mhs__tls_ca=f"{b.ca_file},{far.ca_file}")
        query = {"party": RECEIVER, "service": PDS, "action": QUERY, "mode": "web-service"}
        write_directory(
            a,
            [own(SENDER, "alice@a.test"), known(RECEIVER, endpoint=b.url + "/mhs")],
            [query, {**query, "action": ELSEWHERE, "endpoint": far.url}, *contracts()],
        )
        write_directory(
            b,
            [
                own(RECEIVER, "bob@b.test") | {"asid": [ASIDS[RECEIVER], "000009199092"]},
                known(SENDER, certificate=[a.directory / "tls.pem", identity(SENDER).cert_file]),
                known(ADAPTOR, asid="918999199111"),
            ],
            [{**query, "provider": local.url, "response_element": "retrievalQueryResponse"}],
        )
        alice = User(a.user("alice"))
        yield SimpleNamespace(a=a.start(), b=b.start(), local=local, far=far, alice=alice)


@pytest.fixture
def site(shared_site):
    shared_site.local.deliveries.clear()
    shared_site.far.deliveries.clear()
    shared_site.local.answer_in_turn(answer('<?xml version="1.0"?>\n' + RESULT))
    return shared_site


def call(site, action=QUERY, **fields):
    return site.alice.order("/mhs/calls", **{"service": PDS, "payload": hl7(action), **fields})


def request(payload=None, **changes):
    address = "<a:{0}><a:Address>https://a.test/mhs</a:Address></a:{0}>"
    blocks = {
        "id": "<a:MessageID>uuid:1</a:MessageID>",
        "action": f"<a:Action>{PDS}/{QUERY}</a:Action>",
        "to": "<a:To>https://b.test/mhs</a:To>",
        "source": address.format("From"),
        "reply_to": address.format("ReplyTo"),
        "receiver": device("Rcv", ASIDS[RECEIVER]),
        "sender": device("Snd", ASIDS[SENDER]),
        **changes,
    }
    header, body = "".join(blocks.values()), hl7(QUERY) if payload is None else payload
    return (
        f"<s:Envelope {DECLARATIONS}><s:Header>{header}</s:Header>"
        f"<s:Body>{body}</s:Body></s:Envelope>"
    )


def test_a_call_reaches_the_provider_and_both_payloads_pass_unchanged(site):
    payload = hl7(QUERY)
    login = {"HISP_USER": "alice@a.test", "HISP_PASSWORD": PASSWORD}
    output = site.a.run("mhs", "call", "-", "--service", PDS, input=payload, **login).out
    name = "hl7:retrievalQueryResponse"
    assert output == f'<{name} xmlns:hl7="{NS["h"]}">{RESULT}</{name}>'
    (seen,) = site.local.deliveries
    assert seen.body == payload.encode()
    named = [seen.headers["MHS-" + field] for field in ("From-Party", "From-ASID", "Action")]
    assert named == [SENDER, ASIDS[SENDER], QUERY]
    assert call(site).json["action"] == f"{PDS}/{RESPONSE}"
    for node in (site.a, site.b):
        assert node.list("audit", "--event", "service.called")


def test_the_response_has_the_headers_of_the_text(site):
    wire = Wire(post(site.b, request()))
    assert (wire["//a:RelatesTo"], wire["//a:To"]) == ("uuid:1", "https://a.test/mhs")
    assert wire["//a:From"] == site.b.url + "/mhs" and wire["//a:MessageID"].startswith("uuid:")
    assert wire.all("//s:Header//h:id/@extension") == [ASIDS[SENDER], ASIDS[RECEIVER]]
    validate_all([wire], "ws")


def test_a_payload_takes_the_namespaces_of_the_envelope_with_it(site):
    post(site.b, request(f'<h:{QUERY} kind="x:y"><h:a/></h:{QUERY}>'))
    root = etree.fromstring(site.local.deliveries[0].body)
    assert root.nsmap == {"h": NS["h"], "x": NS["x"]}


MISSING, INVALID = "MessageInformationHeaderRequired", "InvalidMessageInformationHeader"
BAD = {
    **{
        f"no {name}": ({name: ""}, MISSING) for name in ("id", "action", "to", "source", "reply_to")
    },
    "two ids": ({"more": "<a:MessageID>uuid:2</a:MessageID>"}, INVALID),
    "no URI": ({"id": "<a:MessageID>%%</a:MessageID>"}, INVALID),
    "another ReplyTo": ({"reply_to": "<a:ReplyTo><a:Address>x:y</a:Address></a:ReplyTo>"}, INVALID),
    "other ASIDs inside": ({"payload": hl7(QUERY, sender="918999199111")}, INVALID),
    "unknown action": ({"action": "<a:Action>urn:x/Y</a:Action>"}, "ActionNotSupported"),
    "unknown ASID": ({"receiver": device("Rcv", "9")}, "DestinationUnreachable"),
    "another's ASID": ({"sender": device("Snd", "918999199111")}, "Client"),
    "another interactionId": ({"payload": hl7(RESPONSE)}, "Client"),
    "an empty body": ({"payload": ""}, "Client"),
    "mustUnderstand": ({"more": '<x:y s:mustUnderstand="1"/>'}, "MustUnderstand"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_call_gets_its_fault_and_reaches_no_provider(site, case):
    changes, expected = BAD[case]
    reply = post(site.b, request(**changes))
    wire = Wire(reply)
    assert (reply.status, wire.verdict) == (500, expected)
    assert wire["//a:Action"] == NS["a"] + "/fault" and site.local.deliveries == []
    validate_all([wire], "ws")


@pytest.mark.parametrize(
    "failure, code, number",
    [
        (400, "Client", "201"),
        (500, "Server", "200"),
        (DROP, "Server", "300"),
        (answer("<"), "Server", "300"),
    ],
)
def test_a_failure_of_the_provider_is_an_application_exception(site, failure, code, number):
    post(site.b, request())
    site.local.answer_in_turn(failure)
    wire = Wire(post(site.b, request()))
    assert (wire.verdict, wire["//faultstring"]) == (code, "Application Exception")
    assert ("carried out" in wire["//n:error/n:description"]) == (number == "300")
    assert wire["//n:errorCode"] == number and wire["//a:RelatesTo"] == "uuid:1"
    assert site.local.url.encode() not in wire.document
    assert len(site.local.deliveries) == 2
    assert call(site).problem[1] == ("peer_unavailable" if number == "200" else "peer_refused")


def test_of_several_providers_only_the_one_with_the_asid_is_called(world):
    local = world.mock()
    local.answer_in_turn(answer(RESULT))
    b = mhs_node(world, "b.test", ["bob"], mhs__tls_ca=local.ca_file)
    query = {"service": PDS, "action": QUERY, "provider": local.url}
    write_directory(
        b,
        [{"id": "FIRST-1", "address": "bob@b.test"}, own(RECEIVER, "bob@b.test"), known(SENDER)],
        [{"party": party, **query} for party in ("FIRST-1", RECEIVER)],
    )
    b.start()
    assert Wire(post(b, request(f"<h:{QUERY}/>", receiver=""))).verdict == "DestinationUnreachable"
    assert Wire(post(b, request())).all(f"//s:Body/h:{QUERY}Response/h:{RESPONSE}")
    assert [seen.headers["MHS-To-Party"] for seen in local.deliveries] == [RECEIVER]


def test_a_one_way_call_has_no_response(site):
    site.local.answer_in_turn(202)
    assert call(site).json["payload"] is None


def test_the_caller_writes_the_headers_and_takes_only_the_answer_to_its_request(site):
    site.far.answer_in_turn(answer(request(more="<a:RelatesTo>uuid:0</a:RelatesTo>")))
    reply = call(site, ELSEWHERE)
    assert reply.problem == (502, "peer_unavailable") and "RelatesTo" in reply.json["detail"]
    (seen,) = site.far.deliveries
    wire = Wire(seen)
    assert wire["//a:Action"] == seen.headers["SOAPAction"].strip('"') == f"{PDS}/{ELSEWHERE}"
    assert wire["//a:From"] == wire["//a:ReplyTo"] == site.a.url + "/mhs"
    assert wire["//a:To"].rstrip("/") == site.far.url
    assert wire.all("//s:Header//h:id/@extension") == [ASIDS[RECEIVER], ASIDS[SENDER]]
    validate_all([wire], "ws")


def test_an_interaction_has_one_mode(site):
    assert call(site, RELIABLE, service=SERVICE).problem == (400, "unsupported_action")
    reply = site.alice.order("/mhs/messages", service=PDS, payload=hl7(QUERY))
    assert reply.problem == (400, "unsupported_action")
    assert Wire(post(site.b, package(QUERY, service=PDS))).verdict == "NotSupported"


@pytest.mark.parametrize("name", ["soap_request.xml", "sync_message.xml"])
def test_the_adaptors_calls_are_answered(site, name):
    text = outside("mhs/adaptor/" + name).read_text()
    values = {"toASID": "000009199092", "fromASID": "918999199111"}
    text = re.sub("{{{(\\w+)}}}", lambda found: values.get(found[1], "42"), text)
    wire = Wire(post(site.b, text, ADAPTOR))
    assert f">{wire['//a:RelatesTo']}</wsa:MessageID>" in text
    (seen,) = site.local.deliveries
    original = etree.fromstring(text.encode())[1][0]
    handed = etree.fromstring(seen.body)
    assert [(e.tag, e.attrib, e.text) for e in handed.iter()] == [
        (e.tag, e.attrib, e.text) for e in original.iter()
    ]
    validate_all([wire], "ws")


def test_zeep_calls_from_our_wsdl(site):
    session = requests.Session()
    session.trust_env, session.verify = False, str(site.b.ca_file)
    session.cert = (identity(SENDER).cert_file, identity(SENDER).key_file)
    client = zeep.Client(site.b.url + "/mhs?wsdl", transport=zeep.Transport(session=session))
    headers = {"MessageID": "uuid:1", "Action": f"{PDS}/{QUERY}", "To": site.b.url + "/mhs"}
    headers |= {name: {"Address": "https://a.test/"} for name in ("From", "ReplyTo")}
    (result,) = client.service[QUERY](_soapheaders=headers)["_value_1"]
    assert result.tag == f"{{{NS['h']}}}{RESPONSE}"
