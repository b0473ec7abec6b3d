import pytest

from harness.client import JSON, endpoint, message_path
from harness.mail import mail
from harness.world import ALICE, ANNA, BETH, BOB

pytestmark = [pytest.mark.quick, pytest.mark.each_engine]


def test_list_links_each_new_message_newest_first(net):
    messages = [mail(ALICE, BOB) for _ in range(4)]
    for message in messages:
        assert net.alice.send(message).status == 201
    assert net.bob.mark(messages[1]).status == 200
    assert net.bob.mark(messages[2], "failed").status == 200
    assert net.bob.mark(messages[3], "delivered").status == 200

    def listed(query):
        reply = net.bob.get(endpoint(BOB) + query, "application/atom+xml")
        assert (reply.status, reply.headers["Content-Type"]) == (200, "application/atom+xml")
        return reply.links("a:entry/a:link", "alternate")

    urls = [net.b.url + message_path(message) for message in messages]
    assert listed("") == [urls[3], urls[0]]
    assert listed("?status=all") == urls[::-1]
    assert net.alice.ids("?box=sent")[:4] == [message.id for message in messages[::-1]]


def test_list_needs_a_login(net):
    reply = net.b.anonymous.get(endpoint(BOB))
    assert (reply.status, reply.body) == (401, b"")
    assert reply.headers["WWW-Authenticate"].startswith("Basic realm=")


@pytest.mark.parametrize("address", [BOB, "nobody@b.test", ALICE])
def test_list_of_another_address_is_refused(net, address):
    assert net.beth.get(endpoint(address)).problem == (403, "forbidden")


def test_pages_hold_each_message_once_while_mail_arrives(net):
    messages = [mail(BOB, BETH) for _ in range(53)]
    for message in messages:
        assert net.bob.send(message).status == 201
    first = net.beth.get(endpoint(BETH))
    assert net.bob.send(mail(BOB, BETH)).status == 201
    (next_url,) = first.links("a:link", "next")
    second = net.beth.get(next_url)

    pages = [page.links("a:entry/a:link", "alternate") for page in (first, second)]
    assert [len(page) for page in pages] == [50, 3]
    assert sum(pages, []) == [net.b.url + message_path(message) for message in messages[::-1]]
    assert second.links("a:link", "next") == []
    assert net.beth.ids("?limit=6&status=all") == net.beth.ids("?limit=500")


def test_list_as_json(net):
    message = mail(ALICE, ANNA, subject="=?iso-8859-1?q?R=E9sultat?=")
    net.alice.send(message)
    (entry,) = net.anna.get(endpoint(ANNA), JSON).json["messages"]
    assert entry.pop("at").endswith("Z")
    assert entry == {
        "id": message.id,
        "from": ALICE,
        "to": ANNA,
        "state": "accepted",
        "subject": "Résultat",
        "size": len(message.raw),
        "sealed": False,
        "proof": "login",
        "url": net.a.url + message_path(message),
    }


@pytest.mark.parametrize("query", ["status=old", "limit=0", "limit=x", "before=%00", "box=bin"])
def test_bad_list_parameters(net, query):
    assert net.bob.get(f"{endpoint(BOB)}?{query}").problem == (400, "invalid_argument")
