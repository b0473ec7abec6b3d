"""limits.memory, and messages that are larger than one piece."""

import base64
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import openssl, smtp_client
from harness.api import Api
from harness.client import RFC822, basic, endpoint, eventually, message_path
from harness.mail import body_of, mail
from harness.world import ALICE, BOB, MIA

pytestmark = pytest.mark.threads

ONE_AT_A_TIME = {"limits__memory": "1MB"}


def large(sender, to, megabytes):
    lines = base64.encodebytes(os.urandom(megabytes * 730_000)).replace(b"\n", b"\r\n")
    return mail(sender, to, lines.replace(b"\r\nA", b"\r\n."))


def begin_post(hisp, message, sent):
    connection = hisp.anonymous.connect()
    connection.putrequest("POST", endpoint(message.to))
    connection.putheader("Authorization", basic(message.sender))
    connection.putheader("Content-Type", RFC822)
    connection.putheader("Content-Length", len(message.raw))
    connection.endheaders(message.raw[:sent])
    return connection


def over_rest(hisp, message):
    assert hisp.user("alice").send(message).status == 201


def over_smtp(hisp, message):
    with smtp_client.logged_in(hisp, ALICE) as client:
        client.sendmail(ALICE, [ALICE], message.raw)


@pytest.mark.parametrize("upload", [over_rest, over_smtp])
@pytest.mark.parametrize("first_finishes", [True, False])
def test_a_large_body_waits_for_room_and_a_small_one_does_not(world, upload, first_finishes):
    a = world.hisp(**ONE_AT_A_TIME).start()
    first, second = large(ALICE, ALICE, 24), large(ALICE, ALICE, 1)
    # This is more than the kernel holds, so the server has read some of it.
    unfinished = begin_post(a, first, -1)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(upload, a, second)
        for _ in range(30):
            over_rest(a, mail(ALICE, ALICE))
        was_held = not waiting.done()
        if first_finishes:
            unfinished.send(first.raw[-1:])
            assert unfinished.getresponse().status == 201
        unfinished.close()
        waiting.result()
    assert was_held and len(a.user("alice").ids()) == 31 + first_finishes
    assert body_of(a.user("alice").get(message_path(second)).body) == body_of(second.raw)


def test_a_body_that_is_only_announced_takes_no_room(world):
    a = world.hisp(**ONE_AT_A_TIME).start()
    announced = begin_post(a, large(ALICE, ALICE, 20), 1000)
    over_rest(a, large(ALICE, ALICE, 2))
    announced.close()


def test_two_full_servers_that_forward_to_each_other_do_not_wait_for_each_other(world):
    a, b = world.pair(**ONE_AT_A_TIME, delivery__sync_wait="1h")
    alice, bob = a.user("alice"), b.user("bob")
    posts = [(user, large(user.user, to, 2)) for user, to in [(alice, BOB), (bob, ALICE)] * 6]
    with ThreadPoolExecutor(len(posts)) as pool:
        assert set(pool.map(lambda post: post[0].send(post[1]).status, posts)) == {201}
    for user, message in posts:
        assert (bob if user is alice else alice).get(message_path(message)).body == message.raw


def over_the_api(hisp, message):
    assert Api(hisp.user(message.sender)).send(message.to, text=message.raw.decode()).status == 201


@pytest.mark.parametrize("send", [over_rest, over_the_api])
def test_a_stalled_peer_holds_no_room(world, send):
    a, peer = world.with_mock(**ONE_AT_A_TIME, delivery__sync_wait="1h")
    peer.stall()
    with ThreadPoolExecutor() as pool:
        posts = [pool.submit(send, a, large(ALICE, MIA, 1)) for _ in range(3)]
        eventually(lambda: len(peer.deliveries) == 3)
        peer.released.set()
    assert [post.result() for post in posts] == [None] * 3


def test_a_large_message_crosses_smtp_unchanged(world):
    a, b = world.smtp_pair()
    message = large(ALICE, BOB, 3)
    a.user("alice").send(message)
    a.user("alice").await_state(message, "accepted")
    assert b.user("bob").get(message_path(message)).body == message.raw


def test_a_retry_after_a_kill_streams_the_same_bytes_and_openssl_opens_them(world):
    a, peer = world.with_mock(delivery__retry_first="100ms")
    peer.answer_in_turn(503)
    message = large(ALICE, MIA, 3)
    assert a.user("alice").send(message).status == 202
    a.kill()
    peer.answer_in_turn(201)
    a.start().user("alice").await_state(message, "accepted")
    first, last = peer.deliveries[0].body, peer.deliveries[-1].body
    assert len(peer.deliveries) > 1 and first == last
    assert openssl.unseal(last, peer.identity, a.ca_file).endswith(message.raw)
