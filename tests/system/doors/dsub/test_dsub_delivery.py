"""Notify: retries, order, TLS and the outbound guard."""

import re
import ssl

import pytest
from harness.broker import ROLES, broker_in, listen
from harness.client import PASSWORD, endpoint, eventually
from harness.hisp import reserve_port
from harness.soap import BROKER, call
from harness.soap import entry, fault, ids_in, mails, new_patient
from harness.soap import parts_of, publish, query, settle, subscribe
from harness.soap import subscription, unsubscription
from harness.world import ALICE, BOB, QUICK_RETRIES

pytestmark = pytest.mark.threads


def test_a_consumer_that_is_down_gets_each_notification_once_and_in_order_after_a_crash(world):
    with reserve_port() as reserved:
        first = world.mock(address=reserved.getsockname())
        hub, patient = broker_in(world, first), new_patient()
        heard = listen(hub, query(patient))
        first.close()
        ids = [f"doc{number}" for number in range(8)]
        for id in ids[:4]:
            publish(hub.pat, entry(patient, id))
        eventually(lambda: hub.a.list("queue")[0]["last_error"])
        hub.a.kill()
        hub.a.start()
        for id in ids[4:]:
            publish(hub.pat, entry(patient, id))
        hub.a.run("queue", "cancel", hub.a.list("queue")[2]["id"])
        hub.a.stop()
        hub.consumer = world.mock(address=reserved.getsockname())
        hub.consumer.use_tls(first.ca.tls("127.0.0.1"))
        hub.a.start()
        assert [ids_in(body) for body in heard()] == [[id] for id in ids if id != "doc2"]
    stored = (hub.a.directory / "store/data.mdb").read_bytes() + hub.a.log_file.read_bytes()
    assert patient[:32].encode() not in stored and not re.search(rb"Echo[ _]f", stored)


def test_a_retry_keeps_its_id_and_what_is_given_up_goes_to_the_subscriber(world):
    hub, patient = broker_in(world, delivery__give_up="1s"), new_patient()
    heard = listen(hub, query(patient))
    hub.consumer.answer_in_turn(404, 500)
    publish(hub.pat, entry(patient, "one"))
    assert len(heard()) > 1 and len(set(heard())) == 1
    hub.consumer.answer_in_turn(400)
    publish(hub.pat, entry(patient, "two"))
    assert [ids_in(body) for body in heard()].count(["two"]) == 1
    notices = [parts_of(notice) for notice in mails(hub.sue)]
    assert [ids_in(attached) for _, attached in notices] == [["one"], ["two"]]
    assert "[gave_up]" in notices[0][0] and "HTTP 400" in notices[1][0]


def test_what_waits_is_withheld_once_its_owner_is_disabled(world):
    hub, patient = broker_in(world), new_patient()
    heard = listen(hub, query(patient))
    hub.consumer.answer_in_turn(503)
    publish(hub.pat, entry(patient))
    hub.a.run("user", "disable", hub.sue.user)
    heard()
    assert hub.a.list("audit", "--event", "notification.failed")[0]["reason"] == "forbidden"
    hub.a.run("user", "enable", hub.sue.user)
    assert hub.sue.ids() == []


def test_the_guard_and_tls_hold_for_consumers(world):
    hub, patient, stranger = broker_in(world), new_patient(), world.mock("other.test")
    listen(hub, query(patient))
    subscribe(hub.sue, stranger.url, query(patient))
    publish(hub.pat, entry(patient))
    eventually(lambda: "TLS certificate" in str(hub.a.list("queue")) and hub.consumer.deliveries)
    hub.a.restart(network__allow="")
    world.dns.names["inside.test"] = "127.0.0.1"
    for url in (hub.consumer.url, f"https://inside.test:{hub.consumer.port}/"):
        reply = call(hub.sue, "/dsub/subscribe", subscription(url, query("4711")))
        assert fault(reply) == (400, "Sender", "SubscribeCreationFailedFault")
    publish(hub.pat, entry(patient))
    eventually(
        lambda: any(
            job["destination"] == hub.consumer.url and "network.allow" in job["last_error"]
            for job in hub.a.list("queue")
        )
    )
    assert (len(hub.consumer.deliveries), stranger.deliveries) == (1, [])


def test_the_messages_uri_of_another_hisp_serves_as_a_consumer(world):
    (a, b), patient = world.pair(**BROKER), new_patient()
    a.restart(dsub__identify_to=b.url + endpoint(BOB))
    b.run("user", "add", "registry@b.test", "--client-cert", a.directory / "tls.pem")
    sue = a.add_user("sue", *ROLES)
    for address in (BOB, "beth@b.test"):
        subscribe(sue, b.url + endpoint(address), query(patient))
    publish(sue, entry(patient))
    (message,) = eventually(lambda: mails(b.user("bob")))
    assert message["From"] == "registry@b.test" and patient in parts_of(message)[0]
    eventually(lambda: "HTTP 401" in str(a.list("queue")))
    assert b.user("beth").ids() == []


def test_a_consumer_may_demand_our_certificate(world):
    hub, patient = broker_in(world), new_patient()
    hub.consumer.tls.verify_mode = ssl.CERT_REQUIRED
    hub.consumer.tls.load_verify_locations(hub.a.ca_file)
    heard = listen(hub, query(patient))
    hub.a.restart(tls__client_certificate="off", dsub__identify_to=hub.consumer.url)
    publish(hub.pat, entry(patient))
    eventually(lambda: hub.a.list("queue")[0]["last_error"])
    hub.a.restart(dsub__identify_to=hub.consumer.url)
    assert len(heard()) == 1


def test_mail_to_a_hisp_that_is_down_keeps_its_order(world):
    (a, b), patient = world.pair(**BROKER, **QUICK_RETRIES), new_patient()
    sue = a.add_user("sue", *ROLES)
    url = subscribe(sue, "mailto:" + BOB, query(patient))
    b.stop()
    for number in range(6):
        publish(sue, entry(patient, title=f"t{number}"))
    call(sue, url, unsubscription())
    eventually(lambda: [job["kind"] for job in a.list("queue")] == ["message"] * 7)
    b.start()
    settle(a)
    endings = [message["Subject"].split()[-1] for message in mails(b.user("bob"))]
    assert endings == ["t0", "t1", "t2", "t3", "t4", "t5", "ended"]


def test_a_hook_into_our_own_broker_makes_no_loop(world):
    hub, patient = broker_in(world), new_patient()
    login = ["--user", hub.pat.user, "--password-stdin", "--tls-ca", hub.a.ca_file]
    hub.a.run("hook", "add", ALICE, "--dsub", hub.a.url + "/dsub/publish", *login, input=PASSWORD)
    subscribe(hub.sue, "mailto:" + ALICE, query(patient))
    publish(hub.pat, entry(patient))
    settle(hub.a)
    assert len(hub.a.user("alice").ids()) == 1
