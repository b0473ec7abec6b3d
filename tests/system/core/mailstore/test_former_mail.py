"""What becomes of mail when its user or domain goes, and when a retention is set."""

from harness import pki
from harness.api import Api
from harness.client import PASSWORD, eventually, message_path, status_path
from harness.mail import mail
from harness.world import ALICE, MIA, QUICK_RETRIES

CY = "cy@c.test"


def with_cy(world, **settings):
    a = world.hisp(**settings)
    a.run("user", "roles", ALICE, "--role", "admin")
    a.run("domain", "add", "c.test")
    return a, a.add_user(CY), a.start().user("alice")


def test_a_new_owner_sees_nothing_of_the_old_mail_until_it_is_handed_over(world):
    a, cy, alice = with_cy(world)
    kept, archived, sent = mail(ALICE, CY), mail(ALICE, CY), mail(CY, ALICE)
    alice.send(kept), alice.send(archived), cy.send(sent)
    api = Api(cy)
    api.do("PATCH", api.box()[0]["href"], {"archived": True})
    links = [row["href"] for box in ("inbox", "archive", "sent") for row in api.box(box)]
    used = api.items("/mailboxes")[0]["used"]
    a.run("user", "remove", CY)
    a.run("domain", "remove", "c.test")
    a.run("domain", "add", "c.test")
    added = a.run("user", "add", CY, "--password-stdin", input=PASSWORD + "\n")
    assert "3 message(s)" in added.out and "hand-over" in added.out

    assert cy.ids() == cy.ids("") == cy.ids("?box=sent") == api.box("archive") == []
    assert api.items("/mailboxes")[0]["used"] == 0
    paths = [path(m) for m in (kept, archived, sent) for path in (message_path, status_path)]
    assert {cy.get(path).status for path in paths + links} == {404}
    assert cy.mark(kept).status == api.call("DELETE", links[0]).status == 404
    assert alice.get(message_path(kept)).status == 200
    alice.send(new := mail(ALICE, CY))
    assert cy.ids() == [new.id]
    a.run("verify")

    assert "3 message(s)" in a.run("user", "hand-over", CY).out
    assert cy.ids() == [new.id, archived.id, kept.id] and cy.ids("?box=sent") == [sent.id]
    assert api.items("/mailboxes")[0]["used"] == used + len(new.raw)
    a.run("user", "hand-over", CY, code=1)
    a.run("verify")


def test_a_new_owner_hears_nothing_of_mail_that_was_under_way(world):
    a, peer = world.with_mock(**QUICK_RETRIES)
    peer.answer_in_turn(503)
    assert a.user("alice").send(mail(ALICE, MIA)).status == 202
    a.run("user", "remove", ALICE)
    successor = a.add_user("alice")
    peer.answer_in_turn(400)
    eventually(lambda: a.is_idle())
    assert successor.ids() == []


def test_a_new_owner_may_use_the_old_owners_keys_and_ids(world):
    a, cy, alice = with_cy(world)
    first = Api(cy).send(ALICE, "key", text="One").json
    old = mail(CY, ALICE)
    cy.send(old)
    a.run("user", "remove", CY)
    a.add_user(CY)
    second = Api(cy).send(ALICE, "key", text="Two")
    assert second.status == 201 and second.json["id"] != first["id"]
    assert cy.send(mail(CY, CY, id=old.id)).status == 201
    api = Api(cy)
    newest, _ = api.box("sent")
    api.do("DELETE", newest["href"])
    assert "2 message(s)" in a.run("user", "hand-over", CY).out


def test_a_key_that_the_old_owner_keeps_gets_no_more_mail(world):
    a = world.hisp()
    a.add_user("eve", "--end-to-end")
    a.run("cert", "import", "eve@a.test", pki.authority().issue("eve@a.test").cert_file)
    a.run("user", "remove", "eve@a.test")
    assert a.list("cert", "eve@a.test") == []


def test_retention_goes_on_for_a_domain_that_is_removed_and_comes_back_with_it(world):
    a, cy, alice = with_cy(world, retention__pause="1ms")
    alice.send(mail(ALICE, CY))
    a.stop()
    a.run("domain", "retention", "c.test", "1s")
    a.run("user", "remove", CY)
    a.run("domain", "remove", "c.test")
    assert "retention of 1s" in a.run("domain", "add", "c.test").out
    a.add_user(CY)
    a.run("user", "remove", CY)
    a.run("domain", "remove", "c.test")
    a.start()
    assert eventually(lambda: a.list("audit", "--event", "message.deleted"))[0]["target"] == CY
    a.run("verify")


def test_a_new_retention_says_how_much_it_deletes_and_can_be_taken_back(world):
    a, cy, alice = with_cy(world)
    admin = Api(alice)
    for _ in range(3):
        alice.send(mail(ALICE, CY))

    def preview(retention):
        return admin.do("PATCH", "/admin/domains/c.test", {"retention": retention, "preview": True})

    assert preview("365s") == {"messages": 3, "is_capped": False, "pause": "30m"}
    assert preview("365d")["messages"] == preview("forever")["messages"] == 0
    assert a.list("domain")[1]["retention"] == "forever"
    said = a.run("domain", "retention", "c.test", "1s").out
    assert "3 messages" in said and "30m" in said
    assert "deletes 3 messages" in a.list("audit", "--event", "domain.changed")[0]["detail"]
    a.restart()
    a.run("domain", "retention", "c.test", "365d")
    assert len(cy.ids()) == 3
