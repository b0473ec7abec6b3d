"""Servers that share one database."""

import json
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from harness import fhir, fhircast, mhs
from harness.api import sign_in, turn_totp_on
from harness.client import JSON, PASSWORD, PATIENCE, basic, endpoint, eventually
from harness.mail import mail
from harness.nodes import Haproxy, nodes_of
from harness.ordeal import Ordeal
from harness.postgres import Postgres, common_postgres
from harness.postgres_link import PostgresLink
from harness.smtp_client import Wire
from harness.waiting import SIGNALS_ONLY, Waiter
from harness.world import ALICE, ANNA, LOOPBACK, MIA, QUICK_RETRIES

pytestmark = [pytest.mark.threads, pytest.mark.long]


def servers(world, count=2, **settings):
    """The first is the senior."""
    hisp = world.hisp(users=["alice", "anna"], **QUICK_RETRIES, **settings)
    hisp.move_to(common_postgres().new_database())
    return [node.start() for node in nodes_of(world, hisp, count)]


def with_links_to_itself(node):
    """For a test that follows them, and has no balancer."""
    node.stop()
    return node.start(server__url=f"https://127.0.0.1:{node.port}")


def subscribe_across(sockets, topic, asked, connected):
    path = fhircast.endpoint_for(asked.user("alice"), topic, "*").split("/", 3)[3]
    socket = sockets.connect(connected.user("alice"), f"wss://127.0.0.1:{connected.port}/{path}")
    assert socket.receive()["hub.mode"] == "subscribe"
    return socket


def test_what_all_write_at_once_adds_up_and_each_id_counts_once(world):
    nodes = servers(world, 3)
    messages = [mail(ALICE, ANNA) for _ in range(40)]
    with ThreadPoolExecutor(9) as pool:
        users = [node.user("alice") for node in nodes]
        replies = [pool.submit(user.send, message) for message in messages for user in users]
    assert all(reply.result().status < 300 for reply in replies)
    anna = nodes[0].user("anna")
    assert sorted(anna.ids("?limit=500")) == sorted(message.id for message in messages)
    (box,) = anna.get("/api/v1/mailboxes").json["items"]
    assert box["used"] == sum(len(message.raw) for message in messages)
    head = nodes[0].run("audit", "verify").out.split()[-1]
    assert head.count(",") >= 2
    users[1].send(mail(ALICE, ANNA))
    nodes[0].run("audit", "verify", "--head", head)
    nodes[0].run("verify")


def test_a_chain_that_is_removed_whole_is_missed_by_the_earlier_head(world):
    one, other = servers(world)
    for node in (one, other):
        node.user("alice").send(mail(ALICE, ANNA))
    head = one.run("audit", "verify").out.split()[-1]
    sql = "DELETE FROM hisp_records WHERE key = 'audit-head\\0001'"
    common_postgres().sql(sql, one.database)
    assert "no successor" in one.run("audit", "verify", code=1).out
    serial = head.split(",")[1].split("-")[0]
    common_postgres().sql(f"DELETE FROM hisp_records WHERE key = 'audit/{serial}'", one.database)
    assert "earlier head" in one.run("audit", "verify", "--head", head, code=1).out


@pytest.mark.parametrize("end", [signal.SIGKILL, signal.SIGSTOP])
def test_a_job_stays_with_its_server_until_that_is_gone(world, end):
    one, other = servers(world)
    peer, turns = world.mock(), [(threading.Event(), 403), (threading.Event(), 201)]
    one.federate(peer)

    def answer(seen):
        release, status = turns[len(peer.deliveries) - 1]
        return release.wait(PATIENCE) and status

    peer.on_delivery = answer
    message = mail(ALICE, MIA)
    one.user("alice").send(message, Prefer="respond-async")
    eventually(lambda: peer.deliveries)
    other.restart()
    time.sleep(5)
    assert len(peer.deliveries) == 1
    one.process.send_signal(end)
    try:
        eventually(lambda: len(peer.deliveries) == 2)
    finally:
        turns[0][0].set()
        one.process.send_signal(signal.SIGCONT) if end == signal.SIGSTOP else one.kill()
    # What the first has heard by now no longer counts.
    eventually(lambda: end == signal.SIGKILL or "taken the job over" in one.log_file.read_text())
    one.stop()
    turns[1][0].set()
    other.user("alice").await_state(message, "accepted")
    assert len(peer.deliveries) == 2 and other.user("alice").notices() == []


def test_a_sender_who_waits_hears_of_an_attempt_by_another_server(world):
    one, other = servers(world, delivery__sync_wait="50s")
    peer, alice = world.mock(), one.user("alice")
    one.federate(peer)
    # These take all the places that its own server has for the destination.
    peer.stall()
    for _ in range(32):
        alice.send(mail(ALICE, MIA), Prefer="respond-async")
    eventually(lambda: len(peer.deliveries) == 32)
    peer.on_delivery = lambda seen: 403
    assert alice.send(mail(ALICE, MIA)).status == 403
    assert "attempt.failed" in other.log_file.read_text()
    peer.released.set()


def test_timers_pass_to_another_server(world):
    one, other = servers(world, delivery__notice_timeout="1s")
    peer = world.smtp_mock()
    one.trust(peer.ca.cert_file)
    one.route_by_smtp(peer)
    with_links_to_itself(other)
    one.kill()
    alice, message = other.user("alice"), mail(ALICE, MIA)
    alice.send(message)
    alice.await_state(message, "failed")
    assert len(alice.notices()) == 1


def test_changes_sessions_and_failed_logins_hold_on_every_server(world):
    one, other = servers(world)
    peer = world.mock()
    one.federate(peer)
    assert other.user("alice").send(mail(ALICE, MIA)).status == 201
    (anchor,) = [row for row in one.list("anchor") if "m.test" in str(row)]
    one.run("anchor", "remove", "a.test", anchor["fingerprint"])
    assert other.user("alice").send(mail(ALICE, MIA)).status == 403

    login = json.dumps({"address": ANNA, "password": PASSWORD})
    reply = one.client().request("POST", "/api/v1/session", login, Content_Type=JSON)
    cookie = reply.headers["Set-Cookie"].split(";")[0]
    assert other.client().get("/api/v1/session", Cookie=cookie).status == 200
    one.run("user", "disable", ANNA)
    assert other.client().get("/api/v1/session", Cookie=cookie).status == 401

    guesser = one.client(authorization=basic(ALICE, "wrong"))
    eventually(lambda: guesser.get(endpoint(ALICE)).status == 429)
    owner = other.client(authorization=basic(ALICE))
    eventually(lambda: owner.get(endpoint(ALICE)).status == 429)


def test_a_code_counts_once_and_wrong_ones_add_up_over_all_servers(world):
    one, other = servers(world)
    code = turn_totp_on(one, ALICE)
    assert [sign_in(node, ALICE, PASSWORD, code=code)[0].status for node in (one, other)] == [
        200,
        401,
    ]
    eventually(lambda: sign_in(one, ALICE, PASSWORD, code="0")[0].status == 429)
    # Fewer than would throttle it by themselves.
    statuses = []
    for _ in range(3):
        time.sleep(0.5)
        statuses.append(sign_in(other, ALICE, PASSWORD, code="0")[0].status)
    assert statuses[-1] == 429


def test_an_ebxml_message_that_reaches_every_server_is_delivered_once(world):
    hisp = mhs.mhs_node(world, "b.test", ["bob"])
    parties = [mhs.own(mhs.RECEIVER, "bob@b.test"), mhs.known(mhs.SENDER)]
    mhs.write_directory(hisp, parties, mhs.contracts())
    hisp.move_to(common_postgres().new_database())
    nodes, text = [node.start() for node in nodes_of(world, hisp, 2)], mhs.package()
    assert mhs.Wire(mhs.post(nodes[0], mhs.package())).verdict == "Acknowledgment"
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda node: mhs.post(node, text), nodes * 3))
    assert [mhs.Wire(reply).verdict for reply in replies] == ["Acknowledgment"] * 6
    assert len(nodes[1].user("bob").ids()) == 2


def test_new_mail_is_signalled_to_those_who_wait_on_every_server(world):
    nodes = servers(world, 3, **SIGNALS_ONLY)
    for sender in (nodes[0], nodes[2]):
        waiters = [Waiter(node.user("anna")) for node in nodes]
        sender.user("alice").send(mail(ALICE, ANNA))
        assert all(waiter.has_news() for waiter in waiters)


def test_events_that_all_publish_are_numbered_and_sent_in_order(world):
    consumer, mrn = world.mock(), fhir.new_mrn()
    nodes = servers(world, 3, fhir__enabled="true", dsub__tls_ca=consumer.ca_file, **LOOPBACK)
    sue = with_links_to_itself(nodes[0]).add_user(
        "sue", "--role", "subscriber", "--role", "publisher"
    )
    heard = fhir.listen(SimpleNamespace(a=nodes[0], sue=sue, consumer=consumer), fhir.about(mrn))
    with ThreadPoolExecutor(9) as pool:
        publishers = [node.user("sue") for node in nodes] * 15
        list(pool.map(lambda user: fhir.publish(user, fhir.document(mrn)), publishers))
    assert [gist[3] for gist in heard.gists()[1:]] == [[number] for number in range(1, 46)]


def test_fhircast_crosses_servers_and_moves_when_its_own_is_gone(world, sockets):
    nodes = servers(world, 3, fhircast__enabled="true", fhircast__answer_time="off")
    users, topic = [node.user("alice") for node in nodes], fhircast.new_topic()

    def subscribe(asked, connected):
        return subscribe_across(sockets, topic, nodes[asked], nodes[connected])

    subscribers = [subscribe(1, 0), subscribe(0, 1), subscribe(1, 2)]
    report = fhircast.resource("DiagnosticReport", text="é" * 100_000)
    opened = fhircast.announce(
        users[2], topic, "DiagnosticReport-open", report, fhircast.resource("Patient")
    )
    for socket, status in zip(subscribers, (200, 200, 409)):
        assert socket.take(status)["event"]["context"][0] == report
    assert [socket.names(1) for socket in subscribers[:2]] == [["SyncError"]] * 2
    for user in users:
        assert fhircast.current(user, topic)["context.versionId"] == opened["context.versionId"]
    stranger = nodes[1].user("anna")
    assert (
        fhircast.post_form(
            stranger, mode="unsubscribe", topic=topic, endpoint=subscribers[0].url
        ).status
        == 404
    )

    nodes[2].kill()
    assert [socket.names(1) for socket in subscribers[:2]] == [["SyncError"]] * 2
    nodes[0].kill()
    sockets.wait(subscribers[1].connection.wait_closed)
    assert subscribers[1].connection.close_code == 1001
    eventually(lambda: users[1].get(f"/fhircast/{topic}").status == 200)
    assert fhircast.current(users[1], topic)["context"] == []
    again = subscribe(1, 1)
    fhircast.announce(users[1], topic, "Patient-open", fhircast.resource("Patient"))
    assert again.names(1) == ["Patient-open"]


def test_fhircast_sockets_close_when_their_servers_lose_the_database(world, sockets):
    database = world.keep(Postgres()).create()
    hisp = world.hisp(users=["alice"], fhircast__enabled="true")
    nodes = [node.start() for node in nodes_of(world, hisp.move_to(database.new_database()), 2)]
    topic = fhircast.new_topic()
    subscribers = [subscribe_across(sockets, topic, node, node) for node in nodes]
    database.stop()
    for socket in subscribers:
        sockets.wait(socket.connection.wait_closed)
        assert socket.connection.close_code == 1001


def stalled_sessions(database):
    waiting = "state = 'active' AND wait_event = 'ClientRead' AND backend_xid IS NOT NULL"
    return database.sql(f"SELECT pid FROM pg_stat_activity WHERE {waiting}").split()


def test_a_server_that_is_cut_off_in_mid_commit_does_not_stop_the_others(world):
    database = world.keep(Postgres()).create()
    link = world.keep(PostgresLink(database))
    hisp = world.hisp(users=["alice", "anna"]).move_to(database.new_database())
    one, other = nodes_of(world, hisp, 2)
    one.start(store__url=hisp.database.replace(database.endpoint, link.endpoint))
    other.start()
    lost, later = mail(ALICE, ANNA), mail(ALICE, ANNA)
    link.cut_in_the_next_commit()
    with ThreadPoolExecutor(1) as pool:
        cut_off = pool.submit(one.user("alice").send, lost)
        assert eventually(lambda: link.is_cut.is_set() and stalled_sessions(database))
        # The same message again needs the very rows that the stalled session holds.
        assert (
            other.user("alice").send(lost).status == other.user("alice").send(later).status == 201
        )
        assert stalled_sessions(database) == []
        assert cut_off.result().status == 503
    link.mend()
    eventually(lambda: one.anonymous.get("/healthz").status == 200)
    assert sorted(one.user("anna").ids()) == sorted([lost.id, later.id])


def test_a_stalled_database_holds_up_only_the_clients_that_need_it(world):
    database = world.keep(Postgres()).create()
    link = world.keep(PostgresLink(database))
    hisp = world.hisp(store__timeout="5m").move_to(database.new_database())
    hisp.start(store__url=hisp.database.replace(database.endpoint, link.endpoint))
    with Wire(hisp.smtp_port) as waiting:
        waiting.say(b"EHLO x\r\nMAIL FROM:<>\r\n", 2)
        link.is_cut.set()
        time.sleep(0.2)
        waiting.say(f"RCPT TO:<{ALICE}>\r\n".encode(), 0)
        time.sleep(0.2)
        with Wire(hisp.smtp_port) as other:
            assert other.say(b"NOOP\r\n") == ["250 2.0.0"]
        link.mend()
        assert waiting.reply()[:3] in ("250", "451")


def test_nothing_is_lost_or_doubled_while_servers_and_databases_fail(world):
    primary, standby = world.keep(Postgres()).create(), world.keep(Postgres())
    ordeal = Ordeal(world, "1", may_be_away=True)
    a, b = ordeal.hisps
    a.move_to(primary.new_database(standby))
    standby.follow(primary)
    nodes, link = nodes_of(world, a, 3), world.keep(PostgresLink(primary))
    nodes[0].overrides["store__url"] = a.database.replace(primary.endpoint, link.endpoint)
    for node in nodes:
        node.start()
    world.keep(Haproxy()).serve(a, nodes)
    b.start()

    def await_more_mail():
        before = len(ordeal.ledger)
        eventually(
            lambda: sum(
                e.acknowledged and "@a." in e.message.sender for e in ordeal.ledger[before:]
            )
            > 3
        )

    def cut_in_mid_commit():
        """Under load, a cut may meet a transaction that holds nothing."""
        link.cut_in_the_next_commit()
        eventually(link.is_cut.is_set)
        time.sleep(1)
        if not (stalled := stalled_sessions(primary)):
            link.mend()
        return stalled

    def fail_in_turn():
        stalled = eventually(cut_in_mid_commit)
        eventually(lambda: not set(stalled) & set(stalled_sessions(primary)))
        await_more_mail()
        link.mend()
        for node in nodes:
            await_more_mail()
            node.kill()
            await_more_mail()
            node.start()
        for stop in (primary.stop, primary.crash):
            stop()
            primary.start()
            await_more_mail()
        primary.crash()
        standby.promote()
        await_more_mail()

    counts = ordeal.under_load(fail_in_turn)
    print(*sorted(f"\n  {k}: {v}" for k, v in counts.items()))
    assert counts["acknowledged, REST"] and counts["acknowledged, SMTP"]
