"""Administration through /api/v1/admin."""

from urllib.parse import quote

import pytest
from cryptography import x509
from harness import openssl, pki, soap
from harness.api import Api, encoded
from harness.client import PASSWORD, eventually, message_path
from harness.mail import mail
from harness.world import ALICE, BOB, LOOPBACK, MIA

ROOT = "root@a.test"


@pytest.fixture
def a(world):
    return world.hisp(tokens=False, **LOOPBACK, **soap.BROKER).start()


@pytest.fixture
def admin(a):
    return Api(a.add_user("root", "--role", "admin"))


def test_a_new_domain_is_hosted_and_federated(world, a, admin):
    b = world.hisp("b.test", ["bob"]).start()
    admin.do("POST", "/admin/domains", {"domain": "c.test"})
    admin.do("POST", "/admin/users", {"address": "cy@c.test", "password": PASSWORD})
    theirs = {"domain": "c.test", "file": b.ca_file.read_text()}
    admin.do("PUT", "/admin/peers/b.test", {"url": b.url, "tls_ca": theirs["file"]})
    (anchor,) = admin.do("POST", "/admin/anchors", {**theirs, "preview": True})["items"]
    assert admin.get("/check", **{"from": "cy@c.test", "to": BOB})["verdict"] == "no"
    admin.do("POST", "/admin/anchors", theirs)
    b.trust(pki.save(admin.get("/admin/authority")["pem"].encode()))
    cy = Api(a.user("cy@c.test"))
    assert cy.send(BOB).status == 201
    assert "c.test." in admin.get("/admin/domains/c.test/dns")["zone"]
    for group in ("domain", "user", "anchor", "peer"):
        assert admin.items(f"/admin/{group}s") == a.list(group)

    admin.do("DELETE", f"/admin/anchors/c.test/{anchor['fingerprint']}")
    assert cy.send(BOB).status == 422
    admin.do("PATCH", "/admin/domains/c.test", {"retention": "365d"})
    assert admin.items("/admin/domains")[1]["retention"] == "365d"
    for path in ("peers/b.test", "users/cy@c.test", "domains/c.test"):
        admin.do("DELETE", f"/admin/{path}")
    assert (len(a.list("domain")), a.list("peer")) == (1, [])
    assert admin.items("/admin/audit", event="domain.removed")[0]["actor"] == ROOT


@pytest.mark.parametrize(
    "method, path, body",
    [
        ("PATCH", f"/admin/users/{ALICE}", {"password": "known to the admin"}),
        ("PATCH", f"/admin/users/{ALICE}", {"delegates": [ROOT]}),
        ("PATCH", f"/admin/users/{ALICE}", {"reset_totp": True}),
        ("POST", "/admin/tokens", {"address": ALICE}),
        ("POST", "/admin/hooks", {"address": ALICE, "url": "http://127.0.0.1:9/"}),
    ],
)
def test_an_admin_cannot_open_a_mailbox_unnoticed(a, admin, method, path, body):
    alice = a.client(user=ALICE, authorization="Bearer " + a.run("token", "add", ALICE).out.strip())
    assert admin.call("GET", f"/mailboxes/{ALICE}/messages").status == 403
    admin.do(method, path, body)
    assert ROOT in Api(alice).newest()["text"]


def test_users_and_tokens(a, admin):
    path = f"/admin/users/{ALICE}"
    admin.do("PATCH", path, {"quota": "2GB", "roles": ["publisher"]})
    assert admin.call("PATCH", path, {"quota": "none", "delegates": ["x@a.test"]}).status == 404
    user = admin.items("/admin/users", domain="a.test")[0]
    assert (user["quota"], user["roles"]) == (2_000_000_000, ["publisher"])
    made = admin.do("POST", "/admin/tokens", {"address": ALICE, "name": "EHR"})
    ehr = Api(a.client(authorization="Bearer " + made["token"]))
    assert ehr.get("/session")["address"] == ALICE
    assert [row["id"] for row in admin.items("/admin/tokens")] == [made["id"]]
    admin.do("DELETE", f"/admin/tokens/{made['id']}")
    assert ehr.call("GET", "/session").status == 401
    for body in ({"roles": []}, {"disabled": True}):
        assert admin.call("PATCH", f"/admin/users/{ROOT}", body).status == 400
    assert admin.call("DELETE", f"/admin/users/{ROOT}").status == 400


def test_certificates_are_imported_issued_requested_and_watched(admin):
    party = pki.authority().issue(ALICE)
    body = {"holder": ALICE, "file": encoded(party.der), "key": encoded(party.key_bytes())}
    assert admin.do("POST", "/admin/certificates", body)["fingerprint"] == party.fingerprint
    assert admin.call("POST", "/admin/certificates", {**body, "file": "AAAA"}).status == 400
    admin.do("DELETE", f"/admin/certificates/{ALICE}/{party.fingerprint}")
    short = admin.do("POST", "/admin/certificates/issue", {"holder": ALICE, "days": 5})
    assert [row["id"] for row in admin.items("/admin/certificates", holder=ALICE)] == [short["id"]]
    assert [row["id"] for row in admin.get("/admin/overview")["expiring"]] == [short["id"]]
    request = admin.do("POST", "/admin/certificates/request", {"holder": "a.test"})["pem"]
    assert x509.load_pem_x509_csr(request.encode()).is_signature_valid


def test_bundles(world, admin):
    web, first, second = world.web(), pki.authority("First"), pki.authority("Second")
    url = web.put(pki.bundle_of(first))
    admin.do("POST", "/admin/bundles", {"domain": "a.test", "url": url})
    web[url] = pki.bundle_of(first, second)
    path = f"/admin/bundles/a.test/{quote(url, safe='')}"
    admin.do("POST", path + "/refresh")
    assert admin.items("/admin/bundles")[0]["anchors"] == 2
    admin.do("DELETE", path)
    assert len(admin.items("/admin/anchors")) == 1
    local = {"domain": "a.test", "url": str(first.cert_file)}
    assert admin.call("POST", "/admin/bundles", local).status == 400


def test_the_queue_refusals_and_overview_tell_no_subject(world, a, admin):
    peer = world.mock()
    a.federate(peer)
    peer.answer_in_turn(503)
    alice = Api(a.user("alice"))
    for _ in range(2):
        alice.send(MIA, subject="Secret")
    stranger = openssl.seal(mail(MIA, ALICE), pki.authority().issue(MIA), a.cert_file())
    assert a.anonymous.post(ALICE, stranger).status == 403
    queue = admin.get("/admin/queue")
    assert queue["total"] == admin.get("/admin/overview")["queued"] == 2

    first, second = (f"/admin/queue/{job['id']}" for job in queue["items"])
    assert admin.do("POST", first + "/cancel")["cancelled"]
    peer.answer_in_turn(201)
    admin.do("POST", second + "/retry")
    eventually(lambda: admin.items("/admin/queue") == [])
    admin.do("POST", "/admin/queue/retry")
    assert [row["state"] for row in alice.box("sent")] == ["accepted", "failed"]

    (refusal,) = admin.items("/admin/refusals")
    assert refusal["reason"] == "certificate_untrusted" and MIA in refusal["detail"]
    for days in (1, 30):
        traffic = admin.get("/admin/overview", days=days)["traffic"]
        totals = [sum(row[kind] for row in traffic) for kind in ("sent", "failed", "refused")]
        assert totals == [2, 1, 1]
    assert "Secret" not in str([queue, admin.get("/admin/audit", limit=500)])


def test_the_audit_trail_is_searched_page_by_page(a, admin):
    ids = [Api(a.user("alice")).send(ROOT).json["id"] for _ in range(3)]
    query = {"event": "message.submitted", "address": ALICE, "limit": 2}
    assert query["event"] in admin.items("/admin/audit/events")
    first = admin.get("/admin/audit", **query)
    rest = admin.items("/admin/audit", before=first["next"], **query)
    assert [row["message_id"] for row in first["items"] + rest] == ids[::-1]
    assert {row["message_id"] for row in admin.items("/admin/audit", message_id=ids[0])} == {ids[0]}


def test_a_subscription_is_listed_and_ended(a, admin):
    subscriber = a.add_user("sue", "--role", "subscriber")
    soap.subscribe(subscriber, "mailto:sue@a.test", soap.query(soap.new_patient()))
    (row,) = admin.items("/admin/subscriptions")
    admin.do("DELETE", f"/admin/subscriptions/{row['id']}")
    assert a.list("subscription") == []


def test_an_account_that_is_made_in_a_senders_name_gets_none_of_their_mail(world, a, admin):
    b = world.hisp("b.test", ["bob"])
    a.federate(b)
    b.federate(a)
    message = mail(BOB, ALICE)
    assert b.start().user("bob").send(message).status == 201
    Api(a.user("alice")).send([ROOT, "nobody@a.test"])
    notice = a.user("alice").listed()[0]
    admin.do("DELETE", "/admin/peers/b.test")
    admin.do("POST", "/admin/domains", {"domain": "b.test", "bare": True})
    for address, path in ((BOB, message_path(message)), (notice["from"], notice["url"])):
        admin.do("POST", "/admin/users", {"address": address, "password": PASSWORD})
        assert (
            a.user(address).get(path).status == a.user(address).get(path + "/status").status == 404
        )


def test_a_new_owner_is_told_of_mail_that_is_handed_over(a, admin):
    admin.send(ALICE)
    admin.do("DELETE", f"/admin/users/{ALICE}")
    admin.do("POST", "/admin/users", {"address": ALICE, "password": PASSWORD})
    assert Api(a.user("alice")).box() == []
    assert admin.do("POST", f"/admin/users/{ALICE}/hand-over")["messages"] > 0
    assert "earlier mail" in Api(a.user("alice")).newest()["text"]


@pytest.mark.parametrize("text", ["6m", "1y", "30", "0d"])
def test_a_retention_that_could_be_misread_is_refused(admin, text):
    assert admin.call("PATCH", "/admin/domains/a.test", {"retention": text}).status == 400
