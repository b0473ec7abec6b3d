"""A client of /api/v1 that holds every answer against /openapi.json."""

import base64
import json
import re
import time
from functools import cache
from urllib.parse import urlencode

import jsonschema
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from .client import JSON, PASSWORD
from .paths import ROOT

DESCRIPTION = json.loads((ROOT / "hisp/doors/web/assets/openapi.json").read_text())


def operations():
    for path, item in DESCRIPTION["paths"].items():
        for method, operation in item.items():
            if method != "parameters":
                yield method.upper(), path, operation


def closed(schema):
    """So that a member which is not described is a fault too."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    inner = {name: closed(value) for name, value in schema.items()}
    return {**inner, "additionalProperties": False} if schema.get("type") == "object" else inner


@cache
def components():
    return closed(DESCRIPTION["components"])


def validate(value, schema):
    jsonschema.Draft202012Validator({**closed(schema), "components": components()}).validate(value)


def hold_against_description(method, path, reply):
    (operation,) = (
        operation
        for known, pattern, operation in operations()
        if known == method and re.fullmatch(re.sub(r"{\w+}", "[^/]+", pattern), path.split("?")[0])
    )
    described = operation["responses"].get(str(reply.status))
    if not described:
        assert reply.status >= 400, f"{reply.status} is not described"
        described = DESCRIPTION["components"]["responses"]["Problem"]
    assert reply.headers["Cache-Control"] == "no-store"
    if (type := reply.headers.get_content_type()).endswith("json"):
        validate(reply.json, described["content"][type]["schema"])
    elif "content" not in described:
        assert reply.body == b""
    return reply


def encoded(content):
    return base64.b64encode(content).decode()


def attachment(name, content, **more):
    return {"name": name, "content": encoded(content), **more}


class Api:
    """Calls `client`'s server. Headers are written `Hisp_Csrf=…`."""

    def __init__(self, client, **headers):
        self.client, self.headers = client, headers

    def call(self, method, path, body=None, **headers):
        path = "/api/v1" + path.removeprefix("/api/v1")
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content_Type": JSON, **headers}
        reply = self.client.request(method, path, body, **{**self.headers, **headers})
        return hold_against_description(method, path, reply)

    def do(self, method, path, body=None):
        reply = self.call(method, path, body)
        assert reply.status < 300, reply
        return reply.json if reply.body else None

    def get(self, path, **query):
        return self.do("GET", f"{path}?{urlencode(query)}")

    def items(self, path, **query):
        return self.get(path, **query)["items"]

    def download(self, href):
        reply = self.call("GET", href)
        assert reply.status == 200, reply
        return reply

    def send(self, to, key=None, **fields):
        return self.call("POST", "/messages", {"to": to, **fields}, Idempotency_Key=key)

    def box(self, box="inbox", address=None, **query):
        return self.items(f"/mailboxes/{address or self.client.user}/messages", box=box, **query)

    def subjects(self, *arguments, **query):
        return [message["subject"] for message in self.box(*arguments, **query)]

    def newest(self, box="inbox"):
        return self.get(self.box(box)[0]["href"])


def sign_in(hisp, address, password, **more):
    """Gives the answer and, if it is a success, an Api that acts as the page would."""
    reply = Api(hisp.anonymous).call(
        "POST", "/session", {"address": address, "password": password, **more}
    )
    if reply.status != 200:
        return reply, None
    cookie = reply.headers["Set-Cookie"].split(";")[0]
    return reply, Api(hisp.anonymous, Cookie=cookie, Hisp_Csrf=reply.json["csrf"])


def turn_totp_on(hisp, address):
    """Gives a code that has not been used."""
    _, page = sign_in(hisp, address, PASSWORD)
    secret = page.do("POST", "/account/totp/secret")["secret"]
    app, now = TOTP(base64.b32decode(secret), 6, SHA1(), 30), time.time()
    body = {"password": PASSWORD, "secret": secret}
    assert page.call("POST", "/account/totp/on", {**body, "code": "abc"}).status == 400
    page.do("POST", "/account/totp/on", {**body, "code": app.generate(now).decode()})
    return app.generate(now + 30).decode()
