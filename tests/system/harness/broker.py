"""A broker with its users, and subscriptions that a test listens to."""

import uuid
from types import SimpleNamespace

from .soap import BROKER
from .soap import consumed
from .soap import settle, subscribe
from .world import LOOPBACK, QUICK_RETRIES


ROLES = ["--role", "subscriber", "--role", "publisher"]


def broker_in(world, consumer=None, **settings):
    consumer = consumer or world.mock()
    settings = {**BROKER, **LOOPBACK, **QUICK_RETRIES, "dsub__tls_ca": consumer.ca_file, **settings}
    roles = {"sue": ["subscriber"], "pat": ["publisher"]}
    a = world.hisp(users=["alice", *roles], roles=roles, **settings).start()
    return SimpleNamespace(a=a, sue=a.user("sue"), pat=a.user("pat"), consumer=consumer)


def listen(hub, *arguments, user=None, **options):
    """Subscribes. The result has the URL, and gives what has come once nothing more will."""
    path = f"/{uuid.uuid4()}"

    def heard():
        settle(hub.a)
        return consumed(hub.consumer, path)

    heard.url = subscribe(user or hub.sue, hub.consumer.url + path, *arguments, **options)
    heard.id, heard.path = heard.url.split("/")[-1], path
    return heard
