"""Each store in tests/fixtures opens whole. Add one for a new format, and never replace one."""

import json
import shutil
import tarfile

import pytest
from harness import openssl, pki, soap
from harness.hisp import run
from harness.paths import ROOT
from harness.store_fixture import SETTINGS, WAITING, listings, mailboxes
from harness.world import ALICE, ANNA

FIXTURES = sorted((ROOT / "tests/fixtures").glob("*.tar.xz"))
assert FIXTURES


def without_additions(found, expected):
    """A later version may say more."""
    if isinstance(found, dict) and isinstance(expected, dict):
        return {k: without_additions(v, expected[k]) for k, v in found.items() if k in expected}
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return list(map(without_additions, found, expected))
    return found


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
@pytest.mark.parametrize("form", ["store", "backup"])
@pytest.mark.quick
def test_it_opens_whole_and_goes_on_working(world, tmp_path, fixture, form):
    old = source = tmp_path / "old"
    with tarfile.open(fixture) as archive:
        archive.extractall(old)
    expected = json.loads((old / "expected.json").read_text())
    if form == "backup":
        source = tmp_path / "restored"
        run("restore", old / "backup", "--master-key", old / "master.key", "--dir", source)
    a = world.hisp(users=[], **SETTINGS)
    shutil.rmtree(a.directory / "store")
    for name in ("store", "master.key"):
        shutil.move(source / name, a.directory / name)
    assert without_additions(listings(a), expected["listings"]) == expected["listings"]
    a.run("verify")

    # Its own TLS certificate would expire, and the peer of its waiting message is gone.
    tls, peer = pki.authority().tls("127.0.0.1"), world.mock("w.test")
    a.ca_file = tls.issuers[0].cert_file
    a.run("peer", "remove", "w.test")
    a.route_to(peer)
    a.trust(peer.ca_file)
    a.start(tls__certificate=tls.chain_file, tls__key=tls.key_file)
    a.run("queue", "retry", "--all")
    alice = a.user(ALICE)
    alice.await_state(WAITING, "accepted")
    assert b"This one has waited." in openssl.decrypt(peer.deliveries[0].body, peer.identity)

    found = mailboxes(a, expected["token"])
    for boxes in (found, expected["mailboxes"]):
        assert boxes[ALICE + "?box=sent"].pop(0)["id"] == WAITING.id
    assert without_additions(found, expected["mailboxes"]) == expected["mailboxes"]
    soap.publish(alice, soap.entry("1^^^&1.2&ISO"))
    soap.settle(a)
    assert len(alice.ids(address=ANNA)) == len(found[ANNA + "?status=all"]) + 1
    a.run("verify")
