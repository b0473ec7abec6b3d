"""Subscribing to Events, clause by clause."""

import json
import os
import re
import subprocess

import pytest
import websockets

from harness.client import PATIENCE, eventually, in_time
from harness.fhircast import (
    HUB,
    announce,
    endpoint_for,
    new_topic,
    plain_error,
    post_form,
    resource,
)
from harness.paths import ROOT
from harness.world import ALICE

pytestmark = pytest.mark.threads

PATIENT = resource("Patient")


def refusal_of_socket(sockets, client, url):
    with pytest.raises(websockets.InvalidStatusCode) as refused:
        sockets.connect(client, url)
    return refused.value.status_code


def test_medplums_client_goes_through_a_session(cast):
    variables = {
        "HUB": cast.a.url + HUB,
        "TOKEN": cast.a.run("token", "add", ALICE).out.strip(),
        "TOPIC": new_topic(),
        "NODE_EXTRA_CA_CERTS": cast.a.ca_file,
    }
    result = subprocess.run(
        ["node", ROOT / "tests/system/node/medplum.js"],
        env={**os.environ, **variables},
        capture_output=True,
        timeout=PATIENCE,
    )
    assert result.returncode == 0, result.stderr
    opened, closed = json.loads(result.stdout)
    assert (opened["event"]["hub.event"], closed["event"]["hub.event"]) == (
        "Patient-open",
        "Patient-close",
    )
    assert opened["current"] == {
        "context.type": "Patient",
        "context.versionId": opened["event"]["context.versionId"],
        "context": [resource("Patient", "zoe")],
    }
    assert closed["current"] == {"context.type": "", "context": []}


def test_the_confirmation_has_each_event_once_and_case_means_nothing(cast, sockets):
    topic = new_topic()
    socket = sockets.subscribe(cast.alice, topic, "patient-OPEN, Patient-close,Patient-open")
    assert socket.confirmation == {
        "hub.mode": "subscribe",
        "hub.topic": topic,
        "hub.events": "patient-OPEN,Patient-close",
        "hub.lease_seconds": 7200,
    }
    announce(cast.anna, topic, "Encounter-open", resource("Encounter"))
    announce(cast.anna, topic, "PATIENT-open", PATIENT)
    announce(cast.anna, topic, "patient-close", PATIENT)
    assert socket.names(2) == ["PATIENT-open", "patient-close"]


def test_an_endpoint_cannot_be_guessed_and_takes_one_socket(cast, sockets):
    urls = {endpoint_for(cast.alice, "t", "*") for _ in range(5)}
    assert len(urls) == 5 and all(
        re.fullmatch(rf"wss://127.0.0.1:{cast.a.port}/fhircast/sockets/[0-9a-f]{{64}}", url)
        for url in urls
    )
    url = urls.pop()
    assert refusal_of_socket(sockets, cast.alice, url[:-1]) == 404
    first = sockets.connect(cast.alice, url)
    assert (
        first.receive()["hub.mode"] == "subscribe"
        and refusal_of_socket(sockets, cast.alice, url) == 409
    )
    first.close()
    assert sockets.connect(cast.alice, url).receive()["hub.mode"] == "subscribe"
    assert url[-64:] not in cast.a.log_file.read_text() + json.dumps(cast.a.list("audit"))


@pytest.mark.parametrize(
    "change",
    [
        {"type": None},
        {"type": "webhook"},
        {"mode": None},
        {"mode": "publish"},
        {"topic": None},
        {"topic": "x" * 300},
        {"events": None},
        {"events": "a,,b"},
        {"lease_seconds": 0},
        {"lease_seconds": "-5"},
        {"lease_seconds": "1.5"},
        {"mode": "unsubscribe"},
    ],
)
def test_a_faulty_request_gets_plain_text(cast, change):
    assert (
        plain_error(post_form(cast.alice, **{"topic": "t", "events": "Patient-open", **change}))
        == 400
    )


def test_other_errors_are_plain_text_too(cast):
    twice = "hub.channel.type=websocket&hub.mode=subscribe&hub.topic=a&hub.topic=b&hub.events=x"
    assert (
        plain_error(
            cast.alice.request("POST", HUB, twice, Content_Type="application/x-www-form-urlencoded")
        )
        == 400
    )
    assert (
        plain_error(post_form(cast.a.anonymous, topic="t", events="x"))
        == plain_error(cast.a.anonymous.get(HUB + "/t"))
        == 401
    )
    assert plain_error(cast.alice.request("POST", HUB, "x", Content_Type="text/plain")) == 415
    assert plain_error(cast.alice.get(HUB)) == 405


def test_subscribing_again_replaces_the_events(cast, sockets):
    topic = new_topic()
    socket = sockets.subscribe(cast.alice, topic, "Patient-open")
    announce(cast.anna, topic, "Encounter-open", resource("Encounter"))
    for user, other in ((cast.anna, topic), (cast.alice, "another")):
        assert plain_error(post_form(user, topic=other, events="*", endpoint=socket.url)) == 404
    assert (
        endpoint_for(cast.alice, topic, "Encounter-*", endpoint=socket.url, lease_seconds=10**30)
        == socket.url
    )
    assert socket.receive() == {
        **socket.confirmation,
        "hub.events": "Encounter-*",
        "hub.lease_seconds": 86400,
    }
    announce(cast.anna, topic, "Patient-open", PATIENT)
    announce(cast.anna, topic, "Encounter-close", resource("Encounter"))
    assert socket.names(2) == ["Encounter-open", "Encounter-close"]


def test_unsubscribing_is_denied_on_the_socket_and_ends_the_endpoint(cast, sockets):
    topic = new_topic()
    socket = sockets.subscribe(cast.alice, topic)
    request = {"mode": "unsubscribe", "topic": topic, "endpoint": socket.url + "\n"}
    assert plain_error(post_form(cast.anna, **request)) == 404
    reply = post_form(cast.alice, **request)
    assert (reply.status, reply.json) == (202, {"hub.channel.endpoint": socket.url})
    assert socket.denial() == ("The subscriber has unsubscribed.", 1000)
    assert (
        refusal_of_socket(sockets, cast.alice, socket.url)
        == plain_error(post_form(cast.alice, **request))
        == 404
    )
    eventually(
        lambda: any(
            "unsubscribed" in row["detail"]
            for row in cast.a.list("audit", "--event", "subscription.ended")
        )
    )


def test_a_lease_expires(cast, sockets):
    socket = sockets.subscribe(cast.alice, new_topic(), lease_seconds=2)
    assert socket.confirmation["hub.lease_seconds"] == 2
    assert socket.denial() == ("The lease has expired.", 1000)


def test_subscribing_again_outlasts_the_first_lease(cast, sockets):
    topic = new_topic()

    def renew(seconds):
        socket = sockets.subscribe(cast.alice, topic, lease_seconds=seconds)
        endpoint_for(cast.alice, topic, "*", endpoint=socket.url, lease_seconds=600)
        return socket, seconds

    renewed, first_lease = in_time(2, renew)
    assert renewed.receive()["hub.lease_seconds"] == 600
    sockets.subscribe(cast.alice, topic, lease_seconds=first_lease).denial()
    announce(cast.alice, topic, "Home-open")
    assert renewed.names(1) == ["Home-open"]


def test_a_replay_ends_where_the_others_are(cast, sockets):
    topic = new_topic()
    announce(cast.alice, topic, "Encounter-open", resource("Encounter"))
    announce(cast.alice, topic, "Patient-open", resource("Patient", "2"))
    socket = sockets.subscribe(cast.alice, topic, "Patient-open")
    assert socket.names(1) == ["Patient-open"]
    endpoint_for(cast.alice, topic, "*-open", endpoint=socket.url)
    assert socket.receive()["hub.mode"] == "subscribe"
    assert socket.names(2) == ["Encounter-open", "Patient-open"]
    announce(cast.alice, topic, "Home-open")
    assert sockets.subscribe(cast.anna, topic).names(3)[-1] == "Home-open"


def test_a_lease_ends_with_its_token(cast, sockets):
    def subscribe(seconds):
        token = cast.a.run("token", "add", ALICE, "--lifetime", f"{seconds}s").out.strip()
        client = cast.a.client(authorization=f"Bearer {token}")
        return client, sockets.subscribe(client, new_topic(), lease_seconds=3600), seconds

    client, socket, lifetime = in_time(2, subscribe)
    assert socket.confirmation["hub.lease_seconds"] < lifetime
    assert socket.denial()[0] == "The lease has expired."
    assert plain_error(post_form(client, topic="t", events="*")) == 401
    assert any(row["expires"] for row in cast.a.list("token"))
    assert "no lifetime" in cast.a.run("token", "add", ALICE, "--lifetime", "soon", code=1).err


@pytest.mark.parametrize("loss", ["token", "password", "account"])
def test_a_login_that_ends_is_denied_before_and_after_the_confirmation(cast, sockets, loss):
    user, topic = cast.a.add_user(loss), new_topic()
    token = cast.a.run("token", "add", user.user).out.strip()
    client = cast.a.client(authorization=f"Bearer {token}") if loss == "token" else user
    connected, unused = sockets.subscribe(client, topic), endpoint_for(client, topic, "*")
    command = {
        "token": ["token", "revoke", token.split("_")[1]],
        "password": ["user", "passwd", user.user, "--password-stdin"],
        "account": ["user", "disable", user.user],
    }
    cast.a.run(*command[loss], input="quite another one\n")
    announce(cast.anna, topic, "Patient-open", PATIENT)
    assert (
        connected.denial()[0]
        == sockets.connect(client, unused).denial()[0]
        == "The login is no longer valid."
    )


def test_a_newcomer_gets_the_latest_open_of_each_type_that_it_asks_for(cast, sockets):
    topic = new_topic()
    witness = sockets.subscribe(cast.anna, topic, "*-open")
    for type, id in [
        ("Patient", "1"),
        ("Patient", "2"),
        ("Encounter", "3"),
        ("ImagingStudy", "4"),
        ("DiagnosticReport", "5"),
        ("Patient", "6"),
    ]:
        announce(cast.anna, topic, f"{type}-open", resource(type, id))
    announce(cast.anna, topic, "Patient-close", resource("Patient", "6"))
    announce(cast.anna, topic, "Encounter-close", resource("Encounter", "3"))
    sent = [witness.take() for _ in range(6)]
    socket = sockets.subscribe(
        cast.alice, topic, "Patient-open,Encounter-open,DiagnosticReport-open,UserLogout"
    )
    announce(cast.anna, topic, "UserLogout")
    assert [socket.take(), socket.take()] == [sent[1], sent[4]] and socket.names(1) == [
        "UserLogout"
    ]


def test_a_server_that_stops_says_so(world, sockets):
    a = world.hisp(fhircast__enabled="true").start()
    socket = sockets.subscribe(a.user("alice"), "t")
    a.stop()
    assert socket.denial() == ("The hub is stopping.", 1001)
