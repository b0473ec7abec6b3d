"""Context changes, their answers, and shared content."""

import json

import pytest
import websockets

from harness.client import in_time
from harness.fhircast import (
    HUB,
    announce,
    current,
    event,
    new_topic,
    plain_error,
    post_event,
    resource,
)
from harness.paths import outside

pytestmark = [pytest.mark.quick, pytest.mark.threads, pytest.mark.each_engine]

PATIENT, REPORT = resource("Patient"), resource("DiagnosticReport")
NOTHING = {"context.type": "", "context": []}


def lapse_in(message):
    (item,) = message["event"]["context"]
    (issue,) = item["resource"]["issue"]
    assert (message["event"]["hub.event"], item["key"], issue["severity"], issue["code"]) == (
        "SyncError",
        "operationoutcome",
        "warning",
        "processing",
    )
    codes = {
        row["system"].removeprefix("https://fhircast.hl7.org/events/syncerror/"): row["code"]
        for row in issue["details"]["coding"]
    }
    return codes["eventid"], codes["eventname"], codes["subscribername"], issue["diagnostics"]


def test_the_configuration_is_public_and_browsers_may_call(cast):
    found = cast.a.anonymous.get(HUB + "/.well-known/fhircast-configuration").json
    assert found["websocketSupport"] and found["capabilities"]["supportsGetCurrentContext"]
    assert {"Patient-open", "DiagnosticReport-update", "SyncError"} <= set(found["eventsSupported"])
    preflight = cast.a.anonymous.request("OPTIONS", HUB)
    assert (preflight.status, preflight.headers["Access-Control-Allow-Origin"]) == (204, "*")
    assert "Access-Control-Allow-Credentials" not in preflight.headers


def test_an_event_goes_to_its_topic_in_its_domain_and_nowhere_else(cast, sockets):
    topic = new_topic() + " /ä?"
    own, other, abroad, elsewhere = (
        sockets.subscribe(*pair)
        for pair in [
            (cast.alice, topic),
            (cast.anna, topic),
            (cast.carl, topic),
            (cast.anna, "x" + topic),
        ]
    )
    sent = event(topic, "Patient-open", resource("Patient", name=[{"text": "Zoë Secret"}]))
    sent["event"]["context.versionId"] = post_event(cast.alice, sent).json["context.versionId"]
    assert own.take() == other.take() == sent
    assert (
        current(cast.anna, topic)["context"] == sent["event"]["context"]
        and current(cast.carl, topic) == NOTHING
    )
    announce(cast.carl, topic, "org.example.own")
    announce(cast.anna, "x" + topic, "org.example.own")
    assert abroad.names(1) == elsewhere.names(1) == ["org.example.own"]
    trail = json.dumps(cast.a.list("audit")) + cast.a.log_file.read_text()
    assert (
        "context.requested" in trail
        and "context.read" in trail
        and topic[:36] not in trail
        and "Secret" not in trail
    )


def test_the_current_context_is_the_latest_open_until_that_is_closed(cast):
    topic = new_topic()
    versions = [
        announce(cast.alice, topic, f"{one['resource']['resourceType']}-open", one)[
            "context.versionId"
        ]
        for one in (PATIENT, REPORT, PATIENT)
    ]
    announce(cast.alice, topic, "DiagnosticReport-close", REPORT)
    assert len(set(versions)) == 3 and current(cast.anna, topic) == {
        "context.type": "Patient",
        "context.versionId": versions[2],
        "context": [PATIENT],
    }
    for name, *context in (["Patient-close", PATIENT], ["Home-open"], ["UserLogout"]):
        announce(cast.alice, topic, "Patient-open", PATIENT)
        announce(cast.alice, topic, name, *context)
        assert current(cast.anna, topic) == NOTHING


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        {**event("t", "Home-open"), "id": 7},
        event("", "Home-open"),
        event("t", "Patient-*"),
        event("t", "Patient-open", REPORT),
        event("t", "Home-open", {}),
        {**event("t", "Home-open"), "hub.mode": "denied"},
    ],
    ids=range(8),
)
def test_what_is_no_event_is_refused(cast, body):
    assert plain_error(post_event(cast.alice, body)) == 400


@pytest.mark.parametrize("status", [409, "500"])
def test_a_refusal_is_told_to_the_others(cast, sockets, status):
    topic = new_topic()
    viewer, ehr, deaf = (
        sockets.subscribe(cast.alice, topic, name="Viewer"),
        sockets.subscribe(cast.anna, topic, "syncerror"),
        sockets.subscribe(cast.anna, topic, "Home-open"),
    )
    for name, answer in (
        ("Patient-open", 200),
        ("Patient-open", 202),
        ("Patient-select", 409),
        ("Patient-close", status),
    ):
        sent = announce(cast.anna, topic, name, PATIENT)
        viewer.send("not JSON")
        viewer.take(answer)
    assert lapse_in(ehr.take(409))[:3] == (sent["id"], "Patient-close", "Viewer")
    announce(cast.anna, topic, "Home-open")
    assert viewer.names(1) == deaf.names(1) == ["Home-open"]


def test_silence_and_a_broken_socket_are_told_and_a_goodbye_is_not(world, sockets):
    a = world.hisp(fhircast__enabled="true")

    def answer_and_leave(seconds):
        alice = a.restart(fhircast__answer_time=f"{seconds}s").user("alice")
        watcher = sockets.subscribe(alice, "t", "SyncError")
        polite, broken, silent = (
            sockets.subscribe(alice, "t", "Patient-open", name=name)
            for name in ("Polite", "Broken", "Silent")
        )
        sent = announce(alice, "t", "Patient-open", PATIENT)
        polite.take(), broken.take(), silent.receive()
        polite.close(1001), broken.close(1011)
        return watcher, silent, sent

    watcher, silent, sent = in_time(3, answer_and_leave)
    assert {lapse_in(watcher.receive()) for _ in range(2)} == {
        (sent["id"], "Patient-open", "Broken", "Broken has lost its connection."),
        (sent["id"], "Patient-open", "Silent", "Silent has not answered."),
    }
    assert silent.denial()[0] == "An event was not answered in time."


def test_a_slow_socket_is_dropped_and_holds_up_nobody(cast, sockets):
    topic = new_topic()
    slow, quick = sockets.subscribe(cast.alice, topic, "big", name="Slow"), sockets.subscribe(
        cast.anna, topic
    )
    for _ in range(100):
        announce(cast.anna, topic, "big", {"key": "extension", "data": "x" * 900_000})
        if (message := quick.take())["event"]["hub.event"] != "big":
            break
    assert lapse_in(message)[3] == "Slow reads too slowly, and was dropped."
    with pytest.raises(websockets.ConnectionClosedError):
        while slow.receive():
            pass
    assert plain_error(post_event(cast.anna, b" " * 1_048_577)) == 413


def updates(*entries):
    anchor = {"key": "report", "reference": {"reference": "DiagnosticReport/1"}}
    return anchor, {
        "key": "updates",
        "resource": {"resourceType": "Bundle", "type": "transaction", "entry": list(entries)},
    }


def put(id, **more):
    return {
        "request": {"method": "PUT"},
        "resource": {"resourceType": "Observation", "id": id, **more},
    }


def shared(client, topic):
    bundle = current(client, topic)["context"][-1]["resource"]
    assert bundle["type"] == "collection"
    return bundle["entry"]


def test_content_is_shared_by_version_and_all_or_nothing(cast, sockets):
    topic, alice = new_topic(), cast.alice

    def update(version, *entries):
        return post_event(
            alice, event(topic, "DiagnosticReport-update", *updates(*entries), version=version)
        )

    assert plain_error(update("none", put("a"))) == 409
    socket = sockets.subscribe(cast.anna, topic, "DiagnosticReport-update")
    first = announce(alice, topic, "DiagnosticReport-open", REPORT)["context.versionId"]
    second = update(first, put("a"), put("b")).json["context.versionId"]
    told = socket.take()["event"]
    assert (told["context.priorVersionId"], told["context.versionId"]) == (first, second)
    assert plain_error(update(first, put("c"))) == plain_error(update(None, put("c"))) == 409
    assert (
        plain_error(update(second, put("c"), put("c")))
        == plain_error(update(second, put("c"), {**put("d"), "request": {"method": "POST"}}))
        == 400
    )
    assert plain_error(update(second, *(put(str(n)) for n in range(1001)))) == 413
    third = update(
        second, put("b", status="final"), {"request": {"method": "DELETE", "url": "Observation/a"}}
    ).json["context.versionId"]
    assert (
        socket.take()["event"]["context.versionId"]
        == current(alice, topic)["context.versionId"]
        == third
    )
    assert (
        shared(alice, topic) == [{"resource": put("b", status="final")["resource"]}]
        and current(alice, topic)["context"][0] == REPORT
    )


def test_a_full_topic_forgets_old_opens_but_no_content(cast):
    topic, large, alice = new_topic(), {"text": "x" * 1_000_000}, cast.alice
    for n in range(12):
        announce(alice, topic, "Patient-open", resource("Patient", str(n), **large))
    assert current(alice, topic)["context"][0]["resource"]["id"] == "11"

    topic, statuses = new_topic(), []
    version = announce(alice, topic, "DiagnosticReport-open", REPORT)["context.versionId"]
    for n in range(9):
        update = event(
            topic, "DiagnosticReport-update", *updates(put(str(n), **large)), version=version
        )
        statuses.append((reply := post_event(alice, update)).status)
        version = reply.status == 202 and reply.json["context.versionId"]
    assert statuses == [202] * 8 + [413]
    opening = event(topic, "Patient-open", resource("Patient", **large))
    assert plain_error(post_event(alice, opening)) == 413 and len(shared(alice, topic)) == 8
    announce(alice, topic, "DiagnosticReport-close", REPORT)
    assert post_event(alice, opening).status == 202


def test_an_anchor_needs_its_id(cast):
    nameless = event(new_topic(), "Patient-open", resource("Patient", None))
    assert plain_error(post_event(cast.alice, nameless)) == 400


def test_a_measurement_keeps_its_digits(cast, sockets):
    topic = new_topic()
    socket = sockets.subscribe(cast.anna, topic)
    post_event(
        cast.alice,
        json.dumps(event(topic, "Patient-open", resource("Patient", value=7)))
        .replace(": 7", ": 0.1000")
        .encode(),
    )
    assert (
        '"value":0.1000}' in socket.text()
        and b'"value":0.1000}' in cast.alice.get(f"{HUB}/{topic}").body
    )


def test_the_examples_of_the_guide_pass_through(cast, sockets):
    def example(name):
        return json.loads(outside(f"fhircast/examples/{name}.json").read_text())

    confirmation = example("Subscribing-2")
    topic = confirmation["hub.topic"]
    assert (
        sockets.subscribe(cast.alice, topic, confirmation["hub.events"]).confirmation
        == confirmation
    )
    listeners = {
        name: sockets.subscribe(cast.anna, name)
        for name in (topic, example("SyncError-1")["event"]["hub.topic"])
    }
    names = ["ReceiveEventNotification-1", "Patient-open-1", "ImagingStudy-open-1"]
    steps = ("open-1", "update-1", "select-1", "update-3", "close-1")
    names += [f"DiagnosticReport-{step}" for step in steps]
    names += ["Patient-close-1", "Home-open-1", "SyncError-1", "UserLogout-1"]
    for name in names:
        sent = example(name)
        if "update" in name:
            sent["event"]["context.versionId"] = current(cast.alice, topic)["context.versionId"]
        assert post_event(cast.alice, sent).status == 202, name
        socket = listeners[sent["event"]["hub.topic"]]
        received = socket.receive()
        socket.send({**example("ReceiveEventNotification-2"), "id": sent["id"]})
        for message in (sent, received):
            message["event"] = {
                k: v for k, v in message["event"].items() if not k.startswith("context.")
            }
        assert received == sent
        if name == "DiagnosticReport-update-3":
            assert [entry["resource"]["resourceType"] for entry in shared(cast.alice, topic)] == [
                "DiagnosticReport",
                "ImagingStudy",
            ]
    assert current(cast.alice, topic) == example("GetCurrentContext-2")
