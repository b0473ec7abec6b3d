"""Three real MHS nodes, in each pattern."""

import base64
import json
import os
import threading

import pytest
from harness.client import JSON, PASSWORD, PATIENCE, eventually
from harness.mhs import (
    ASIDS,
    BOTH,
    END_PARTY,
    EXPRESS,
    FORWARD,
    HUB,
    RECEIVER,
    RELIABLE,
    SENDER,
    SERVICE,
    Mesh,
    answer,
    attached,
    error_list,
    hl7,
    payloads,
    times,
)
from harness.mock_peer import DROP
from harness.world import World

pytestmark = [pytest.mark.threads, pytest.mark.each_engine, pytest.mark.long]

FINAL = {EXPRESS: "sent", RELIABLE: "accepted", FORWARD: "sent", END_PARTY: "accepted"}
FINAL[BOTH] = "accepted"


@pytest.fixture(scope="module")
def shared_mesh(tmp_path_factory):
    with World(tmp_path_factory.mktemp("mesh")) as world:
        yield Mesh(world)


@pytest.fixture
def mesh(shared_mesh):
    yield shared_mesh
    shared_mesh.before = shared_mesh.after = lambda passage: None
    shared_mesh.settle()
    shared_mesh.passages.clear()


@pytest.mark.quick
def test_each_pattern_arrives_once_between_nodes_that_show_their_own_certificates(world):
    mesh = Mesh(world, direct=True)
    for action, state in FINAL.items():
        payload = hl7(action)
        sent = mesh.alice.send(action, payload=payload)
        mesh.alice.await_state(sent, state)
        (mail,) = eventually(lambda: mesh.bob.copies(sent))
        assert payloads(mail) == [payload.encode()]
        assert {name: value for name, value in mail.items() if name.startswith("MHS-")} == {
            "MHS-From-Party": SENDER,
            "MHS-To-Party": RECEIVER,
            "MHS-Service": SERVICE,
            "MHS-Action": action,
            "MHS-CPA-Id": "CPA-" + action,
            "MHS-Conversation-Id": sent["conversation_id"],
            "MHS-Message-Id": sent["message_id"],
            "MHS-HL7-Id": payload.split("'")[3],
            "MHS-From-ASID": ASIDS[SENDER],
            "MHS-To-ASID": ASIDS[RECEIVER],
        }
    mesh.settle()
    assert len(mesh.bob.mails()) == len(FINAL) and mesh.passages == []
    assert mesh.a.run("mhs", "ping", HUB).out == f"{HUB} answers {SENDER} with a Pong.\n"
    for node in mesh.nodes.values():
        node.run("verify")


@pytest.mark.parametrize(
    "action, hops",
    [
        (EXPRESS, [(RECEIVER, EXPRESS, [], None)]),
        (RELIABLE, [(RECEIVER, RELIABLE, ["toPartyMSH"], "Acknowledgment")]),
        (
            FORWARD,
            [
                (HUB, FORWARD, ["nextMSH"], "Acknowledgment"),
                (RECEIVER, FORWARD, ["toPartyMSH"], "Acknowledgment"),
            ],
        ),
        (
            END_PARTY,
            [
                (HUB, END_PARTY, ["toPartyMSH"], None),
                (RECEIVER, END_PARTY, ["toPartyMSH"], None),
                (HUB, "Acknowledgment", [], None),
                (SENDER, "Acknowledgment", [], None),
            ],
        ),
        (
            BOTH,
            [
                (HUB, BOTH, ["nextMSH", "toPartyMSH"], "Acknowledgment"),
                (RECEIVER, BOTH, ["toPartyMSH"], "Acknowledgment"),
                (SENDER, "Acknowledgment", [], None),
            ],
        ),
    ],
)
def test_each_pattern_has_its_hops_and_acknowledgments(mesh, action, hops):
    sent = mesh.alice.send(action)
    mesh.settle()
    assert mesh.alice.status(sent)["state"] == FINAL[action]
    seen = [
        (p.target, p.request.action, p.request.ack_actors, p.response and p.response.action)
        for p in mesh.passages
    ]
    # On a slow machine, a retry may cross the acknowledgment.
    assert [hop for n, hop in enumerate(seen) if hop not in seen[:n]] == hops
    for wire in (w for p in mesh.passages for w in (p.request, p.response) if w):
        assert wire["//eb:ConversationId"] == sent["conversation_id"]
        assert (wire["//eb:RefToMessageId"] or wire.id) == sent["message_id"]
    mesh.validate()


@pytest.mark.parametrize(
    "action, target, lost",
    [
        (RELIABLE, RECEIVER, RELIABLE),
        (FORWARD, HUB, FORWARD),
        (FORWARD, RECEIVER, FORWARD),
        (END_PARTY, HUB, "Acknowledgment"),
        (END_PARTY, SENDER, "Acknowledgment"),
    ],
)
def test_a_lost_acknowledgment_brings_a_retry_with_the_same_id(mesh, action, target, lost):
    is_synchronous = lost == action
    setattr(mesh, "after" if is_synchronous else "before", times(1, target, lost, 502))
    sent = mesh.alice.send(action)
    mesh.settle()
    assert mesh.alice.status(sent)["state"] == FINAL[action]
    ids = [wire.id for wire in mesh.to(target if is_synchronous else RECEIVER, action)]
    assert len(ids) >= 2 and set(ids) == {sent["message_id"]}
    assert len(mesh.bob.copies(sent)) == 1


@pytest.mark.parametrize("action", [RELIABLE, FORWARD])
def test_after_its_retries_it_polls_and_is_resent_under_a_new_id(mesh, action):
    mesh.after = times(3, RECEIVER, action, 502)
    mesh.before = times(2, RECEIVER, "Ping", 200)
    sent = mesh.alice.send(action)
    mesh.settle()
    wires = [p.request for p in mesh.passages if p.target == RECEIVER]
    assert [wire.action for wire in wires] == [action] * 3 + ["Ping"] * 3 + [action]
    assert {wire.id for wire in wires[:3]} == {sent["message_id"]} != {wires[-1].id}
    assert wires[-1]["//eb:Timestamp"] > wires[0]["//eb:Timestamp"]
    assert wires[-1].parts[0].get_content() == wires[0].parts[0].get_content()
    assert mesh.alice.status(sent)["state"] == FINAL[action]
    assert len(mesh.bob.copies(sent)) == 1
    mesh.validate()


@pytest.mark.parametrize(
    "action, target, victim",
    [
        (RELIABLE, RECEIVER, RECEIVER),
        (RELIABLE, RECEIVER, SENDER),
        (FORWARD, HUB, HUB),
        (FORWARD, RECEIVER, HUB),
        (END_PARTY, RECEIVER, RECEIVER),
        (END_PARTY, HUB, SENDER),
    ],
)
def test_a_kill_between_the_commit_and_its_answer_loses_and_doubles_nothing(
    mesh, action, target, victim
):
    committed, killed = threading.Event(), threading.Event()

    def hold(passage):
        if passage.target == target and not killed.is_set():
            committed.set()
            killed.wait(PATIENCE)
            return DROP

    mesh.after = hold
    body = json.dumps({"service": SERVICE, "payload": hl7(action)})
    sent = mesh.alice.client.request(
        "POST", "/mhs/messages", body, Content_Type=JSON, Prefer="respond-async"
    ).json
    assert committed.wait(PATIENCE)
    mesh.nodes[victim].kill()
    killed.set()
    mesh.nodes[victim].start()
    mesh.settle()
    assert mesh.alice.status(sent)["state"] == FINAL[action]
    assert len(mesh.bob.copies(sent)) == 1


def test_an_express_message_whose_answer_is_lost_is_not_doubled_and_not_called_sent(mesh):
    mesh.alice.send(EXPRESS)
    mesh.after = times(1, RECEIVER, EXPRESS)
    sent = mesh.alice.send(EXPRESS)
    status = mesh.alice.await_state(sent, "failed")
    assert status["code"] == "gave_up" and "may have arrived" in status["reason"]
    assert len(mesh.bob.copies(sent)) == 1


def test_the_intermediary_reports_what_it_took_and_cannot_deliver(mesh):
    def refuse(passage):
        return passage.target == RECEIVER and answer(error_list(passage.request.id))

    mesh.before, mesh.after = refuse, times(1, SENDER, "MessageError", 503)
    notices = len(mesh.alice.client.notices())
    sent = mesh.alice.send(FORWARD)
    mesh.settle()
    status = mesh.alice.status(sent)
    assert status["state"] == "failed"
    assert "DeliveryFailure" in status["reason"] and "no thanks" in status["reason"]
    assert len(mesh.to(SENDER, "MessageError")) == 2
    assert len(mesh.alice.client.notices()) == notices + 1
    mesh.validate()


def test_the_intermediary_neither_retries_nor_reports_an_end_party_message(mesh):
    mesh.before = times(1, RECEIVER, END_PARTY, 503)
    sent = mesh.alice.send(END_PARTY)
    mesh.settle()
    assert mesh.alice.status(sent)["state"] == "accepted"
    assert len(mesh.to(HUB, END_PARTY)) == len(mesh.to(RECEIVER, END_PARTY)) >= 2
    assert mesh.to(SENDER, "MessageError") == []


def test_the_receivers_error_finds_its_way_back_through_the_intermediary(mesh):
    sent = mesh.alice.send(END_PARTY, to=RECEIVER, payload=hl7(END_PARTY, receiver="999"))
    status = mesh.alice.await_state(sent, "failed")
    assert "ValueNotRecognized" in status["reason"] and "999" in status["reason"]
    assert mesh.bob.copies(sent) == []


def test_a_fault_of_the_receiver_comes_back_through_the_intermediary_as_an_error(world):
    mesh = Mesh(world)
    mesh.b.stop()
    mesh.b.start(mhs__attachment_size="1")
    sent = mesh.alice.send(END_PARTY, attachments=[attached("a.txt", b"too long")])
    assert "mhs.attachment_size" in mesh.alice.await_state(sent, "failed")["reason"]


def test_a_response_finds_its_request_though_the_intermediary_gave_that_a_new_id(mesh):
    mesh.before = times(3, RECEIVER, FORWARD, 503)
    sent = mesh.alice.send(FORWARD)
    (request,) = eventually(lambda: mesh.bob.copies(sent))
    assert request["MHS-Message-Id"] != sent["message_id"]
    mesh.bob.send(
        FORWARD,
        payload=hl7(FORWARD, ASIDS[RECEIVER], ASIDS[SENDER]),
        conversation_id=sent["conversation_id"],
        ref_to_message_id=request["MHS-Message-Id"],
    )
    mesh.alice.await_state(sent, "accepted")
    assert mesh.alice.copies(sent)[0]["In-Reply-To"] == f"<{sent['id']}>"


def test_a_response_names_its_request_and_ends_its_retries(mesh):
    mesh.after = lambda passage: passage.source == SENDER and 503
    sent = mesh.alice.send(RELIABLE)
    (request,) = eventually(lambda: mesh.bob.copies(sent))
    mesh.bob.send(
        EXPRESS,
        payload=hl7(EXPRESS, ASIDS[RECEIVER], ASIDS[SENDER]),
        conversation_id=request["MHS-Conversation-Id"],
        ref_to_message_id=request["MHS-Message-Id"],
    )
    mesh.settle()
    (response,) = mesh.alice.copies(sent)
    assert response["MHS-Ref-To-Message-Id"] == sent["message_id"]
    assert response["In-Reply-To"] == f"<{sent['id']}>"
    assert mesh.alice.status(sent)["state"] == "accepted"


def test_a_hundred_attachments_with_awkward_names_survive_the_trip(mesh):
    names = ["a=b.pdf", 'say "hi"; x=1.pdf', "Überweisung 日本.pdf", "=?utf-8?Q?x?=.pdf"]
    files = [
        (f"{n} {names[n % 4]}", os.urandom(n) + b"\r\n--", f"A&E <{n}> é") for n in range(1, 100)
    ]
    files[5] = ("empty.txt", b"", 'Filename="x" & more ' * 30 + "end")
    payload = ('<?xml version="1.0" encoding="UTF-16"?>' + hl7(FORWARD)).encode("utf-16")
    fields = {
        "payload": None,
        "payload_base64": base64.b64encode(payload).decode(),
        "attachments": [attached(*file) for file in files],
    }
    sent = mesh.alice.send(FORWARD, **fields)
    (mail,) = eventually(lambda: mesh.bob.copies(sent))
    first, *others = mail.iter_attachments()
    assert first.get_payload(decode=True) == payload
    assert [(p.get_payload(decode=True), p["Content-Description"]) for p in others] == [
        file[1:] for file in files
    ]
    shown = mesh.bob.client.get(mesh.bob.client.listed()[0]["url"], JSON).json["attachments"]
    assert [part["name"] for part in shown[1:]] == [file[0] for file in files]
    assert others[3].get_filename() == "4 a=b.pdf"

    fields["attachments"].append(attached("one more.txt", b"x"))
    reply = mesh.alice.order("/mhs/messages", **fields)
    assert reply.problem == (400, "too_many_parts")
    assert "mhs.forward_attachments" in reply.json["detail"]
    mesh.settle()
    mesh.validate()


def test_the_command_sends_and_the_mailbox_is_an_ordinary_one(mesh, tmp_path):
    payload = hl7(END_PARTY, text="Zoë").encode("latin-1")
    payload = b"<?xml version='1.0' encoding='ISO-8859-1'?>\n" + payload
    (tmp_path / "m.xml").write_bytes(payload)
    (tmp_path / "a=b.rtf").write_bytes(b"{\\rtf1}")
    login = {"HISP_USER": "alice@a.test", "HISP_PASSWORD": PASSWORD}
    options = ["--service", SERVICE, "--attach", "a=b.rtf", "--description", "A&E", "--json"]
    (sent,) = json.loads(mesh.a.run("mhs", "send", "m.xml", *options, cwd=tmp_path, **login).out)
    mesh.settle()
    assert "accepted" in mesh.a.run("status", sent["status_url"], **login).out
    (mail,) = mesh.bob.copies(sent)
    assert payloads(mail) == [payload, b"{\\rtf1}"]
    assert [part.get_content_type() for part in mail.iter_attachments()][1] == "text/rtf"

    url = mesh.bob.client.listed()[0]["url"] + "/status"
    reply = mesh.bob.client.request("PUT", url, '{"state": "read"}', Content_Type=JSON)
    assert reply.status == 200 and mesh.b.list("queue") == []
