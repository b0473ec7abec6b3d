"""/openapi.json against the server. harness/api.py also holds each of its answers against it."""

import re

import pytest
from harness.api import DESCRIPTION, Api, hold_against_description, operations
from harness.client import JSON, endpoint, message_path, status_path
from harness.mail import mail
from harness.world import ALICE, BOB

pytestmark = pytest.mark.quick

API = [row for row in operations() if row[1].startswith("/api/")]


def filled(path):
    values = {"address": ALICE, "domain": "a.test", "name": "alice", "id": "1@a.test"}
    if path.startswith("/operations/"):
        values["id"] = "0" * 40
    return re.sub(r"{(\w+)}", lambda name: values.get(name[1], "x"), path)


def test_it_is_served_without_a_login(net):
    assert net.a.anonymous.get("/openapi.json").json == DESCRIPTION


@pytest.mark.parametrize("path", sorted(DESCRIPTION["paths"]))
def test_each_path_takes_exactly_the_methods_described(net, path):
    reply = net.alice.request("TRACE", filled(path))
    assert reply.status == 405
    described = {method for method, known, _ in operations() if known == path}
    assert set(reply.headers["Allow"].split(", ")) - {"HEAD"} == described


@pytest.mark.parametrize("method, path, operation", API, ids=[row[2]["operationId"] for row in API])
def test_each_operation_demands_the_login_that_is_described(net, method, path, operation):
    body = None if method == "GET" else {}
    stranger = Api(net.a.anonymous).call(method, filled(path), body)
    assert (stranger.status == 401) == (operation.get("security") != [])
    user = Api(net.anna).call(method, filled(path), body)
    assert (user.status == 403) == ("/admin/" in path or "{address}" in path), user


def test_the_rest_tree_answers_as_described(net):
    message = mail(ALICE, BOB)
    for method, path, reply in [
        ("POST", endpoint(BOB), net.alice.send(message, Accept=JSON)),
        ("PUT", status_path(message), net.bob.mark(message, Accept=JSON)),
        *(
            ("GET", path, net.bob.get(path, JSON))
            for path in (
                endpoint(BOB, "certs"),
                endpoint(BOB) + "?status=all",
                message_path(message),
                status_path(message),
                "/healthz",
            )
        ),
    ]:
        assert reply.status < 300 and reply.json
        hold_against_description(method, path, reply)


def test_what_is_not_described_is_refused_by_name(net):
    api = Api(net.alice)
    for reply, word in [
        (api.send(BOB, subjet="x"), "subjet"),
        (api.send(BOB, subject=7), "subject"),
        (api.send(BOB, attachments=[{"name": "a", "content": "*"}]), "base64"),
        (api.call("POST", "/messages", b"{", Content_Type=JSON), "JSON"),
        (api.call("GET", f"/mailboxes/{ALICE}/messages?limit=0"), "limit"),
        (api.call("GET", f"/mailboxes/{ALICE}/messages?since=May"), "since"),
        (api.call("GET", f"/mailboxes/{ALICE}/messages?serach=x"), "serach"),
    ]:
        assert reply.problem == (400, "invalid_argument") and word in reply.json["detail"]
    assert api.call("POST", "/messages", b"to=x", Content_Type="text/plain").status == 415
    assert net.alice.get("/api/v1/nothing").problem == (404, "not_found")
    assert api.box("sent", q="x") == []
