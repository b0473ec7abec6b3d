"""The sender against a scripted node."""

import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from harness.client import JSON, PATIENCE, eventually
from harness.mhs import (
    ASIDS,
    END_PARTY,
    EXPRESS,
    FORWARD,
    HUB,
    PACKAGE,
    RECEIVER,
    RELIABLE,
    SENDER,
    SERVICE,
    SYNCHRONOUS,
    TERMS,
    User,
    Wire,
    acknowledgment,
    answer,
    attached,
    contracts,
    drained,
    error_list,
    hl7,
    known,
    mhs_node,
    new_id,
    own,
    package,
    post,
    signal_about,
    validate_all,
    write_directory,
)
from harness.nodes import nodes_of
from harness.paths import outside
from harness.postgres import Postgres, common_postgres
from harness.world import World

pytestmark = [pytest.mark.threads, pytest.mark.long]

BRIEF, OPTIONAL, SLOW, OTHER = "BRIEF01", "OPTIONAL01", "SLOW01", "OTHER-4"
MORE_TERMS = {
    BRIEF: {**SYNCHRONOUS, "retries": 99, "persist_duration": "PT0.1S"},
    OPTIONAL: {**SYNCHRONOUS, "ack_requested": "perMessage", "duplicate_elimination": "perMessage"},
    SLOW: {**TERMS[END_PARTY], "retry_interval": "PT1H"},
}


def sender_in(world, far_party=(), **settings):
    far = world.mock()
    a = mhs_node(world, "a.test", ["alice", "anna"], mhs__tls_ca=far.ca_file, **settings)
    parties = [
        own(SENDER, "alice@a.test"),
        known(RECEIVER, endpoint=far.url, organisation="A12345", **dict(far_party)),
        known(HUB, endpoint=far.url),
        known(OTHER, asid="444"),
    ]
    write_directory(a, parties, contracts(terms=TERMS | MORE_TERMS))
    return SimpleNamespace(a=a.start(), far=far, alice=User(a.user("alice")))


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory):
    with World(tmp_path_factory.mktemp("mhs")) as world:
        yield sender_in(world)


@pytest.fixture
def site(shared_site):
    script(shared_site)
    yield shared_site
    drained(shared_site.a)


def script(site, *answers):
    """Each is an answer, or a function of the MessageId that gives one. After them, all is well."""
    remaining = list(answers)

    def on_delivery(seen):
        wire = Wire(seen)
        if wire.action == "Ping":
            return answer(signal_about(wire.id, "Pong"))
        step = remaining.pop(0) if remaining else lambda id: answer(acknowledgment(id))
        return step(wire.id) if callable(step) else step

    site.far.deliveries.clear()
    site.far.on_delivery = on_delivery


def wires(site):
    return [Wire(seen) for seen in site.far.deliveries]


def test_the_package_is_as_the_text_has_it(site):
    sent = site.alice.send(RELIABLE, time_to_live="PT1H", ref_to_message_id="earlier")
    (seen,), (wire,) = site.far.deliveries, wires(site)
    assert seen.headers["SOAPAction"] == f'"{SERVICE}/{RELIABLE}"'
    assert re.fullmatch(r"[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}", wire.id)
    assert (sent["state"], sent["message_id"]) == ("accepted", wire.id)
    assert wire["//eb:TimeToLive"] > wire["//eb:Timestamp"]
    assert (wire["//eb:RefToMessageId"], wire["//eb:Schema/@eb:version"]) == ("earlier", "01")
    assert wire["//eb:Reference/*[local-name() = 'Payload']/@style"] == "HL7"
    (part,) = wire.parts
    assert wire["//@x:href"] == "cid:" + part["Content-Id"].strip("<>")
    assert part["Content-Transfer-Encoding"] == "8bit"


@pytest.mark.parametrize(
    "first",
    [
        lambda id: answer(error_list(id, "Warning")),
        lambda id: answer(acknowledgment("another")),
        lambda id: answer(acknowledgment(id, sender=HUB)),
        202,
        503,
        answer("<html>", 200, "text/html"),
    ],
)
def test_what_is_no_acknowledgment_and_no_error_is_tried_again(site, first):
    script(site, first)
    sent = site.alice.send(RELIABLE)
    site.alice.await_state(sent, "accepted")
    assert [wire.id for wire in wires(site)] == [sent["message_id"]] * 2


@pytest.mark.parametrize("first", [lambda id: answer(error_list(id)), 403])
def test_an_error_is_final(site, first):
    script(site, first)
    sent = site.alice.send(RELIABLE)
    status = site.alice.await_state(sent, "failed")
    assert status["code"] == "peer_refused" and "may have arrived" not in status["reason"]
    assert sent["id"] in site.alice.client.notices()[0].as_string()
    drained(site.a)
    assert len(wires(site)) == 1


@pytest.mark.parametrize(
    "name, status, state, words",
    [
        ("ebxml_ack.xml", 200, "accepted", None),
        ("ebxml_nack.xml", 200, "failed", "ValueNotRecognized: 501314:Invalid To Party Type"),
        ("ebxml_fault_single_error.xml", 500, "failed", "501319:Unknown eb:CPAId"),
        ("ebxml_response_error_single.xml", 200, "failed", "501319:Unknown eb:CPAId"),
        ("soapfault_response_single_error.xml", 500, "retried", None),
        ("soapfault_response_single_error_206.xml", 500, "retried", None),
        ("soapfault_response_single_error_300.xml", 500, "failed", "(300: System failure"),
    ],
)
def test_the_adaptors_answers_are_understood(site, name, status, state, words):
    text = outside("mhs/adaptor/" + name).read_text()
    text = re.sub(r"(<eb:From>\s*<eb:PartyId[^>]*>)[^<]+", rf"\1{RECEIVER}", text)
    script(site, lambda id: answer(re.sub("(?<=<eb:RefToMessageId>)[^<]+", id, text), status))
    sent = site.alice.send(RELIABLE)
    found = site.alice.await_state(sent, state.replace("retried", "accepted"))
    assert words in found["reason"] if words else found["reason"] is None
    assert len(wires(site)) == (2 if state == "retried" else 1)


def test_an_id_is_not_used_after_its_persist_duration(site):
    script(site, 503)
    site.alice.await_state(site.alice.send(BRIEF), "accepted")
    first, ping, second = wires(site)
    assert ping.action == "Ping" and first.id != second.id


def test_a_party_that_takes_no_ping_is_polled_with_the_message(world):
    site = sender_in(world, {"ping": False})
    script(site, 503, 503, 503)
    site.alice.await_state(site.alice.send(RELIABLE), "accepted")
    assert [wire.action for wire in wires(site)] == [RELIABLE] * 4
    assert len({wire.id for wire in wires(site)}) == 2


def test_a_party_that_refuses_a_ping_gets_the_message_again(site):
    script(site, 503, 503, 503)
    scripted = site.far.on_delivery
    site.far.on_delivery = lambda seen: (
        answer(error_list(Wire(seen).id)) if Wire(seen).action == "Ping" else scripted(seen)
    )
    site.alice.await_state(site.alice.send(RELIABLE), "accepted")


def test_a_payload_without_an_hl7_id_never_gets_another_message_id(site):
    script(site, *[503] * 4)
    sent = site.alice.send(RELIABLE, payload="<other/>", action=RELIABLE, to=RECEIVER)
    site.alice.await_state(sent, "accepted")
    assert [wire.id for wire in wires(site) if wire.action != "Ping"] == [sent["message_id"]] * 5
    script(site, 503)
    sent = site.alice.send(BRIEF, payload="<other/>", action=BRIEF, to=RECEIVER)
    assert "may have arrived" in site.alice.await_state(sent, "failed")["reason"]
    assert len(wires(site)) == 1


def test_attachments_get_the_ids_by_which_the_payload_knows_them(site):
    fields = {"attachments": [attached("a.txt", b"a"), attached("b.txt", b"b")]}
    site.alice.send(END_PARTY, **fields, attachment_ids=["_1", "B"], content_ids=["1@x", "2"])
    (wire,) = wires(site)
    assert wire.all("//eb:Reference/@eb:id") == ["_1", "B"]
    assert wire.all("//@x:href")[1:] == ["cid:1@x", "cid:2"]
    assert [part["Content-Id"] for part in wire.parts[1:]] == ["<1@x>", "<2>"]
    for ids in (["A"], ["A", "A"], ["A", "1"]):
        reply = site.alice.order(
            "/mhs/messages", payload=hl7(END_PARTY), **fields, attachment_ids=ids
        )
        assert reply.problem == (400, "invalid_argument")
    validate_all([wire])


def test_time_to_live_and_giving_up_end_the_retries(world):
    site = sender_in(world, delivery__give_up="4s")
    site.far.on_delivery = lambda seen: 503
    brief, other = site.alice.send(RELIABLE, time_to_live="1s"), site.alice.send(RELIABLE)
    assert site.alice.await_state(brief, "failed")["code"] == "expired"
    status = site.alice.await_state(other, "failed")
    assert status["code"] == "gave_up" and "may have arrived" in status["reason"]


def test_what_is_per_message_can_be_left_out(site):
    states = [site.alice.send(OPTIONAL, best_effort=least)["state"] for least in (False, True)]
    assert states[0] == "accepted"
    assert [
        len(wire.all("//eb:AckRequested | //eb:DuplicateElimination")) for wire in wires(site)
    ] == [2, 0]


def test_a_signal_counts_only_from_the_party_that_it_was_sent_to(site):
    script(site, 202)
    sent = site.alice.send(SLOW)
    id = sent["message_id"]
    status = eventually(lambda: "retry" in site.alice.status(sent) and site.alice.status(sent))
    assert "has not acknowledged" in status["retry"]["detail"]
    assert Wire(post(site.a, acknowledgment(id), OTHER)).verdict == "SecurityFailure"
    for text, party in [
        (acknowledgment(id, sender=OTHER), OTHER),
        (error_list(id, sender=OTHER), OTHER),
        (acknowledgment(id, "nextMSH"), RECEIVER),
        (error_list(id, "Warning"), RECEIVER),
    ]:
        assert post(site.a, text, party).status == 202
    assert site.alice.status(sent)["state"] == "sent"
    for text in (acknowledgment(id), error_list(id)):
        assert post(site.a, text, RECEIVER).status == 202
        assert site.alice.status(sent)["state"] == "accepted"


@pytest.mark.parametrize(
    "party, actor, author", [({"via": HUB}, "toPartyMSH", RECEIVER), ({}, "nextMSH", HUB)]
)
def test_an_intermediarys_word_is_only_a_hand_over(world, party, actor, author):
    site = sender_in(world, party)
    script(site, lambda id: answer(acknowledgment(id, actor, sender=author)))
    sent = site.alice.send(FORWARD)
    drained(site.a)
    post(site.a, acknowledgment(sent["message_id"], sender=HUB), HUB)
    assert site.alice.status(sent)["state"] == "sent"
    post(site.a, error_list(sent["message_id"], sender=HUB), HUB)
    assert site.alice.status(sent)["state"] == "failed"


def response(id, **more):
    payload = hl7("REPLY01", ASIDS[RECEIVER], ASIDS[SENDER])
    header = {"sender": RECEIVER, "to": SENDER}
    header["data"] = f"<eb:RefToMessageId>{id}</eb:RefToMessageId>"
    return answer(package("REPLY01", payload=payload, blocks="", **header, **more), type=PACKAGE)


def test_a_response_on_the_same_connection_reaches_the_mailbox(site):
    script(site, response)
    sent = site.alice.send(RELIABLE)
    site.alice.await_state(sent, "accepted")
    assert len(site.alice.mails("MHS-Ref-To-Message-Id", sent["message_id"])) == 1


def test_a_response_that_cannot_be_asked_for_again_is_stored_once_after_a_doubt(world):
    site, database = sender_in(world), world.keep(Postgres()).create()
    site.a.stop()
    site.a.move_to(database.new_database()).start()
    standby = world.keep(Postgres()).follow(database)
    script(site, lambda id: standby.stop() or response(id))
    with ThreadPoolExecutor() as pool:
        sending = pool.submit(site.alice.send, EXPRESS)
        eventually(lambda: not standby.process and database.interrupt_waiting_commits())
        standby.start()
    drained(site.a)
    assert site.alice.status(sending.result())["state"] == "accepted"
    assert len(site.alice.mails("MHS-Ref-To-Message-Id", sending.result()["message_id"])) == 1


def test_a_server_whose_job_was_taken_over_does_not_send_it_again(world):
    site, pongs = sender_in(world), [threading.Event(), threading.Event()]
    site.a.stop()
    one, other = nodes_of(world, site.a.move_to(common_postgres().new_database()), 2)
    script(site, 503)
    scripted, unused = site.far.on_delivery, list(pongs)

    def hold_pongs(seen):
        if Wire(seen).action == "Ping":
            unused.pop(0).wait(PATIENCE)
        return scripted(seen)

    site.far.on_delivery = hold_pongs
    User(one.start().user("alice")).send(BRIEF)
    eventually(lambda: len(unused) == 1)
    other.start()
    one.process.send_signal(signal.SIGSTOP)
    try:
        eventually(lambda: not unused)
    finally:
        pongs[0].set()
        one.process.send_signal(signal.SIGCONT)
    eventually(lambda: "taken the job over" in one.log_file.read_text() or len(wires(site)) > 3)
    assert len(wires(site)) == 3
    pongs[1].set()
    drained(other)
    assert [wire.action for wire in wires(site)] == [BRIEF, "Ping", "Ping", BRIEF]


def test_a_response_that_is_refused_is_told_of_and_does_not_fail_its_request(site):
    script(site, lambda id: response(id, more=[("application/zip", "x")]))
    sent = site.alice.send(RELIABLE)
    site.alice.await_state(sent, "accepted")
    newest = site.alice.client.listed()[0]
    assert (newest["subject"], newest["proof"]) == ("A response is lost", "hisp")
    assert "application/zip" in site.alice.client.get(newest["url"], JSON).json["text"]


def test_a_repeated_call_sends_once_and_a_failed_one_gets_a_new_id(site):
    script(site, 403)
    fields = {"payload": hl7(RELIABLE), "message_id": new_id()}
    site.alice.await_state(site.alice.send(RELIABLE, **fields), "failed")
    again = site.alice.send(RELIABLE, **fields)
    site.alice.await_state(again, "accepted")
    assert site.alice.send(RELIABLE, **fields) == {**again, "state": "accepted"}
    assert [wire.id for wire in wires(site)] == [fields["message_id"], again["message_id"]]
    assert again["message_id"] != fields["message_id"]
    reply = site.alice.order("/mhs/messages", **{**fields, "payload": hl7(RELIABLE)})
    assert reply.problem == (409, "message_id_in_use")


def test_the_recipient_is_found_by_party_asid_or_organisation(site):
    for name in ({"to": RECEIVER}, {"asid": ASIDS[RECEIVER]}, {"organisation": "A12345"}):
        reply = site.alice.order("/mhs/messages", payload="<other/>", action=RELIABLE, **name)
        assert reply.json["to"] == RECEIVER
    assert wires(site)[0].all("//*[local-name() = 'Payload']") == []


@pytest.mark.parametrize(
    "fields, problem, words",
    [
        ({"payload": "<a>"}, (400, "malformed_xml"), "payload"),
        ({"payload": None}, (400, "invalid_argument"), "payload"),
        ({"payload": "<a/>"}, (400, "invalid_argument"), "action"),
        ({"action": EXPRESS}, (400, "inconsistent"), "interactionId"),
        ({"servise": "x"}, (400, "invalid_argument"), "servise"),
        ({"service": "urn:other"}, (404, "unknown_contract"), "urn:other"),
        ({"to": "NOBODY-9"}, (404, "unknown_party"), "NOBODY-9"),
        ({"organisation": "Z9"}, (404, "unknown_party"), "Z9"),
        ({"to": RECEIVER, "asid": "1"}, (400, "invalid_argument"), "one of"),
        ({"payload": hl7(RELIABLE, receiver="444"), "to": RECEIVER}, (400, "inconsistent"), OTHER),
        ({"payload": hl7(RELIABLE, sender="444")}, (403, "not_sender"), "444"),
        ({"from": RECEIVER}, (403, "not_sender"), RECEIVER),
        ({"conversation_id": "a\r\nb"}, (400, "invalid_argument"), "conversation_id"),
        ({"time_to_live": "soon"}, (400, "invalid_argument"), "time_to_live"),
        ({"attachments": [attached("a.txt", b"")]}, (400, "too_many_parts"), "mhs.direct_"),
        (
            {"payload": hl7(END_PARTY), "attachments": [attached("a.txt", b"")] * 5},
            (400, "too_many_parts"),
            "mhs.end_party_",
        ),
        (
            {"payload": hl7(FORWARD), "attachments": [attached("a.zip", b"")]},
            (415, "unsupported_media_type"),
            "mhs.attachment_types",
        ),
        (
            {"payload": hl7(FORWARD), "attachments": [attached("a.pdf", bytes(3_800_000))]},
            (413, "message_too_large"),
            "mhs.message_size",
        ),
    ],
    ids=range(18),
)
def test_a_wrong_order_is_refused_by_name_and_sends_nothing(site, fields, problem, words):
    reply = site.alice.order("/mhs/messages", **{"payload": hl7(RELIABLE), **fields})
    assert reply.problem == problem and words in reply.json["detail"]
    assert site.far.deliveries == []


def test_only_the_owner_of_a_partys_mailbox_and_delegates_send_for_it(world):
    site = sender_in(world)
    script(site)
    anna, fields = User(site.a.user("anna")), {"payload": hl7(RELIABLE)}
    assert User(site.a.anonymous).order("/mhs/messages", **fields).status == 401
    assert anna.order("/mhs/messages", **fields).problem == (403, "not_sender")
    assert anna.client.get(site.alice.send(RELIABLE)["status_url"], JSON).status == 404
    site.a.run("user", "delegate", "alice@a.test", "--to", "anna@a.test")
    anna.await_state(anna.send(RELIABLE), "accepted")


def test_a_node_that_is_not_verified_gets_nothing_and_the_job_can_be_cancelled(world):
    site = sender_in(world)
    site.far.use_tls(site.far.ca.tls("other.test"))
    sent = site.alice.send(RELIABLE)
    (job,) = eventually(lambda: [j for j in site.a.list("queue") if "mhs.tls_ca" in str(j)])
    site.a.run("verify")
    site.a.run("queue", "cancel", job["id"])
    assert site.alice.await_state(sent, "failed")["code"] == "cancelled"
    assert site.far.deliveries == []
