"""The long poll for new mail."""

import pytest
from harness.api import Api
from harness.client import eventually
from harness.mail import mail
from harness.waiting import SIGNALS_ONLY, Waiter, begin_wait
from harness.world import ALICE, ANNA, BOB, MIA, QUICK_RETRIES

pytestmark = pytest.mark.threads

AMY = "amy@a.test"


@pytest.fixture
def a(world):
    return world.hisp(users=["alice", "anna", "amy"], **QUICK_RETRIES, **SIGNALS_ONLY).start()


def test_it_waits_through_others_mail_and_its_own_sending_until_mail_arrives(a):
    waiter = Waiter(a.user("alice"))
    Api(a.user("amy")).send(ANNA)
    Api(a.user("alice")).send(ANNA)
    assert waiter.goes_on()
    Api(a.user("anna")).send(ALICE, subject="Labs")
    assert waiter.has_news() and Api(a.user("alice")).subjects() == ["Labs"]


def test_mail_from_between_two_waits_is_not_missed_and_a_quiet_wait_ends(a):
    alice = Api(a.user("alice"))
    before = alice.get("/new-mail")
    Api(a.user("anna")).send(ALICE)
    after = alice.get("/new-mail", seen=before["mark"], wait=120)
    assert after != before
    alice.do("PATCH", alice.newest()["href"], {"state": "read", "archived": True})
    assert alice.get("/new-mail", seen=after["mark"], wait=1) == after


def test_the_mark_changes_with_mail_that_is_not_the_newest(a):
    alice = Api(a.user("alice"))
    for _ in range(2):
        Api(a.user("anna")).send(ALICE)
    before = alice.get("/new-mail")
    alice.do("DELETE", alice.box()[1]["href"])
    assert alice.get("/new-mail") != before


def test_what_has_no_signal_is_found_by_looking(a):
    waiter = Waiter(a.restart(web__mail_check="100ms").user("amy"))
    a.run("user", "delegate", ALICE, "--to", AMY)
    assert waiter.has_news()


def test_a_wait_whose_client_has_left_gives_its_connection_back(world):
    a = world.hisp(web__mail_check="100ms", limits__client_connections=3).start()
    alice = a.user("alice")
    seen = Api(alice).get("/new-mail")["mark"]

    def wait_and_leave():
        try:
            begin_wait(alice, seen).close()
        except OSError:
            return False
        return True

    for _ in range(6):
        eventually(wait_and_leave)


def test_a_repeated_message_is_no_news(a):
    message = mail(ANNA, ALICE)
    a.user("anna").send(message)
    waiter = Waiter(a.user("alice"))
    assert a.user("anna").send(message).status < 300 and waiter.goes_on()


def test_the_owner_and_a_delegate_both_hear(a):
    a.run("user", "delegate", ALICE, "--to", AMY)
    waiters = [Waiter(a.user(name)) for name in ("alice", "amy")]
    Api(a.user("anna")).send(ALICE)
    assert all(waiter.has_news() for waiter in waiters)


def test_mail_from_another_hisp_is_heard(world):
    a, b = world.pair(**SIGNALS_ONLY)
    waiter = Waiter(b.user("bob"))
    Api(a.user("alice")).send(BOB)
    assert waiter.has_news()


def test_a_notice_of_failure_from_the_queue_is_heard(world, a):
    peer = world.mock()
    a.federate(peer)
    peer.on_delivery = lambda seen: 503
    a.user("alice").send(mail(ALICE, MIA), Prefer="respond-async")
    waiter = Waiter(a.user("alice"))
    peer.on_delivery = lambda seen: 403
    assert waiter.has_news() and len(a.user("alice").notices()) == 1


def test_a_login_that_is_withdrawn_during_the_wait_gets_no_answer(a):
    waiter = Waiter(a.user("alice"))
    a.run("token", "revoke", a.list("token", ALICE)[0]["id"])
    Api(a.user("anna")).send(ALICE)
    assert waiter.reply().status == 401


def test_a_server_that_stops_answers_those_who_wait(a):
    waiter = Waiter(a.user("alice"))
    a.stop()
    assert not waiter.has_news()


def test_waiting_is_not_counted_as_a_slow_request(a):
    root = a.add_user("root", "--role", "admin")
    counted = b'hisp_request_duration_seconds_count{door="web"} 1\n'
    Api(root).get("/mailboxes")
    Api(root).get("/new-mail")
    assert counted in root.get("/metrics").body


@pytest.mark.parametrize("query", ["wait=0", "wait=121", "wait=soon", "mark=1"])
def test_a_wrong_field_is_named(net, query):
    reply = Api(net.alice).call("GET", f"/new-mail?{query}")
    assert reply.status == 400 and query.split("=")[0] in reply.json["detail"]
