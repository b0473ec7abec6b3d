"""Boxes, search, receipts, deletion, quota and retention."""

from datetime import datetime, timedelta, timezone

import pytest
from harness import openssl
from harness.api import Api, attachment
from harness.client import JSON, endpoint, eventually, message_path
from harness.mail import mail
from harness.smtp_client import deliver
from harness.world import ALICE, ANNA, BETH, BOB, MIA, QUICK_RETRIES

pytestmark = pytest.mark.each_engine


@pytest.fixture
def users(world):
    a = world.hisp(users=["alice", "anna", "amy"]).start()
    return a, *(Api(a.user(name)) for name in ("alice", "anna", "amy"))


def test_search_by_correspondent_subject_and_date(users):
    _, alice, anna, amy = users
    anna.send(ALICE, subject="Echo für ZOË")
    amy.send(ALICE, subject="Echo 100% (a+b)")
    anna.send([ALICE, "amy@a.test"], subject="Labs")
    assert alice.subjects(subject="zoë") == ["Echo für ZOË"]
    assert alice.subjects(subject="0% (a+") == ["Echo 100% (a+b)"]
    assert alice.subjects(correspondent="ANNA") == ["Labs", "Echo für ZOË"]
    assert alice.subjects(q="echo amy") == ["Echo 100% (a+b)"]
    assert anna.subjects("sent", correspondent="amy") == ["Labs"]
    tomorrow = (datetime.now(timezone.utc) + timedelta(days=1)).date()
    assert (len(alice.box(until=tomorrow)), len(alice.box(since=tomorrow))) == (3, 0)
    assert alice.items(f"/mailboxes/{ALICE}/correspondents") == [ANNA, "amy@a.test"]


@pytest.mark.parametrize("box, query", [("inbox", {}), ("inbox", {"q": "n"}), ("sent", {})])
def test_pages_have_each_message_once(users, box, query):
    _, alice, *_ = users
    for number in range(7):
        alice.send([ANNA, ALICE], subject=f"n{number}")
    seen, page = [], {"next": ""}
    while page["next"] is not None:
        path = f"/mailboxes/{ALICE}/messages"
        page = alice.get(path, box=box, limit=3, before=page["next"], **query)
        seen.append([message["subject"][1] for message in page["items"]])
    assert seen == [list("654"), list("321"), list("0")]


def test_a_receipt_goes_when_the_state_is_set_and_not_on_fetching(net):
    alice, bob = Api(net.alice), Api(net.bob)
    timeline = alice.send(BOB).json["href"] + "/recipients"
    message = bob.newest()
    assert bob.box("unread")[0]["key"] == message["key"] and bob.newest()["unread"]
    bob.do("PATCH", message["href"], {"state": "read"})
    eventually(lambda: alice.items(timeline)[0]["state"] == "read")
    assert bob.box("unread") == [] and bob.items("/mailboxes")[0]["unread"] == 0
    sent = alice.send(BETH).json["href"]
    assert alice.call("PATCH", sent, {"state": "read"}).status == 400


def test_archiving_moves_a_message_and_keeps_it_in_the_rest_tree(users):
    _, alice, anna, _ = users
    id = anna.send(ALICE, subject="Done").json["id"]
    href = alice.newest()["href"]
    alice.do("PATCH", href, {"archived": True})
    assert (alice.subjects(), alice.subjects("archive")) == ([], ["Done"])
    assert alice.client.ids() == [id]
    alice.do("PATCH", href, {"archived": False})
    assert (alice.subjects(), alice.subjects("archive")) == (["Done"], [])


def test_a_key_opens_a_message_only_in_a_mailbox_that_holds_it(users):
    a, alice, anna, amy = users
    a.run("user", "roles", "amy@a.test", "--role", "admin")
    anna.send(ALICE, attachments=[attachment("a.html", b"x")])
    href = alice.newest()["href"]
    for end in ("", "/eml", "/recipients", "/parts/1", "/parts/1/view", "/parts/1/page"):
        assert amy.call("GET", href + end).status == 403
        assert amy.call("GET", href.replace("alice", "amy") + end).status == 404
    a.run("user", "delegate", ALICE, "--to", "amy@a.test")
    assert [row["address"] for row in amy.items("/mailboxes")] == ["amy@a.test", ALICE]
    assert amy.get(href)["from"] == ANNA
    assert amy.send(ANNA, **{"from": ALICE}).status == 201 and len(alice.box("sent")) == 1
    a.run("user", "delegate", ALICE, "--to", "amy@a.test", "--revoke")
    assert amy.call("GET", href).status == 403 and len(amy.items("/mailboxes")) == 1


def test_deleting_takes_a_message_from_one_party_and_a_repeat_does_not_bring_it_back(users):
    _, alice, anna, _ = users
    message = mail(ANNA, ALICE)
    anna.client.send(message)
    href = alice.newest()["href"]
    alice.do("DELETE", href)
    assert alice.call("GET", href).status == alice.client.get(message_path(message)).status == 404
    assert anna.client.send(message).status == 201
    assert alice.box("received") == [] and alice.items("/mailboxes")[0]["used"] == 0
    assert anna.newest("sent")["text"].strip() == "The results are in."
    anna.do("DELETE", anna.newest("sent")["href"])
    assert anna.client.get(endpoint(ANNA) + "?box=sent", JSON).json["messages"] == []


def test_a_full_mailbox_refuses_for_now_on_every_route(world):
    a, b = world.pair(**QUICK_RETRIES)
    peer = world.smtp_mock()
    a.trust(peer.ca.cert_file)
    a.route_by_smtp(peer)
    a.run("user", "quota", ALICE, "10KB")
    alice, anna, bob = Api(a.user("alice")), Api(a.user("anna")), Api(b.user("bob"))
    assert anna.send(ALICE, text="x " * 3000).status == 201
    assert anna.send(ALICE, text="x " * 3000).json["recipients"][0]["code"] == "mailbox_full"
    sealed = openssl.seal(mail(MIA, ALICE, b"x x x\r\n" * 800), peer.identity, a.cert_file())
    assert deliver(a, sealed, ALICE)[0] == 452
    waiting = bob.send(ALICE, subject="Waits", text="x " * 3000).json
    assert waiting["recipients"][0]["state"] == "queued" and len(alice.box()) == 1
    alice.do("DELETE", alice.newest()["href"])
    eventually(lambda: alice.subjects() == ["Waits"])


def test_retention_deletes_for_its_own_domain_only(world):
    a = world.hisp(retention__pause="1ms")
    a.run("domain", "add", "c.test")
    a.add_user("cy@c.test")
    alice, cy = Api(a.start().user("alice")), Api(a.user("cy@c.test"))
    alice.send("cy@c.test", text="One")
    cy.send(ALICE, text="Two")
    assert {row["retention"] for row in a.list("domain")} == {"forever"}
    a.run("domain", "retention", "a.test", "1s")
    eventually(lambda: alice.box() + alice.box("sent") == [])
    assert (cy.newest()["text"].strip(), cy.newest("sent")["text"].strip()) == ("One", "Two")
    assert len(a.list("audit", "--event", "message.deleted")) == 2


def test_a_mailbox_that_stays_full_is_named_as_the_cause(world):
    a, b = world.pair(**QUICK_RETRIES, delivery__give_up="500ms")
    b.run("user", "quota", BOB, "10")
    alice = Api(a.user("alice"))
    timeline = alice.send(BOB).json["href"] + "/recipients"
    assert eventually(lambda: alice.items(timeline)[0].get("code")) == "mailbox_full"
    assert "may have arrived" not in alice.newest()["text"]


def test_a_failure_and_its_reason_outlive_deletion_on_both_sides(world):
    a, b = world.pair(**QUICK_RETRIES)
    alice, bob = Api(a.user("alice")), Api(b.user("bob"))
    alice.do("DELETE", alice.send(BOB).json["href"])
    a.stop()
    href = bob.newest()["href"]
    bob.do("PATCH", href, {"state": "failed", "reason": "Wrong patient"})
    assert bob.call("PATCH", href, {"state": "read"}).status == 400
    bob.do("DELETE", href)
    a.start()
    eventually(alice.box)
    assert "Wrong patient" in alice.newest()["text"]


@pytest.mark.parametrize("box, left", [("sent", (1, 0)), ("inbox", (0, 1))])
def test_of_a_message_to_oneself_the_named_copy_is_deleted(users, box, left):
    _, alice, *_ = users
    path = f"{alice.send(ALICE).json['href']}?box={box}"
    alice.do("DELETE", path)
    assert alice.call("DELETE", path).status == 404
    assert (len(alice.box()), len(alice.box("sent"))) == left
