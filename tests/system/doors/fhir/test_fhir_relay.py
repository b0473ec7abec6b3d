"""ITI-112 at the recipient: a notification becomes a Direct message."""

import json

import pytest

from harness.api import Api
from harness.client import endpoint, eventually
from harness.fhir import FHIR_JSON, FHIR_XML, R4, R4B, Listener, about, call, document, entry_url
from harness.fhir import new_mrn, outcome, patient, publish, subscription
from harness.paths import outside
from harness.soap import mails, settle
from harness.world import ALICE, BOB, LOOPBACK


def notification(type="event-notification", status="active", number=1, **bundle):
    resource = {
        "resourceType": "SubscriptionStatus",
        "type": type,
        "status": status,
        "subscription": {"reference": "Subscription/s"},
    }
    resource |= {"notificationEvent": [{"eventNumber": str(number)}]} if number else {}
    return {
        "resourceType": "Bundle",
        "type": "history",
        "entry": [{"resource": resource}],
        **bundle,
    }


def parts_of(message):
    summary, attached = message.iter_parts()
    return summary.get_content().replace("\r\n", "\n"), attached


@pytest.mark.parametrize("base, type", [(R4, FHIR_JSON), (R4B, FHIR_XML)])
def test_a_brokers_notifications_reach_a_mailbox_at_another_hisp(world, base, type):
    a, b = world.pair(fhir__enabled="true", **LOOPBACK)
    a.restart(dsub__tls_ca=a.ca_file)
    a.run("user", "roles", ALICE, "--role", "subscriber", "--role", "publisher")
    alice, bob, mrn = a.user("alice"), b.user("bob"), new_mrn()
    login = "Authorization: Bearer " + a.run("token", "add", ALICE).out.strip()
    wanted = subscription(
        a.url + endpoint(BOB),
        about(mrn),
        type=type,
        content="full-resource",
        headers=[login],
        heartbeat_period=1,
    )
    made = Listener(
        user=alice, url=call(alice, "POST", base + "/Subscription", wanted).location
    ).await_status("active")
    eventually(lambda: len(a.list("audit", "--event", "notification.received")) > 1)
    publish(alice, patient(mrn), document({"reference": entry_url(0)}))
    made.switch("off")
    settle(a)
    news, end = mails(bob)
    summary, attached = parts_of(news)
    assert news["Subject"] == "Document notification for Zoë Müller: Echo für Zoë"
    for line in (
        "Born: 1984-02-29",
        f"Patient id: {mrn}^^^&1.2.3&ISO",
        "  Type: Name of 11488-4 (11488-4)",
        "  Author: Renée Ann O'Hara",
        f"Subscription: {made.url}",
        "Events: 1",
    ):
        assert line in summary.splitlines()
    assert attached.get_content_type() == type and b"DocumentReference" in attached.get_payload(
        decode=True
    )
    assert end["Subject"] == "Document subscription ended"
    api = Api(bob)
    views = [api.get(api.get(row["href"])["parts"][0]["href"] + "/view") for row in api.box()]
    assert (
        views[0]["subscription_ended"] and views[1]["documents"][0]["patient_name"] == "Zoë Müller"
    )


def test_a_retry_makes_no_second_message_and_the_original_is_attached(fhir_hub):
    user = fhir_hub.a.add_user("retry")
    bodies = [
        json.dumps(notification(id=id, number=number)).encode()
        for id, number in [("a", 1), ("b", 1), ("c", 2)]
    ]
    bodies += [json.dumps(notification(status="off", number=None, id=id)).encode() for id in "dde"]
    replies = [call(user, "POST", endpoint(user.user), body) for body in bodies]
    assert {(reply.status, reply.body) for reply in replies} == {(200, b"")}
    assert [parts_of(message)[1].get_payload(decode=True) for message in mails(user)] == [
        bodies[n] for n in (0, 2, 3, 5)
    ]
    assert "does not say what" in parts_of(mails(user)[0])[0]


def test_outside_notifications(fhir_hub):
    user = fhir_hub.a.add_user("outside")
    files = sorted(outside("dsubm/examples").glob("*-Bundle-notification-*"))
    assert [
        call(user, "POST", endpoint(user.user), file.read_bytes()).status for file in files
    ] == [200] * 3
    (message,) = mails(user)
    assert "Record: Encounter\n  Location: https://" in parts_of(message)[0]


def test_what_is_no_notification_or_has_no_way_is_refused(fhir_hub):
    user = fhir_hub.a.add_user("refused")
    path = endpoint(user.user)
    assert outcome(call(fhir_hub.a.anonymous, "POST", path, notification())) == (
        401,
        "login_required",
    )
    for body in (
        patient("1"),
        notification("query-status"),
        {"resourceType": "Bundle", "entry": []},
        b"[1]",
    ):
        assert outcome(call(user, "POST", path, body)) == (400, "invalid_resource")
    for type in ("handshake", "event-notification"):
        assert outcome(call(user, "POST", endpoint("nobody@a.test"), notification(type))) == (
            404,
            "unknown_recipient",
        )
    assert user.ids() == []
