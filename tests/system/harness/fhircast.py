"""FHIRcast subscribers, on the package websockets."""

import asyncio
import json
import uuid
from urllib.parse import quote, urlencode

import websockets

from .client import JSON, PATIENCE

HUB = "/fhircast"


def new_topic():
    return str(uuid.uuid4())


def post_form(client, **fields):
    """Fields are written `lease_seconds=5`. One that is None is left out."""
    names = {
        "name": "subscriber.name",
        "type": "hub.channel.type",
        "endpoint": "hub.channel.endpoint",
    }
    fields = {"type": "websocket", "mode": "subscribe", **fields}
    body = urlencode({names.get(k, f"hub.{k}"): v for k, v in fields.items() if v is not None})
    return client.request("POST", HUB, body, Content_Type="application/x-www-form-urlencoded")


def endpoint_for(client, topic, events, **fields):
    reply = post_form(client, topic=topic, events=events, **fields)
    assert (reply.status, reply.headers["Content-Type"]) == (202, JSON), reply
    return reply.json["hub.channel.endpoint"]


def resource(type, id="1", **more):
    key = {"DiagnosticReport": "report", "ImagingStudy": "study"}.get(type, type.lower())
    return {"key": key, "resource": {"resourceType": type, "id": id, **more}}


def event(topic, name, *context, version=None):
    inner = {"hub.topic": topic, "hub.event": name, "context": list(context)}
    inner |= {"context.versionId": version} if version else {}
    return {"timestamp": "2026-03-02T09:15:00Z", "id": str(uuid.uuid4()), "event": inner}


def post_event(client, message):
    body = json.dumps(message).encode() if isinstance(message, dict) else message
    return client.request("POST", HUB, body, Content_Type=JSON)


def announce(client, *arguments, **options):
    """Gives the hub's answer: the id, and any version."""
    reply = post_event(client, event(*arguments, **options))
    assert reply.status == 202, reply
    return reply.json


def current(client, topic):
    return client.get(f"{HUB}/{quote(topic, safe='')}").json


def plain_error(reply):
    assert reply.headers.get_content_type() == "text/plain" and reply.body.strip(), reply
    return reply.status


class Sockets:
    """Its event loop runs only while a test waits, so a socket that is left alone reads nothing."""

    def __init__(self):
        self.loop, self.opened = asyncio.new_event_loop(), []

    def wait(self, start):
        async def work():
            return await asyncio.wait_for(start(), PATIENCE)

        return self.loop.run_until_complete(work())

    def connect(self, client, url):
        options = {"ssl": client.tls, "max_size": None, "max_queue": 1, "ping_interval": None}
        self.opened.append(self.wait(lambda: websockets.connect(url, **options)))
        return Socket(self, self.opened[-1], url)

    def subscribe(self, client, topic, events="*", **fields):
        socket = self.connect(client, endpoint_for(client, topic, events, **fields))
        socket.confirmation = socket.receive()
        assert socket.confirmation["hub.mode"] == "subscribe"
        return socket

    def close(self):
        for connection in self.opened:
            connection.transport.abort()
            self.wait(connection.wait_closed)
        # A connection whose queue is full still has tasks that wait.
        while tasks := asyncio.all_tasks(self.loop):
            for task in tasks:
                task.cancel()
            self.wait(lambda: asyncio.wait(tasks))
        self.loop.close()


class Socket:
    def __init__(self, sockets, connection, url):
        self.wait, self.connection, self.url = sockets.wait, connection, url

    def text(self):
        return self.wait(self.connection.recv)

    def receive(self):
        return json.loads(self.text())

    def send(self, message):
        self.wait(
            lambda: self.connection.send(
                message if isinstance(message, str) else json.dumps(message)
            )
        )

    def take(self, status=200):
        """The next event, answered."""
        message = self.receive()
        self.send({"id": message["id"], "status": status})
        return message

    def names(self, count):
        return [self.take()["event"]["hub.event"] for _ in range(count)]

    def denial(self):
        """The reason, and the code with which the hub then closes."""
        message = self.receive()
        assert set(message) == {"hub.mode", "hub.topic", "hub.events", "hub.reason"}
        assert message["hub.mode"] == "denied"
        self.wait(self.connection.wait_closed)
        return message["hub.reason"], self.connection.close_code

    def close(self, code=1000):
        self.wait(lambda: self.connection.close(code))
