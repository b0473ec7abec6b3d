"""What another node may post to /mhs, written by the tests or by the NHS's adaptor."""

import re
from types import SimpleNamespace

import pytest
from harness import pki
from harness.client import eventually
from harness.mhs import (
    ASIDS,
    EXPRESS,
    FORWARD,
    HUB,
    NS,
    PACKAGE,
    RECEIVER,
    RELIABLE,
    SENDER,
    SIGNALS,
    SYNC_REPLY,
    SYNCHRONOUS,
    User,
    Wire,
    ack_requested,
    answer,
    acknowledgment,
    block,
    contracts,
    device,
    envelope,
    error_list,
    hl7,
    known,
    mhs_node,
    new_id,
    own,
    package,
    payloads,
    post,
    reload,
    validate_all,
    write_directory,
)
from harness.paths import outside
from harness.world import World

pytestmark = pytest.mark.quick

OTHER = "OTHER-4"
PARTIES = [own(RECEIVER, "bob@b.test"), known(SENDER), known(OTHER), known(HUB, speaks_for="*")]


def receiver_in(world, parties=PARTIES, terms=None, **settings):
    b = mhs_node(world, "b.test", ["bob"], **settings)
    write_directory(b, parties, contracts() if terms is None else terms)
    return SimpleNamespace(b=b.start(), bob=User(b.user("bob")))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with World(tmp_path_factory.mktemp("mhs")) as world:
        yield receiver_in(world, mhs__attachment_size="1KB")


def verdict(site, *arguments, **options):
    return Wire(post(site.b, *arguments, **options)).verdict


def test_the_door_is_off_by_default(world):
    a = world.hisp().start()
    for path in ("/mhs", "/mhs/messages"):
        reply = a.user("alice").request("POST", path, b"")
        assert reply.problem == (404, "not_found") and "mhs.enabled" in reply.json["detail"]


def test_without_a_bound_and_valid_certificate_nothing_is_read(world):
    expired = pki.authority().issue("old.test", days=(-9, -1), purposes=None)
    site = receiver_in(world, [*PARTIES, known("OLD-5", certificate=expired.cert_file)])
    assert post(site.b, package(), party=None).status == 403
    assert post(site.b, package(), party="STRANGER-6").status == 403
    assert site.b.client(identity=expired).get("/mhs?wsdl").status == 403
    assert site.b.user("bob").request("POST", "/mhs", package().encode()).status == 403
    assert site.b.last_refusal() == "forbidden" and site.bob.mails() == []

    assert verdict(site, package()) == "Acknowledgment"
    (site.b.directory / "mhs.toml").write_text("[[party]")
    reload(site.b, "stay in use")
    assert verdict(site, package()) == "Acknowledgment"
    write_directory(site.b, PARTIES[:1], contracts())
    reload(site.b)
    assert post(site.b, package()).status == 403


def changed(old, new, **options):
    text = package(**options)
    assert old in text
    return text.replace(old, new, 1)


def with_blocks(more):
    return package(blocks=ack_requested() + SYNC_REPLY + more)


PAST = "<eb:TimeToLive>2021-06-10T09:00:00Z</eb:TimeToLive>"
FOREIGN = '<f:Extra xmlns:f="urn:f" s:mustUnderstand="1" {}/>'
SECOND_SENDER = f"</eb:From><eb:From><eb:PartyId>{OTHER}</eb:PartyId></eb:From>"
BAD = {
    "another's PartyId": (package(sender=OTHER), "SecurityFailure"),
    "another's ASID": (package(payload=hl7(RELIABLE, ASIDS[RECEIVER])), "SecurityFailure"),
    "two senders' ASIDs": (changed("<h:text>", device("Snd", "9") + "<h:text>"), "OtherXml"),
    "two senders": (changed("</eb:From>", SECOND_SENDER), "OtherXml"),
    "unknown recipient": (package(to="NOBODY-9"), "ValueNotRecognized"),
    "a recipient elsewhere": (package(to=OTHER), "ValueNotRecognized"),
    "unknown CPAId": (package(cpa="CPA-0"), "ValueNotRecognized"),
    "unknown action": (package("TEST_IN999999UK01"), "ValueNotRecognized"),
    "wrong party type": (changed("ocs+serviceInstance", "other"), "ValueNotRecognized"),
    "an ack against the contract": (package(EXPRESS), "Inconsistent"),
    "another interactionId": (package(payload=hl7(FORWARD)), "Inconsistent"),
    "a cid with no part": (changed("cid:part%2D0", "cid:none"), "MimeProblem"),
    "a part with no reference": (
        changed('<eb:Reference x:href="cid:part%2D1"/>', "", more=[("text/plain", "x")]),
        "Inconsistent",
    ),
    "one id for two parts": (
        changed("<part-1>", "<part-0>", more=[("text/plain", "x")]),
        "MimeProblem",
    ),
    "cut off": (changed("--b--\r\n", ""), "MimeProblem"),
    "broken base64": (
        package(more=[("text/plain\r\nContent-Transfer-Encoding: base64", "*")]),
        "MimeProblem",
    ),
    "unknown encoding": (
        package(more=[("text/plain\r\nContent-Transfer-Encoding: x-uu", "x")]),
        "MimeProblem",
    ),
    "a payload that is no XML": (changed("application/xml", "text/plain"), "MimeProblem"),
    "a broken payload": (package(payload="<a><b></a>"), "OtherXml"),
    "a payload in the body": (changed("</s:Body>", "<h:x/></s:Body>"), "OtherXml"),
    "no time": (changed("2021-06-10T08:00:00", "noon"), "OtherXml"),
    "expired": (package(data=PAST), "TimeToLiveExpired"),
    "a signed ack": (changed('signed="false"', 'signed="true"'), "NotSupported"),
    "message order": (with_blocks(block("MessageOrder")), "NotSupported"),
    "version 1": (changed('eb:version="2.0"', 'eb:version="1.0"'), "NotSupported"),
    "status request": (envelope("StatusRequest", "1", SYNC_REPLY, service=SIGNALS), "NotSupported"),
    "mustUnderstand": (with_blocks(FOREIGN.format("")), "MustUnderstand"),
    "SOAP 1.2": (changed(NS["s"], "http://www.w3.org/2003/05/soap-envelope"), "VersionMismatch"),
    "a broken envelope": (changed("</s:Header>", ""), "Client"),
    "a DOCTYPE": (changed("<s:Envelope", "<!DOCTYPE x><s:Envelope"), "Client"),
    "no MessageId": (package(id=" "), "Client"),
    "a line end in an id": (package(id="1&#10;Bcc: x"), "Client"),
    "no start": (changed("<root>", "<other>"), "Client"),
    "a type that is not listed": (package(more=[("application/zip", "x")]), "Client"),
    "a large attachment": (package(more=[("text/plain", "x" * 1001)]), "Client"),
    "101 attachments": (package(more=[("text/plain", "x")] * 100), "Client"),
    "over 5 MB": (package(payload=hl7(RELIABLE, text="x" * 5_000_000)), "Client"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_input_gets_its_error_or_fault_and_delivers_nothing(site, case):
    text, expected = BAD[case]
    before = site.bob.client.ids()
    reply = post(site.b, text)
    wire = Wire(reply)
    assert wire.verdict == expected, reply
    assert reply.status == (200 if wire.action else 500)
    assert wire["//eb:ErrorList/@eb:highestSeverity"] == ("Error" if wire.action else "")
    assert site.bob.client.ids() == before
    validate_all([wire])


def from_other(**header):
    return package(sender=OTHER, payload=hl7(RELIABLE, "444"), **header)


def test_a_party_without_asids_may_not_use_anothers(site):
    assert verdict(site, package(sender=OTHER), party=OTHER) == "SecurityFailure"


def test_an_intermediary_speaks_for_known_parties_that_are_not_ours(site):
    assert verdict(site, from_other(), party=HUB) == "Acknowledgment"
    assert verdict(site, package(sender="NOBODY-9"), party=HUB) == "ValueNotRecognized"
    assert verdict(site, package(sender=RECEIVER.lower()), party=HUB) == "SecurityFailure"


def test_an_error_without_sync_reply_is_no_success(site):
    reply = post(site.b, package(EXPRESS, blocks="", tail="", cpa="CPA-0"))
    assert (reply.status, Wire(reply).verdict) == (500, "ValueNotRecognized")


def test_a_header_for_another_actor_is_left_alone(site):
    assert verdict(site, with_blocks(FOREIGN.format('s:actor="urn:other"'))) == "Acknowledgment"


@pytest.mark.parametrize(
    "start", ["; start=<root>", "; start=root", '; START="root"', '; Start="<root>"', ""]
)
def test_start_and_line_ends_are_taken_as_toolkits_write_them(site, start):
    text = package().replace("\r\n", "\n")
    assert verdict(site, text, type="Multipart/Related; boundary=b" + start) == "Acknowledgment"


def test_a_duplicate_is_acknowledged_again_and_delivered_once_across_a_kill(site):
    id, payload = new_id(), hl7(RELIABLE)
    text = package(id=id, payload=payload)
    first = Wire(post(site.b, text))
    site.b.kill()
    site.b.start()
    later = [text, package(id=id, payload=payload, data=PAST), package(payload=payload)]
    assert [first.verdict] + [verdict(site, one) for one in later] == ["Acknowledgment"] * 4
    assert first["//eb:Acknowledgment/eb:RefToMessageId"] == id != first.id
    assert (first["//eb:To"], first["//eb:From"]) == (SENDER, RECEIVER)
    assert len(site.bob.mails("MHS-HL7-Id", payload.split("'")[3])) == 1

    assert verdict(site, package(id=id)) == "Inconsistent"
    assert verdict(site, from_other(id=id), party=OTHER) == "Acknowledgment"
    assert len(site.bob.mails("MHS-Message-Id", id)) == 2


def test_only_a_true_duplicate_is_eliminated(site):
    before, payload = len(site.bob.client.ids()), hl7(RELIABLE)
    express = package(EXPRESS, blocks="", tail="")
    assert [post(site.b, express).status for _ in range(2)] == [202, 202]
    for text in (payload, payload.replace("Zoë", "Zoe"), "<plain/>", "<plain/>"):
        assert verdict(site, package(payload=text)) == "Acknowledgment"
    assert len(site.bob.client.ids()) == before + 6


def test_ids_are_forgotten_only_after_their_persist_duration(world):
    terms = {RELIABLE: SYNCHRONOUS, FORWARD: {**SYNCHRONOUS, "persist_duration": "1ms"}}
    site = receiver_in(world, terms=contracts(terms=terms), mhs__keep="1ms")
    kept, brief = package(RELIABLE), package(FORWARD)

    def copies(text, action):
        post(site.b, text)
        return len(site.bob.mails("MHS-Action", action))

    assert copies(kept, RELIABLE) == 1
    eventually(lambda: copies(brief, FORWARD) == 2)
    assert copies(kept, RELIABLE) == 1


def test_a_full_mailbox_is_a_warning_and_the_message_may_come_again(world):
    site, text = receiver_in(world), package()
    site.b.run("user", "quota", "bob@b.test", "100")
    wire = Wire(post(site.b, text))
    assert (wire.verdict, wire["//eb:Error/@eb:severity"]) == ("DeliveryFailure", "Warning")
    assert b"bob" not in wire.document
    site.b.run("user", "quota", "bob@b.test", "1MB")
    assert verdict(site, text) == "Acknowledgment" and len(site.bob.mails()) == 1


def test_a_pong_says_that_messages_would_be_kept(world):
    site = receiver_in(world)
    ping = envelope("Ping", "ping-1", SYNC_REPLY, service=SIGNALS.replace("ebxml", "ebXML"))
    pong = Wire(post(site.b, ping))
    assert (pong.verdict, pong["//eb:RefToMessageId"]) == ("Pong", "ping-1")
    assert verdict(site, package()) == "Acknowledgment"
    site.b.run("user", "quota", "bob@b.test", "100")
    assert Wire(post(site.b, ping))["//eb:Error/@eb:severity"] == "Warning"
    site.b.run("user", "remove", "bob@b.test")
    assert verdict(site, ping) == "DeliveryFailure"
    validate_all([pong])


def test_an_intermediary_keeps_what_is_for_the_receiver_and_refuses_what_has_no_way_on(world):
    far = world.mock()
    far.on_delivery = lambda seen: answer(acknowledgment(Wire(seen).id))
    parties = [known(SENDER, endpoint=far.url), known(RECEIVER, endpoint=far.url), known(OTHER)]
    terms = contracts() + contracts(OTHER)
    site = receiver_in(world, parties, terms, mhs__intermediary=HUB, mhs__tls_ca=far.ca_file)
    blocks = ack_requested("nextMSH") + SYNC_REPLY
    for_next = FOREIGN.format('s:actor="http://schemas.xmlsoap.org/soap/actor/next"')
    assert verdict(site, package(FORWARD, blocks=blocks + for_next)) == "MustUnderstand"
    assert verdict(site, package(FORWARD, blocks=blocks, to=OTHER)) == "ValueNotRecognized"
    no_way_back = package(FORWARD, payload=hl7(FORWARD, "444"), blocks=blocks, sender=OTHER)
    assert verdict(site, no_way_back, party=OTHER) == "ValueNotRecognized"
    loaded = error_list("1", sender=SENDER, to=RECEIVER).replace("<s:Body>", "<s:Body><h:x/>")
    assert verdict(site, loaded) == "NotSupported"
    assert verdict(site, package(FORWARD, blocks=blocks, data=PAST)) == "TimeToLiveExpired"
    assert verdict(site, package(more=[("text/plain", "x")])) == "Client"
    assert far.deliveries == []

    ack = Wire(post(site.b, package(FORWARD, blocks=blocks + FOREIGN.format(""))))
    assert ack["//eb:Acknowledgment/@s:actor"].endswith("nextMSH") and ack["//eb:From"] == HUB
    (seen,) = eventually(lambda: far.deliveries)
    assert len(Wire(seen).all("//*[local-name() = 'Extra']")) == 1


def test_an_intermediary_reports_the_failure_at_the_next_intermediary(world):
    back, far = world.mock(), world.mock()
    far.use_tls(back.ca.tls("127.0.0.1"))
    back.on_delivery = lambda seen: 202
    far.on_delivery = lambda seen: answer(acknowledgment(Wire(seen).id, "nextMSH", sender=OTHER))
    parties = [
        known(SENDER, endpoint=back.url),
        known(RECEIVER, via=OTHER),
        known(OTHER, endpoint=far.url),
    ]
    site = receiver_in(world, parties, mhs__intermediary=HUB, mhs__tls_ca=back.ca_file)
    id = new_id()
    post(site.b, package(FORWARD, id, blocks=ack_requested("nextMSH") + SYNC_REPLY))
    eventually(lambda: far.deliveries and site.b.is_idle())
    assert post(site.b, error_list(id, sender=OTHER), OTHER).status == 202
    report = Wire(eventually(lambda: back.deliveries)[0])
    assert (report.verdict, report["//eb:From"], report["//eb:RefToMessageId"]) == (
        "DeliveryFailure",
        HUB,
        id,
    )


def sample(name):
    return outside("mhs/adaptor/" + name).read_text()


@pytest.mark.parametrize(
    "name, count, words",
    [
        ("ebxml_request.mime", 1, "HL7 payload"),
        ("ebxml_request_one_attachment.mime", 2, "Some A&E description"),
        ("ebxml_request_one_external_attachment.mime", 1, 'Filename="8F1D7DE1-A&E-48D7'),
        ("inbound_no_reference.mime", 1, "cid:C614484E"),
        ("ebxml_header.xml", 1, "HL7 payload"),
    ],
)
def test_the_adaptors_requests_are_delivered(world, name, count, words):
    text = sample(name)
    if name.endswith(".xml"):
        around = sample("inbound_no_reference.mime")
        text = re.sub(r"(?s)<\?xml.*</SOAP:Envelope>", lambda _: text, around)

    def said(element):
        return re.findall(rf"<eb:{element}\b[^>]*>([^<]+)<", text)

    sender, to = said("PartyId")
    terms = {"party": to, "service": said("Service")[0], "action": said("Action")[0]}
    terms |= {"cpa_id": said("CPAId")[0], **SYNCHRONOUS}
    site = receiver_in(world, [known(sender), {"id": to, "address": "bob@b.test"}], [terms])
    type = PACKAGE.replace('"b"', '"--=_MIME-Boundary"').replace("root", "ebXMLHeader@spine.nhs.uk")
    ack = Wire(post(site.b, text, sender, type))
    assert (ack.verdict, [ack["//eb:RefToMessageId"]]) == ("Acknowledgment", said("MessageId"))
    (mail,) = site.bob.mails()
    for header, element in (("Conversation-Id", "ConversationId"), ("Action", "Action")):
        assert [mail["MHS-" + header]] == said(element)
    assert mail.get_all("MHS-Ref-To-Message-Id", []) == said("RefToMessageId")
    bodies = re.findall(r"(?s)8bit\n\n(.*?)\n----=_MIME", text)[1:]
    assert payloads(mail) == [body.encode() for body in bodies] and len(bodies) == count
    assert words in mail.get_body().get_content()
    validate_all([ack])
