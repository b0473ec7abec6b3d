"""`hisp backup`, `restore`, `verify` and `audit verify`."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.api import Api
from harness.client import message_path
from harness.hisp import as_options, run
from harness.mail import mail
from harness.raw_store import RawStore
from harness.world import ALICE, ANNA, BOB, QUICK_RETRIES

pytestmark = pytest.mark.threads


@pytest.mark.quick
def test_a_server_restored_from_a_backup_under_load_serves_all_that_was_there(world, tmp_path):
    a, b = world.pair(**QUICK_RETRIES)
    alice, file = a.user("alice"), tmp_path / "monday.backup"
    large, queued = mail(BOB, ALICE, b"Secret\r\n" * 100_000, "Secret"), mail(ALICE, BOB)
    b.user("bob").send(large)
    alice.mark(large)
    b.stop()
    assert alice.send(queued).status == 202
    token = a.run("token", "add", ALICE).out.strip()
    acknowledged, done = [], threading.Event()

    def keep_sending():
        while not done.is_set() or len(acknowledged) < 5:
            assert alice.send(message := mail(ALICE, ANNA)).status == 201
            acknowledged.append(message.id)

    alice.send(mail(ALICE, ANNA))
    with ThreadPoolExecutor() as pool:
        sending = pool.submit(keep_sending)
        before = a.user("anna").ids()
        try:
            made = a.run("backup", file)
        finally:
            done.set()
        sending.result()
    assert "master key is NOT in it" in made.out and " MB" in made.err
    key = shutil.copy(a.directory / "master.key", tmp_path / "kept.key")
    assert b"Secret" not in file.read_bytes() and key.read_bytes() not in file.read_bytes()
    assert file.stat().st_mode & 0o077 == 0
    a.run("verify", file)

    a.stop()
    shutil.rmtree(a.directory)
    assert "The store is whole" in a.run("restore", file, "--master-key", key).out
    a.start(), b.start()
    assert set(before) <= set(a.user("anna").ids()) <= set(before + acknowledged)
    assert alice.get(message_path(large)).body == large.raw and alice.state(large) == "read"
    assert Api(a.client(authorization=f"Bearer {token}")).send(BOB).status == 201
    alice.await_state(queued, "accepted")
    assert b.user("bob").ids().count(queued.id) == 1
    a.run("verify")


def test_a_backup_that_is_not_whole_or_not_ours_restores_nothing(world, tmp_path):
    a, other = world.hisp(), world.hisp("b.test", [])
    file, target, key = tmp_path / "a.backup", tmp_path / "new", a.directory / "master.key"
    a.run("backup", file)
    whole = file.read_bytes()
    assert "exists already" in a.run("backup", file, code=1).err
    assert "exists already" in a.run("restore", file, "--master-key", key, code=1).err
    a.run("verify")
    for content, used_key, complaint in [
        (whole, other.directory / "master.key", "another master key"),
        (b"", key, "not made by"),
        (whole[:-41], key, "cut short or altered"),
        (whole + b"\n", key, "cut short or altered"),
        (whole.replace(b"account/a.test\0alice", b"account/a.test\0alica"), key, "altered"),
    ]:
        file.write_bytes(content)
        for command in ("verify", "restore"):
            refused = run(command, file, "--master-key", used_key, "--dir", target, code=1)
            assert complaint in refused.err and not target.exists()


def test_files_outside_the_directory_are_named_and_left_alone(world, tmp_path):
    a = world.hisp(store__master_key=tmp_path / "far.key", dsub__tls_ca=tmp_path / "ca.pem")
    assert "ca.pem is not in the data directory" in a.run("backup", tmp_path / "b").err
    out = run(
        "restore", tmp_path / "b", "--master-key", tmp_path / "far.key", "--dir", tmp_path / "new"
    ).out
    assert "far.key" in out and not (tmp_path / "new/master.key").exists()


def test_a_file_is_restored_however_the_settings_spell_it(world, tmp_path):
    a = world.hisp()
    own = shutil.copy(a.directory / "ca.pem", a.directory / "own.pem")
    spellings = as_options({"dsub__tls_ca": "./ca.pem", "audit__syslog_tls_ca": own})
    assert "Warning" not in a.run("backup", tmp_path / "b", *spellings).err
    key, target = a.directory / "master.key", tmp_path / "new"
    run("restore", tmp_path / "b", "--master-key", key, "--dir", target)
    assert (target / "own.pem").read_bytes() == (target / "ca.pem").read_bytes()


@pytest.fixture
def used(world):
    """A stopped server with a received message and a queued one."""
    a, b = world.pair()
    b.user("bob").send(mail(BOB, ALICE))
    a.user("alice").send(mail(ALICE, BOB))
    b.stop()
    a.user("alice").send(mail(ALICE, BOB))
    a.stop()
    return a


@pytest.mark.parametrize(
    "prefix, complaint",
    [
        (b"body/", "damaged body"),
        (b"inbox/", "missing from its recipient's box"),
        (b"sent/", "missing from its sender's box"),
        (b"message/", "missing or not its own"),
        (b"message-id/", "cannot be found"),
        (b"job/", "lost its job"),
        (b"job-due/", "not scheduled"),
        (b"shipment/", "lost what it was to send"),
        (b"parcel/", "damaged seal"),
    ],
)
def test_verify_finds_what_is_missing(used, prefix, complaint):
    with RawStore(used) as store:
        del store[store.under(prefix)[-1]]
    assert complaint in used.run("verify", code=1).out


def flip_a_bit(store, key):
    store[key] = store[key][:-1] + bytes([store[key][-1] ^ 1])


def rewrite_with_the_key(store, key):
    store.write(key, store.read(key).replace(b'"actor":"', b'"actor":"not '))


def blank(store, key):
    store[key] = b""


@pytest.mark.parametrize("position", [0, 3, -1])
@pytest.mark.parametrize(
    "tamper, word",
    [
        (flip_a_bit, "altered"),
        (rewrite_with_the_key, "altered"),
        (blank, "altered"),
        (dict.pop, "removed"),
    ],
)
def test_audit_verify_names_the_record(world, tamper, word, position):
    a = world.hisp()
    with RawStore(a) as store:
        tamper(store, key := store.under(b"audit/")[position])
    result = a.run("audit", "verify", code=1)
    serial = key.decode().removeprefix("audit/")
    assert any(serial in line and word in line for line in (result.out + result.err).splitlines())


def test_a_trail_that_is_cut_back_shows_against_a_head_that_was_kept(world):
    a = world.hisp()
    first, earlier = a.run("audit", "verify").out.split()[-1], RawStore(a)
    a.add_user("anna")
    latest = a.run("audit", "verify", "--head", first).out.split()[-1]
    with earlier:
        pass
    a.run("audit", "verify")
    assert "cut back" in a.run("audit", "verify", "--head", latest, code=1).out


def test_a_fork_in_the_trail_is_found(world):
    a = world.hisp()
    a.run("audit", "verify", "--head", "", code=2)
    with RawStore(a) as store:
        key = store.under(b"audit/")[-1]
        store.write(key + b"0", store.read(key))
    assert "two successors" in a.run("audit", "verify", code=1).out


def test_a_newer_store_is_refused_in_one_line(world):
    a = world.hisp()
    with RawStore(a) as store:
        store[b"format"] = b"999"
    (line,) = a.run("serve", code=1).err.splitlines()
    assert "format 999" in line and "Upgrade" in line
