import hmac
import json
import time

import pytest
from harness.api import Api, attachment, validate
from harness.client import eventually
from harness.world import ALICE, BOB, QUICK_RETRIES

pytestmark = pytest.mark.quick


@pytest.fixture
def scene(world):
    a, b = world.pair(**QUICK_RETRIES)
    ehr = world.mock()
    secret = a.run("hook", "add", ALICE, "--webhook", ehr.url + "/in", "--tls-ca", ehr.ca_file)
    return a, Api(a.user("alice")), Api(b.user("bob")), ehr, secret.out.strip()


def events(ehr, count):
    eventually(lambda: len(ehr.deliveries) >= count)
    found = [json.loads(seen.body) for seen in ehr.deliveries]
    for event in found:
        validate(event, {"$ref": "#/components/schemas/Event"})
    return found


def test_an_arrival_is_signed_with_its_time_and_has_no_content(scene):
    a, alice, bob, ehr, secret = scene
    bob.send(ALICE, subject="Secret", text="Secret", attachments=[attachment("Secret", b"x")])
    (event,) = events(ehr, 1)
    (seen,) = ehr.deliveries
    fields = dict(field.split("=") for field in seen.headers["Hisp-Signature"].split(","))
    signed = fields["t"].encode() + b"." + seen.body
    assert fields["v1"] == hmac.new(secret.encode(), signed, "sha256").hexdigest()
    assert abs(int(fields["t"]) - time.time()) < 600
    assert event["event"] == "message.received" and b"Secret" not in seen.body
    assert alice.client.get(event["message"]["url"]).json["subject"] == "Secret"
    assert secret not in str(a.list("hook")) + str(a.list("audit")) + a.log_file.read_text()


def test_changes_of_status_come_in_order_and_without_the_recipients_words(scene):
    _, alice, bob, ehr, _ = scene
    alice.send(BOB)
    bob.do("PATCH", bob.newest()["href"], {"state": "failed", "reason": "Secret"})
    changes = [event for event in events(ehr, 3) if event["event"] == "status.changed"]
    assert [event["state"] for event in changes] == ["accepted", "failed"]
    assert changes[1]["code"] == "recipient_failed" and "Secret" not in str(changes)


def test_a_call_is_retried_under_its_id_across_a_kill(scene):
    a, _, bob, ehr, _ = scene
    ehr.answer_in_turn(503)
    bob.send(ALICE)
    events(ehr, 2)
    a.kill()
    ehr.answer_in_turn(201)
    tries = len(ehr.deliveries)
    a.start()
    assert len({event["id"] for event in events(ehr, tries + 1)}) == 1
    eventually(lambda: a.list("queue") == [])


def test_a_call_that_is_given_up_is_audited_and_the_mail_stays(scene):
    a, alice, bob, ehr, _ = scene
    ehr.answer_in_turn(503)
    a.restart(delivery__give_up="500ms")
    bob.send(ALICE, subject="Kept")
    eventually(lambda: a.list("audit", "--event", "webhook.failed"))
    assert alice.subjects() == ["Kept"]


def test_the_api_adds_and_removes_a_hook(scene):
    a, _, _, ehr, _ = scene
    admin = Api(a.add_user("root", "--role", "admin"))
    made = admin.do("POST", "/admin/hooks", {"address": "root@a.test", "url": ehr.url})
    assert made["secret"] and len(admin.items("/admin/hooks")) == 2
    admin.do("DELETE", f"/admin/hooks/{made['id']}")
    assert [hook["address"] for hook in a.list("hook")] == [ALICE]
