"""The durable queue under crashes, stalls and the operator's hand."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.client import eventually, message_path
from harness.mail import mail, without_field
from harness.mock_peer import DROP
from harness.world import ALICE, ANNA, BOB, MIA, QUICK_RETRIES

pytestmark = [pytest.mark.threads, pytest.mark.each_engine, pytest.mark.long]


@pytest.mark.quick
def test_peer_down_then_kill_then_both_start_and_it_arrives_exactly_once(world):
    a, b = world.pair(**QUICK_RETRIES)
    alice, bob, message = a.user("alice"), b.user("bob"), mail(ALICE, BOB)
    b.stop()
    assert alice.send(message).status == 202
    assert alice.state(message) == "queued"
    a.kill()
    assert [job["message_id"] for job in a.list("queue")] == [message.id]

    a.start()
    b.start()
    alice.await_state(message, "accepted")
    assert bob.ids() == [message.id]
    assert bob.get(message_path(message)).body == message.raw
    assert a.list("queue") == []


def test_a_kill_after_the_peer_has_committed_makes_no_second_copy(world):
    a, b = world.pair(delivery__retry_first="1h")
    proxy = world.mock("b.test")
    a.route_to(proxy, "--cert", b.cert_file())
    alice, message, answers = a.user("alice"), mail(ALICE, BOB), []

    def pass_on_and_withhold_the_first_answer(seen):
        answers.append(b.anonymous.post(BOB, seen.body).status)
        return answers[-1] if answers[1:] else proxy.released.wait() and DROP

    proxy.on_delivery = pass_on_and_withhold_the_first_answer
    assert alice.send(message, Prefer="respond-async").status == 202
    eventually(lambda: answers)
    a.kill()
    a.start()
    alice.await_state(message, "accepted")
    assert answers == [201, 201]
    assert b.user("bob").ids() == [message.id]


def test_what_was_acknowledged_survives_a_kill_of_both(world):
    a, b = world.pair(**QUICK_RETRIES)
    alice, bob, message = a.user("alice"), b.user("bob"), mail(ALICE, BOB)
    assert alice.send(message).status == 201
    a.kill()
    receipt = bob.mark(message)
    assert receipt.status == 202
    b.kill()
    a.start()
    b.start()
    alice.await_state(message, "read")
    eventually(lambda: b.anonymous.get(receipt.location).status == 200)
    assert bob.get(message_path(message)).body == message.raw


def test_with_200_sends_waiting_on_a_stalled_peer_other_work_goes_on(world):
    a, b = world.pair(delivery__sync_wait="5m")
    stalled = world.mock()
    a.federate(stalled)
    stalled.stall()
    alice, anna = a.user("alice"), a.user("anna")
    waiting = [mail(ALICE, MIA) for _ in range(200)]
    with ThreadPoolExecutor(200) as pool:
        replies = [pool.submit(alice.send, message) for message in waiting]
        eventually(lambda: len(a.list("queue")) == 200 and len(stalled.deliveries) >= 32)

        local = mail(ALICE, ANNA)
        assert alice.send(local).status == 201
        assert anna.get(message_path(local)).body == local.raw
        assert anna.ids() == [local.id] and anna.mark(local).status == 200
        assert alice.send(mail(ALICE, BOB)).status == 201
        assert not any(reply.done() for reply in replies)
        assert len(stalled.deliveries) == 32

        stalled.released.set()
        assert {reply.result().status for reply in replies} == {201}
    assert len(stalled.deliveries) == 200


def test_a_slow_peer_gives_202_and_the_attempt_goes_on(world):
    a, peer = world.with_mock(delivery__sync_wait="200ms")
    peer.stall()
    alice, message = a.user("alice"), mail(ALICE, MIA)
    assert alice.send(message).status == 202
    peer.released.set()
    alice.await_state(message, "accepted")
    assert len(peer.deliveries) == 1


def test_a_slow_feed_gives_202_and_is_asked_once(world):
    a, peer = world.with_mock(delivery__sync_wait="200ms")
    answer = peer.on_feed
    peer.on_feed = lambda seen: peer.released.wait() and answer(seen)
    alice, messages = a.user("alice"), [mail(ALICE, MIA) for _ in range(3)]
    assert [alice.send(message).status for message in messages] == [202] * 3
    peer.released.set()
    for message in messages:
        alice.await_state(message, "accepted")
    assert len(peer.feeds) == 1


@pytest.mark.quick
def test_giving_up_is_told_and_a_repost_is_the_same_message(world):
    a, b = world.pair(delivery__give_up="500ms", **QUICK_RETRIES)
    proxy = world.mock("b.test")
    a.route_to(proxy, "--cert", b.cert_file())
    proxy.on_delivery = lambda seen: b.anonymous.post(BOB, seen.body) and DROP
    alice, message = a.user("alice"), mail(ALICE, BOB)
    message.raw = without_field(message.raw, "Date")
    assert alice.send(message).status == 202
    alice.await_state(message, "failed")
    status = alice.status(message)
    assert status["code"] == "gave_up" and proxy.url in status["reason"]

    a.route_to(b)
    a.restart()
    assert alice.send(message).status == 201
    assert b.user("bob").ids() == [message.id]


@pytest.mark.quick
def test_operator_lists_retries_and_cancels(world):
    a, peer = world.with_mock(delivery__retry_first="1h")
    peer.answer_in_turn(503, 503, 201)
    alice, kept, dropped = a.user("alice"), mail(ALICE, MIA), mail(ALICE, MIA)
    assert [alice.send(message).status for message in (kept, dropped)] == [202, 202]
    first, second = a.list("queue")
    assert (first["message_id"], first["to"], first["attempts"]) == (kept.id, MIA, 1)
    assert "HTTP 503" in first["last_error"] == alice.status(kept)["retry"]["detail"]

    a.run("queue", "cancel", second["id"])
    assert (alice.state(dropped), alice.status(dropped)["code"]) == ("failed", "cancelled")
    a.run("queue", "retry", first["id"])
    alice.await_state(kept, "accepted")
    assert "[not_found]" in a.run("queue", "cancel", first["id"], code=1).err
    assert len(peer.deliveries) == 3


def test_cancelling_an_attempt_in_progress_tells_the_truth(world):
    a, peer = world.with_mock()
    alice, arrives, fails = a.user("alice"), mail(ALICE, MIA), mail(ALICE, "max@m.test")
    peer.on_delivery = lambda seen: peer.released.wait() and (201 if "/mia/" in seen.path else 503)
    for message in (arrives, fails):
        alice.send(message, Prefer="respond-async")
    eventually(lambda: len(peer.deliveries) == 2)
    for job in a.list("queue"):
        assert "in progress" in a.run("queue", "cancel", job["id"]).out
    peer.released.set()
    alice.await_state(arrives, "accepted")
    alice.await_state(fails, "failed")


def test_stopping_during_an_attempt_keeps_the_job_and_it_goes_out_on_the_next_start(world):
    a, peer = world.with_mock(delivery__retry_first="1h")
    peer.stall()
    alice, message = a.user("alice"), mail(ALICE, MIA)
    alice.send(message, Prefer="respond-async")
    eventually(lambda: peer.deliveries)
    a.stop()
    peer.answer_in_turn(201)
    a.start()
    alice.await_state(message, "accepted")


def test_other_content_cannot_take_the_id_of_a_message_that_may_have_arrived(world):
    a, peer = world.with_mock(delivery__give_up="300ms", **QUICK_RETRIES)
    alice, unanswered, refused = a.user("alice"), mail(ALICE, MIA), mail(ALICE, MIA)
    peer.answer_in_turn(DROP)
    alice.send(unanswered)
    alice.await_state(unanswered, "failed")
    peer.answer_in_turn(413, 201)
    assert alice.send(refused).status == 413
    corrections = [
        mail(ALICE, MIA, b"Corrected.", id=message.id) for message in (unanswered, refused)
    ]
    assert [alice.send(message).status for message in corrections] == [409, 201]


def test_a_retry_and_a_repost_keep_their_seal_when_our_certificate_changes(world):
    a, peer = world.with_mock(delivery__retry_first="1h")
    alice, message = a.user("alice"), mail(ALICE, MIA)
    peer.answer_in_turn(503, 503, 201)
    assert alice.send(message).status == 202
    a.run("cert", "issue", ALICE)
    a.run("queue", "retry")
    eventually(lambda: len(peer.deliveries) == 2)
    a.run("queue", "cancel", a.list("queue")[0]["id"])
    alice.await_state(message, "failed")
    assert alice.send(message).status == 201
    assert [seen.body for seen in peer.deliveries] == [peer.deliveries[0].body] * 3


def test_a_queued_message_outlasts_a_maintenance_page_in_place_of_the_feed(world):
    a, peer = world.with_mock(**QUICK_RETRIES)
    troubles, working = [503, (200, {}, b"<html/>"), (302, {"Location": "/"}, b"")], peer.on_feed
    peer.on_feed = lambda seen: troubles.pop(0) if troubles else working(seen)
    alice, message = a.user("alice"), mail(ALICE, MIA)
    assert alice.send(message).status == 202
    alice.await_state(message, "accepted")


def lose_the_answer_and_cancel(world, a, b, message):
    """Afterwards the message is in Bob's mailbox, and has failed for Alice."""
    proxy = world.mock("b.test")
    a.route_to(proxy, "--cert", b.cert_file())
    proxy.on_delivery = lambda seen: b.anonymous.post(BOB, seen.body) and DROP
    assert a.user("alice").send(message).status == 202
    a.run("queue", "cancel", a.list("queue")[0]["id"])
    return proxy


def test_a_refused_repost_does_not_prove_that_the_first_post_never_arrived(world):
    a, b = world.pair(delivery__retry_first="1h")
    alice, message = a.user("alice"), mail(ALICE, BOB)
    lose_the_answer_and_cancel(world, a, b, message).answer_in_turn(400)
    assert alice.send(message).status == 400
    assert "earlier attempt may have arrived" in alice.status(message)["reason"]
    assert alice.send(mail(ALICE, BOB, b"Corrected.", id=message.id)).status == 409


@pytest.mark.parametrize("state", ["read", "failed"])
def test_a_repost_learns_what_the_recipient_has_done_meanwhile(world, state):
    a, b = world.pair(delivery__retry_first="1h")
    alice, message = a.user("alice"), mail(ALICE, BOB)
    lose_the_answer_and_cancel(world, a, b, message)
    a.stop()
    assert b.user("bob").mark(message, state).status == 202
    b.run("queue", "cancel", b.list("queue")[0]["id"])
    a.start().route_to(b)
    assert alice.send(message).status == 201
    alice.await_state(message, state)


def test_a_retry_is_sealed_anew_once_its_signer_is_removed(world):
    a, peer = world.with_mock(delivery__retry_first="1h")
    alice, message = a.user("alice"), mail(ALICE, MIA)
    peer.answer_in_turn(503, 201)
    assert alice.send(message).status == 202
    (old,) = a.list("cert")
    for command in [("cert", "issue", "a.test"), ("cert", "remove", old["id"]), ("queue", "retry")]:
        a.run(*command)
    alice.await_state(message, "accepted")
    assert peer.deliveries[0].body != peer.deliveries[1].body
