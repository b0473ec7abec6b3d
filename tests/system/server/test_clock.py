"""A wall clock that jumps, and a server that is away."""

import signal
import time
from datetime import datetime, timedelta, timezone

import pytest

from harness import openssl
from harness.api import Api, sign_in
from harness.client import PASSWORD, basic, endpoint, eventually, message_path
from harness.clock import MINUTE, YEAR, JumpingClock
from harness.mail import mail, mdn
from harness.smtp_client import deliver
from harness.world import ALICE, ANNA, MIA, QUICK_RETRIES

pytestmark = pytest.mark.long


@pytest.fixture
def scene(world):
    a = world.hisp(users=["alice", "anna"], retention__pause="1ms", **QUICK_RETRIES)
    peer = world.mock()
    a.federate(peer)
    return a, peer, JumpingClock(a)


def days_from_now(days):
    return (datetime.now(timezone.utc) + timedelta(days=days)).strftime("%Y-%m-%d")


def await_warning(hisp):
    eventually(lambda: "The clock has jumped" in hisp.log_file.read_text())


def test_a_clock_that_goes_back_throttles_nobody_and_keeps_the_order(scene):
    a, peer, clock = scene
    alice = a.start().user("alice", authorization=basic(ALICE))
    first, second = mail(ALICE, ALICE), mail(MIA, ALICE)
    alice.send(first)
    for _ in range(2):
        assert a.client(authorization=basic(ALICE, "wrong")).get(endpoint(ALICE)).status == 401
        assert a.anonymous.post("nobody@a.test", b"x").status == 400
    clock.set(-6 * MINUTE)
    assert a.anonymous.post(ALICE, openssl.seal(second, peer.identity, a.cert_file())).status == 201
    assert alice.ids() == [second.id, first.id]


@pytest.mark.parametrize("when", ["running", "stopped"])
def test_dates_order_and_retries_are_right_again_once_the_clock_is(scene, when):
    a, peer, clock = scene
    alice, (early, during, late) = a.start().user("alice"), (mail(ALICE, ANNA) for _ in range(3))
    peer.answer_in_turn(503)
    queued = [mail(ALICE, MIA), mail(ALICE, MIA)]
    alice.send(early)
    assert alice.send(queued[0]).status == 202
    if when == "stopped":
        a.stop()
    clock.set(YEAR // 2)
    if when == "stopped":
        a.start()
    await_warning(a)
    alice.send(during)
    assert alice.send(queued[1]).status == 202
    attempts = len(peer.deliveries)
    eventually(lambda: len(peer.deliveries) > attempts + 4)

    clock.set(0)
    alice.send(late)
    peer.answer_in_turn(201)
    for message in queued:
        alice.await_state(message, "accepted")
        assert alice.status(message)["history"][-1]["at"] < days_from_now(2)
    order = a.user("anna").ids()
    assert order == [late.id, during.id, early.id] or when == "stopped"
    assert late.id in [row["id"] for row in Api(a.user("anna")).box(until=days_from_now(2))]
    later = a.list("audit", "--since", days_from_now(2))
    assert late.id not in [record["message_id"] for record in later]
    a.run("verify")


@pytest.mark.parametrize("when", ["running", "stopped"])
def test_after_a_jump_whatever_deletes_waits_and_warns(scene, when):
    a, _, clock = scene
    a.run("domain", "add", "c.test")
    cy, alice, kept = a.add_user("cy@c.test"), a.start().user("alice"), mail(ALICE, ALICE)
    alice.send(kept)
    a.run("domain", "retention", "a.test", "365d")
    # The other domain shows that a sweep has run.
    a.run("domain", "retention", "c.test", "3s")
    assert cy.send(mail(cy.user, cy.user)).status == 201
    if when == "stopped":
        a.stop()
    clock.set(8 * YEAR)
    if when == "stopped":
        a.start()
    await_warning(a)
    eventually(lambda: cy.ids() == [])
    assert alice.ids() == [kept.id]


def test_certificates_that_only_a_jump_has_expired_lose_no_mail(scene):
    a, peer, clock = scene
    alice, queued, inbound = a.start().user("alice"), mail(ALICE, MIA), mail(MIA, ALICE)
    peer.answer_in_turn(503)
    alice.send(queued)
    sealed = openssl.seal(inbound, peer.identity, a.cert_file())
    clock.set(8 * YEAR)
    assert deliver(a, sealed, ALICE)[0] == 451 and a.anonymous.post(ALICE, sealed).status == 503
    assert alice.send(mail(ALICE, MIA)).problem == (503, "clock_in_doubt")
    eventually(lambda: "clock" in alice.status(queued)["retry"]["detail"])

    clock.set(10 * MINUTE)
    expired = openssl.seal(inbound, peer.ca.issue(MIA, days=(-9, -2)), a.cert_file())
    assert deliver(a, expired, ALICE)[0] == 550
    clock.set(0)
    peer.answer_in_turn(201)
    alice.await_state(queued, "accepted")
    assert deliver(a, sealed, ALICE)[0] == 250


@pytest.mark.parametrize("seconds", [-60 * MINUTE, YEAR])
def test_a_retention_that_is_set_by_a_wrong_clock_keeps_its_pause(scene, seconds):
    a, _, clock = scene
    a.run("user", "roles", ALICE, "--role", "admin")
    alice, kept = a.start(retention__pause="30m").user("alice"), mail(ALICE, ALICE)
    alice.send(kept)
    time.sleep(1)
    clock.set(seconds)
    Api(alice).do("PATCH", "/admin/domains/a.test", {"retention": "1s"})
    clock.set(0)
    time.sleep(3)
    assert alice.ids() == [kept.id]


def test_a_message_that_is_dated_ahead_is_not_the_next_owners(scene):
    a, peer, clock = scene
    own, message = peer.ca.issue(ALICE), mail(ALICE, ANNA)
    a.start()
    clock.set(60 * MINUTE)
    assert a.anonymous.post(ANNA, openssl.seal(message, own, a.cert_file())).status == 201
    clock.set(0)
    assert a.user("alice").get(message_path(message)).status == 200
    a.run("user", "remove", ALICE)
    assert a.add_user("alice").get(message_path(message)).status == 404


def test_our_own_downtime_does_not_count_towards_giving_up(world):
    a, peer = world.with_mock(delivery__give_up="8s", **QUICK_RETRIES)
    alice, message = a.user("alice"), mail(ALICE, MIA)
    peer.answer_in_turn(503)
    assert alice.send(message).status == 202
    a.stop()
    time.sleep(8)
    peer.answer_in_turn(503, 201)
    a.start()
    alice.await_state(message, "accepted")


def test_a_session_from_the_future_does_not_last(scene):
    a, _, clock = scene
    a.start()
    clock.set(YEAR)
    _, page = sign_in(a, ALICE, PASSWORD)
    assert page.call("GET", "/session").status == 200
    clock.set(0)
    assert page.call("GET", "/session").status == 401


@pytest.mark.parametrize("how", ["stopped", "frozen"])
def test_time_in_which_we_did_not_listen_fails_no_message(world, how):
    a, peer = world.with_smtp_mock(delivery__notice_timeout="8s")
    alice, answered, silent = a.user("alice"), mail(ALICE, MIA), mail(ALICE, MIA)
    notice = openssl.seal(mdn(answered, "processed"), peer.identity, a.cert_file())
    alice.send(answered)
    alice.send(silent)
    a.stop() if how == "stopped" else a.process.send_signal(signal.SIGSTOP)
    time.sleep(9)
    a.start() if how == "stopped" else a.process.send_signal(signal.SIGCONT)
    time.sleep(1)
    assert deliver(a, notice, ALICE)[0] == 250
    alice.await_state(silent, "failed")
    assert alice.state(answered) == "accepted"
