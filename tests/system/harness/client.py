"""An HTTPS client from Python's standard library."""

import base64
import http.client
import json
import socket
import ssl
import time
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from .mail import parse

ATOM = "{http://www.w3.org/2005/Atom}"
RFC822 = "message/rfc822"
JSON = "application/json"
PASSWORD = "correct horse"
PATIENCE = 60


def endpoint(address, resource="messages"):
    name, domain = address.split("@")
    return f"/nhin/v1/{domain}/{quote(name, safe='')}/{resource}"


def message_path(message, to=None):
    return f"{endpoint(to or message.to)}/{quote(message.id, safe='@')}"


def status_path(message, to=None):
    return message_path(message, to) + "/status"


def basic(user, password=PASSWORD):
    return "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()


def eventually(condition):
    """The first true result. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return result


def in_time(seconds, attempt):
    """Gives `attempt(seconds)`, which starts a lease of that length and needs it until it returns.

    An attempt that outlasts its lease shows nothing, so it is made again with a longer one.
    """
    while 2 * seconds < PATIENCE:
        end = time.monotonic() + seconds
        try:
            result = attempt(seconds)
            if time.monotonic() < end:
                return result
        except Exception:
            if time.monotonic() < end:
                raise
        seconds *= 2
    return attempt(seconds)


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def location(self):
        return self.headers["Location"]

    @property
    def problem(self):
        """The status and the reason code of an RFC 9457 answer."""
        assert self.headers["Content-Type"] == "application/problem+json", self
        assert self.json["detail"]
        return self.status, self.json["reason"]

    def links(self, path, rel):
        found = ElementTree.fromstring(self.body).findall(path.replace("a:", ATOM))
        return [link.get("href") for link in found if link.get("rel") == rel]


class Client:
    def __init__(self, port, ca_file, user=None, authorization=None, identity=None, source=None):
        self.port, self.user, self.source = port, user, source
        self.authorization = authorization or (user and basic(user))
        self.kept = None
        self.tls = ssl.create_default_context(cafile=ca_file)
        if identity:
            self.tls.load_cert_chain(identity.cert_file, identity.key_file)

    def connect(self):
        source = self.source and (self.source, 0)
        return http.client.HTTPSConnection(
            "127.0.0.1", self.port, context=self.tls, timeout=PATIENCE, source_address=source
        )

    def keep_alive(self):
        """Saves a handshake for each request. Only one thread may use the client from then on."""
        self.kept = self.connect()
        return self

    def socket(self, name="127.0.0.1"):
        plain = socket.create_connection(("127.0.0.1", self.port), PATIENCE)
        return self.tls.wrap_socket(plain, server_hostname=name)

    def request(self, method, path, body=None, connection=None, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items() if value}
        if self.authorization:
            headers["Authorization"] = self.authorization
        if path.startswith("https://"):
            assert urlsplit(path).port == self.port, "the link leads to another server"
            path = "/" + path.split("/", 3)[3]
        connection = connection or self.kept
        used = connection or self.connect()
        try:
            used.request(method, path, body, headers)
            response = used.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            if not connection:
                used.close()

    def get(self, path, accept=None, **headers):
        return self.request("GET", path, Accept=accept, **headers)

    def post(self, to, raw, type=RFC822, **headers):
        return self.request("POST", endpoint(to), raw, Content_Type=type, **headers)

    def send(self, message, **headers):
        return self.post(message.to, message.raw, **headers)

    def put(self, message, raw, type=RFC822, **headers):
        return self.request("PUT", status_path(message), raw, Content_Type=type, **headers)

    def mark(self, message, state="read", reason=None, **headers):
        return self.put(message, json.dumps({"state": state, "reason": reason}), JSON, **headers)

    def status(self, message):
        reply = self.get(status_path(message), JSON)
        assert reply.status == 200, reply
        return reply.json

    def state(self, message):
        return self.status(message)["state"]

    def history(self, message):
        return [step["state"] for step in self.status(message)["history"]]

    def await_state(self, message, state):
        eventually(lambda: self.state(message) == state)

    def listed(self, query="?status=all", address=None):
        found, path = [], endpoint(address or self.user) + query
        while path:
            page = self.get(path, JSON).json
            found += page["messages"]
            path = page["next"]
        return found

    def ids(self, *arguments, **options):
        return [message["id"] for message in self.listed(*arguments, **options)]

    def notices(self):
        """Of failures, the newest first."""
        return [parse(self.get(row["url"]).body) for row in self.listed() if row["proof"] == "hisp"]
