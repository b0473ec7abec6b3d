"""A data directory with something of every kind, and what a server made of it at the time.

To keep one of the present format: python3 -m harness.store_fixture FILE.tar.xz, in tests/system.
"""

import json
import sys
import tarfile
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

from . import openssl, pki, soap
from .api import Api, attachment
from .client import JSON
from .mail import mail
from .smtp_client import deliver
from .world import ALICE, ANNA, MIA, World

CENTURY = (-1, 36_500)
LISTINGS = "domain user token cert anchor bundle peer hook subscription queue audit".split()
# A fixed origin in links, and no job that is given up however old it gets.
SETTINGS = {"server__url": "https://a.test", "delivery__give_up": "36500d", "dsub__enabled": "true"}
WAITING = mail(ALICE, "wanda@w.test", b"This one has waited.\r\n", id="waiting@a.test")


def listings(hisp):
    return {name: hisp.list(name) for name in LISTINGS}


def mailboxes(hisp, token):
    """Alice has a password, and reads the shared box of Anna with a token."""
    found = {}
    for owner, client in ((ALICE, hisp.user(ALICE)), (ANNA, hisp.client(authorization=token))):
        for query in ("?status=new", "?status=all", "?box=sent"):
            rows = found[owner + query] = client.listed(query, owner)
            for row in rows:
                path = urlsplit(row["url"]).path
                row["eml"] = client.get(path).body.decode("latin-1")
                row["status"] = client.get(path + "/status", JSON).json
        found[owner + " archive"] = Api(client).box("archive", owner)
    return found


def administer(world):
    a, authority = world.hisp(tokens=False, **SETTINGS), pki.authority(days=CENTURY)
    (short_lived,) = a.list("cert")
    a.import_identity("a.test", authority.issue("a.test", days=CENTURY))
    a.run("cert", "remove", short_lived["fingerprint"])
    a.run("anchor", "remove", "a.test", a.list("anchor")[0]["fingerprint"])
    a.trust(authority.cert_file)
    a.run("cert", "request", ALICE)
    a.run("user", "roles", ALICE, "--role", "subscriber", "--role", "publisher")
    a.run("user", "add", ANNA, "--shared")
    a.run("user", "delegate", ANNA, "--to", ALICE)
    a.add_user("root", "--role", "admin")
    a.run("hook", "add", "root@a.test", "--webhook", "https://127.0.0.1:1/")
    a.run("peer", "add", "w.test", "--url", "https://127.0.0.1:1")
    mia = authority.issue(MIA, days=CENTURY)
    peer = world.smtp_mock()
    a.run("peer", "add", "m.test", "--smtp", peer.endpoint, "--cert", mia.chain_file)
    return a, mia, "Bearer " + a.run("token", "add", ALICE).out.strip()


def correspond(a, mia):
    alice = a.user(ALICE)
    read, failed, mailed = mail(MIA, ALICE), mail(ALICE, ANNA), mail(MIA, ANNA, subject="Größe")
    assert a.anonymous.post(ALICE, openssl.seal(read, mia, a.cert_file())).status == 201
    assert deliver(a, openssl.seal(mailed, mia, a.cert_file()), ANNA)[0] == 250
    assert alice.mark(read).status == 200
    Api(alice).do("PATCH", Api(alice).box()[0]["href"], {"archived": True})
    assert alice.send(failed).status == 201
    assert alice.mark(failed, "failed", "Wrong patient").status == 200
    assert Api(alice).send(ANNA, "key", attachments=[attachment("a.bin", bytes(999))]).status == 201
    soap.subscribe(alice, f"mailto:{ANNA}", soap.query("1^^^&1.2&ISO"))
    soap.publish(alice, soap.entry("1^^^&1.2&ISO"))
    soap.settle(a)
    assert alice.send(WAITING).status == 202


def make(archive):
    with tempfile.TemporaryDirectory() as folder, World(Path(folder)) as world:
        a, mia, token = administer(world)
        correspond(a.start(), mia)
        expected = {"token": token, "mailboxes": mailboxes(a, token)}
        a.stop()
        a.run("backup", a.directory / "backup")
        expected["listings"] = listings(a)
        (a.directory / "expected.json").write_text(json.dumps(expected))
        with tarfile.open(archive, "w:xz") as kept:
            for name in ("master.key", "store/data.mdb", "backup", "expected.json"):
                kept.add(a.directory / name, name)


if __name__ == "__main__":
    make(sys.argv[1])
