"""ITI-112 at the broker: what is sent, in which order, and what happens when that fails."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta, timezone

import pytest

from harness import pki, soap
from harness.client import eventually, in_time
from harness.daemons import Rsyslog
from harness.fhir import FHIR_JSON, FHIR_XML, R4, R4B, about, call, document, entry_url
from harness.fhir import fhir_broker_in, gist, listen, new_mrn, patient, publish
from harness.fhir import request_subscription, status_in, subscription, validate, xml_at, xml_names
from harness.mock_peer import DROP
from harness.paths import outside
from harness.soap import mails, settle
from harness.soap import validate as validate_xml

pytestmark = [pytest.mark.threads, pytest.mark.long]

HANDSHAKE = ("handshake", "requested", 0, [])


def event(*numbers):
    return "event-notification", "active", numbers[-1], list(numbers)


@pytest.fixture
def hub(fhir_hub):
    yield fhir_hub
    fhir_hub.consumer.answer_in_turn(200)


def whole_life(hub, **options):
    """Gives the handshake, a heartbeat, an event and the deactivation."""
    mrn = new_mrn()
    heard = listen(hub, about(mrn), heartbeat_period=1, **options)
    eventually(lambda: len(heard.seen()) > 1)
    heard.locations = publish(hub.pat, patient(mrn), document({"reference": entry_url(0)}))
    heard.switch("off")
    bodies = heard.bodies()
    (news,) = (body for body in bodies[:-1] if b"event-notification" in body)
    return heard, [*bodies[:2], news, bodies[-1]]


@pytest.mark.parametrize("type", [FHIR_JSON, FHIR_XML])
@pytest.mark.parametrize("content", ["empty", "id-only", "full-resource"])
def test_each_kind_of_notification_in_each_form(hub, type, content):
    heard, bodies = whole_life(hub, type=type, content=content, headers=["Authorization: Bearer k"])
    bundles = validate(bodies)
    assert [gist(bundle) for bundle in bundles] == [
        HANDSHAKE,
        ("heartbeat", "active", 0, []),
        event(1),
        ("event-notification", "off", 1, []),
    ]
    assert {
        (seen.headers["Content-Type"], seen.headers["Authorization"]) for seen in heard.seen()
    } == {(type, "Bearer k")}
    for bundle in bundles:
        first = bundle["entry"][0]
        assert bundle["type"] == "history" and all(
            entry["request"] and entry["response"] for entry in bundle["entry"]
        )
        assert first["request"] == {"method": "GET", "url": heard.url + "/$status"} and first[
            "fullUrl"
        ].startswith("urn:uuid:")
        assert len(bundle["entry"]) == 1 or bundle is bundles[2]
    (told,), entries = status_in(bundles[2])["notificationEvent"], bundles[2]["entry"][1:]
    person, focus = (f"{hub.a.url}{R4}/{location}" for location in heard.locations)
    assert told.get("focus") == (None if content == "empty" else {"reference": focus})
    assert [(entry["fullUrl"], "resource" in entry) for entry in entries] == {
        "empty": [],
        "id-only": [(focus, False)],
        "full-resource": [(focus, True), (person, True)],
    }[content]
    assert ("Zoë".encode() in bodies[2]) == (content == "full-resource")
    if content == "full-resource":
        assert entries[0]["resource"] == hub.sue.get(focus).json


def rules_of(profile):
    """Of the ballot's SubscriptionStatus: (element, fixed code or cardinality)."""
    text = outside("dsubm/r4b-ballot-fsh/SubscriptionStatus.fsh").read_text()
    (block,) = (
        block
        for block in text.split("Profile:")
        if block.split()[:1] == [f"SubscriptionStatus_{profile}"]
    )
    return re.findall(r"(?m)^\* ([\w.]+) (?:= #)?([\w-]+|\d\.\.[\d*])\s*$", block)


def hold_against(profile, status, swap=False):
    rules = rules_of(profile)
    assert rules
    for path, rule in rules:
        values = [status]
        for name in ({"status": "type", "type": "status"}[path] if swap else path).split("."):
            values = [
                found
                for value in values
                if name in value
                for found in (value[name] if isinstance(value[name], list) else [value[name]])
            ]
        least, _, most = rule.partition("..")
        assert (
            int(least) <= len(values) <= int(most.replace("*", "9")) if most else values == [rule]
        ), path


def test_r4b_keeps_to_the_profiles_of_the_ballot_and_looks_like_another_brokers(hub):
    heard, bodies = whole_life(hub, base=R4B)
    statuses = [json.loads(body)["entry"][0]["resource"] for body in bodies]
    statuses += [
        status_in(hub.sue.get(f"{heard.url}/${name}").json) for name in ("status", "events")
    ]
    profiles = [
        "Handshake",
        "Heartbeat",
        "NotificationEvent",
        "Deactivation",
        "StatusOperation",
        "EventsOperation",
    ]
    for profile, status in zip(profiles, statuses):
        hold_against(profile, status, swap=profile == "Deactivation")
    theirs = status_in(
        json.loads(
            outside("dsubm/examples/candle-r4b-Bundle-notification-handshake.json").read_text()
        )
    )
    assert {k: type(v) for k, v in statuses[0].items()} == {k: type(v) for k, v in theirs.items()}
    assert statuses[2]["notificationEvent"][0]["eventNumber"] == "1"


def test_r4b_in_xml_has_its_elements_in_order(hub):
    _, bodies = whole_life(hub, base=R4B, type=FHIR_XML)
    status = xml_at(bodies[2], "entry/resource/SubscriptionStatus")
    assert xml_names(status) == [
        "id",
        "status",
        "type",
        "eventsSinceSubscriptionStart",
        "notificationEvent",
        "subscription",
        "topic",
    ]
    assert xml_names(status[4]) == ["eventNumber", "timestamp", "focus"]


def test_one_publish_is_one_notification_for_each_subscription_unless_it_has_a_max_count(hub):
    mrn = new_mrn()
    one, twin, small, other = (
        listen(hub, about(mrn)),
        listen(hub, f"{about(mrn)},e{mrn}"),
        listen(hub, about(mrn), max_count=2),
        listen(hub, about(new_mrn())),
    )
    publish(hub.pat, patient(mrn), *[document({"reference": entry_url(0)})] * 3)
    assert one.gists() == twin.gists() == [HANDSHAKE, event(1, 2, 3)]
    assert small.gists() == [HANDSHAKE, event(1, 2), event(3)] and other.gists() == [HANDSHAKE]


def test_publishers_at_once_leave_no_gap_and_keep_the_order(hub):
    mrn = new_mrn()
    heard = listen(hub, about(mrn))
    with ThreadPoolExecutor(8) as pool:
        made = [
            location
            for (location,) in pool.map(lambda _: publish(hub.pat, document(mrn)), range(40))
        ]
    assert heard.gists()[1:] == [event(number) for number in range(1, 41)]
    assert {
        bundle["entry"][1]["fullUrl"].split(R4 + "/")[1] for bundle in heard.bundles()[1:]
    } == set(made)


@pytest.mark.parametrize("answer", [(200, {}, b"<html>\xff"), (200, {}, b"x" * 3_000_000), 204])
def test_any_body_or_none_is_a_success(hub, answer):
    hub.consumer.answer_in_turn(answer)
    mrn = new_mrn()
    heard = listen(hub, about(mrn))
    publish(hub.pat, document(mrn))
    assert heard.gists() == [HANDSHAKE, event(1)] and heard.read()["status"] == "active"


def test_plain_http_is_for_this_machine(hub, world):
    web = world.web()
    url = web.put(200)
    reply = call(hub.sue, "POST", R4 + "/Subscription", subscription(url, about(new_mrn())))
    eventually(lambda: hub.sue.get(reply.location).json["status"] == "active")
    assert web.count(url) == 1


@pytest.mark.parametrize("answer", [500, 400, DROP])
def test_a_failed_handshake_activates_nothing(hub, answer):
    hub.consumer.answer_in_turn(answer)
    mrn = new_mrn()
    heard = request_subscription(hub, about(mrn))
    publish(hub.pat, document(mrn))
    assert heard.await_status("error").read()["error"] and set(map(str, heard.gists())) == {
        str(HANDSHAKE)
    }


def test_the_timeout_of_the_channel_holds(world):
    hub = fhir_broker_in(world)
    hub.consumer.stall()
    assert (
        "timed out"
        in request_subscription(hub, about("1"), timeout=1).await_status("error").read()["error"]
    )


def test_error_comes_only_after_the_retries_and_nothing_is_lost_by_it(hub):
    mrn, sue = new_mrn(), hub.a.add_user("catcher", "--role", "subscriber")
    heard = listen(hub, about(mrn), user=sue, headers=["X-Key: old"])
    hub.consumer.answer_in_turn(503, 400, 200)
    made = publish(hub.pat, document(mrn))
    assert heard.gists()[1:] == [event(1)] * 3 and len(set(heard.bodies()[1:])) == 1
    assert heard.read()["status"] == "active"

    hub.consumer.answer_in_turn(401)
    made += [publish(hub.pat, document(mrn))[0] for _ in range(2)]
    heard.await_status("error")
    made += publish(hub.pat, document(mrn))
    assert heard.gists()[4:] == [event(2)] * 3 and "HTTP 401" in heard.read()["error"]
    (notice,) = mails(sue)
    assert heard.id in notice.get_content() and "$events" in notice.get_content()

    hub.consumer.answer_in_turn(200)
    assert (
        heard.switch(
            "requested", channel={**heard.read()["channel"], "header": ["X-Key: new"]}
        ).status
        == 200
    )
    missed = heard.await_status("active").events("eventsSinceNumber=2")
    assert gist(missed) == ("query-event", "active", 4, [2, 3, 4])
    assert [entry["fullUrl"].split(R4 + "/")[1] for entry in missed["entry"][1:]] == made[1:]
    assert gist(heard.events("eventsSinceNumber=2&eventsUntilNumber=3&content=empty"))[3] == [2, 3]
    publish(hub.pat, document(mrn))
    assert heard.gists()[7:] == [("handshake", "requested", 4, []), event(5)]
    assert heard.seen()[-1].headers["X-Key"] == "new" and "error" not in heard.read()


def test_a_long_history_comes_in_pages(hub):
    mrn = new_mrn()
    heard = listen(hub, about(mrn), content="empty")
    publish(hub.pat, *[document(mrn)] * 510)
    first = heard.events()
    assert gist(first)[3] + gist(hub.sue.get(first["link"][0]["url"]).json)[3] == list(
        range(1, 511)
    )


def test_heartbeats_that_fail_lead_to_error_too(hub):
    heard = listen(hub, about(new_mrn()), heartbeat_period=1)
    hub.consumer.answer_in_turn(500)
    assert heard.await_status("error").gists()[-3:] == [("heartbeat", "active", 0, [])] * 3


def test_a_subscription_ends_at_its_time(hub):
    def shake_hands(seconds):
        end = (datetime.now(timezone.utc) + timedelta(seconds=seconds)).isoformat()
        heard = request_subscription(hub, about(new_mrn()), end=end)
        eventually(lambda: heard.read()["status"] != "requested")
        return heard

    heard = in_time(3, shake_hands).await_status("off")
    assert heard.gists()[-1] == ("event-notification", "off", 0, [])
    assert (
        heard.switch("requested").status == 400
        and heard.switch("requested", end=None).status == 200
    )


def test_numbers_and_what_waits_survive_a_kill(world):
    hub, mrn = fhir_broker_in(world, fhir__retries=1000), new_mrn()
    heard = listen(hub, about(mrn), headers=["X-Key: hush-hush"], content="full-resource")
    hub.consumer.answer_in_turn(503)
    for _ in range(3):
        publish(hub.pat, {**patient(mrn), "id": mrn}, document({"reference": entry_url(0)}))
    hub.a.kill()
    hub.consumer.deliveries.clear()
    hub.consumer.answer_in_turn(200)
    hub.a.start()
    publish(hub.pat, document(mrn))
    # An attempt that was on its way at the kill may have arrived since.
    assert heard.gists() in ([event(1)] * again + [*map(event, (1, 2, 3, 4))] for again in (0, 1))
    hub.a.run("verify")
    stored = (hub.a.directory / "store/data.mdb").read_bytes() + hub.a.log_file.read_bytes()
    assert not re.search(rb"hush-hush|Echo[ _]f|" + mrn.encode(), stored)


@pytest.mark.parametrize("loss", ["token", "role", "account"])
def test_the_right_to_receive_is_checked_before_each_attempt(world, loss):
    hub, mrn = fhir_broker_in(world, fhir__retries=1000), new_mrn()
    token = hub.a.run("token", "add", hub.sue.user).out.strip()
    heard = listen(hub, about(mrn), user=hub.a.client(authorization=f"Bearer {token}"))
    hub.consumer.answer_in_turn(503)
    publish(hub.pat, document(mrn))
    hub.a.run(
        *{
            "token": ["token", "revoke", token.split("_")[1]],
            "role": ["user", "roles", hub.sue.user, "--none"],
            "account": ["user", "disable", hub.sue.user],
        }[loss]
    )
    settle(hub.a)
    assert hub.a.list("audit", "--event", "notification.failed")[0]["reason"] == "forbidden"
    hub.consumer.deliveries.clear()
    publish(hub.pat, document(mrn))
    assert heard.bodies() == [] and hub.a.list("subscription")[0]["state"] == "error"
    hub.a.run("subscription", "cancel", heard.id)
    assert heard.bodies() == []


def test_what_comes_while_the_owner_is_disabled_can_be_fetched_later(hub):
    mrn, owner = new_mrn(), hub.a.add_user("away", "--role", "subscriber")
    heard = listen(hub, about(mrn), user=owner)
    hub.a.run("user", "disable", owner.user)
    publish(hub.pat, document(mrn))
    assert heard.gists() == [HANDSHAKE]
    hub.a.run("user", "enable", owner.user)
    assert gist(heard.events()) == ("query-event", "error", 1, [1])


def test_nothing_is_sent_past_a_failure_after_switching_off(world):
    hub, mrn = fhir_broker_in(world, fhir__retries=1000), new_mrn()
    heard = listen(hub, about(mrn))
    hub.consumer.answer_in_turn(503)
    for _ in range(2):
        publish(hub.pat, document(mrn))
    heard.switch("off")
    hub.a.restart(fhir__retries=0)
    gists = heard.gists()
    assert event(2) not in gists and gists[-1] == ("event-notification", "off", 2, [])


def test_only_the_retries_count_however_long_they_take(world):
    hub, mrn = fhir_broker_in(world, fhir__retries=3, delivery__give_up="1ms"), new_mrn()
    heard = listen(hub, about(mrn))
    hub.consumer.answer_in_turn(503)
    publish(hub.pat, document(mrn))
    assert heard.await_status("error").gists()[1:] == [event(1)] * 4


def test_nothing_is_sent_while_the_door_is_off(world):
    hub, mrn = fhir_broker_in(world), new_mrn()
    heard = listen(hub, about(mrn))
    hub.a.restart(fhir__enabled="false")
    soap.publish(hub.pat, soap.entry(f"{mrn}^^^&1.2.3&ISO"))
    assert heard.gists() == [HANDSHAKE]
    hub.a.restart()
    assert gist(heard.events()) == ("query-event", "error", 1, [1])


def test_what_is_kept_is_erased_after_its_time(world):
    hub, mrn = fhir_broker_in(world, fhir__keep="2s"), new_mrn()
    heard = listen(hub, about(mrn))
    made = publish(hub.pat, patient(mrn), document(mrn)) + publish(
        hub.pat, {**patient("2"), "id": "2"}
    )
    eventually(
        lambda: [hub.sue.get(f"{R4}/{location}").status for location in made] == [404, 404, 200]
    )
    assert gist(heard.events()) == ("query-event", "active", 1, [])
    heard.switch("off")
    eventually(lambda: hub.sue.get(heard.url).status == 404)


def test_each_notification_is_audited_and_exported(world):
    syslog, ca = world.keep(Rsyslog()), pki.authority()
    hub = fhir_broker_in(world)
    syslog.serve(ca.tls("127.0.0.1"), hub.a.ca_file, "a.test")
    hub.a.restart(audit__syslog=syslog.endpoint, audit__syslog_tls_ca=ca.cert_file)
    heard, _ = whole_life(hub, content="full-resource")
    sent = hub.a.list("audit", "--event", "notification.sent")
    assert len(sent) == len(heard.seen())
    assert {record["detail"].split()[-1] for record in sent} == {
        "(handshake)",
        "(heartbeat)",
        "(event)",
        "(deactivation)",
    }
    hub.sue.get(f"{R4}/{heard.locations[1]}")
    eventually(lambda: len(syslog.lines()) == len(sent) + 4)
    lines = [line.split("\ufeff")[1] for line in syslog.lines()]
    kinds = sorted(re.search(r'EventTypeCode csd-code="([\w-]+)', line)[1] for line in lines)
    assert kinds == ["ITI-110", "ITI-110", "ITI-111", *["ITI-112"] * len(sent), "read"]
    validate_xml([line.encode() for line in lines], "atna/dicom2017c.xsd")
