"""One server on PostgreSQL: the engine, its absence, and moving to and from it."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import pki, smtp_client
from harness.api import Api
from harness.client import JSON, eventually, message_path
from harness.hisp import run
from harness.mail import mail
from harness.paths import BINARY
from harness.postgres import Postgres, common_postgres
from harness.world import ALICE, ANNA, MIA, QUICK_RETRIES

pytestmark = [pytest.mark.threads, pytest.mark.long]


@pytest.fixture
def database(world):
    # With this, a session would not wait for the standby unless it insists.
    return world.keep(Postgres()).create(synchronous_commit="local")


def is_healthy(hisp):
    return hisp.anonymous.get("/healthz").status == 200


@pytest.mark.quick
def test_the_contract_of_the_store_holds():
    environment = os.environ | {"HISP_TEST_DATABASE": common_postgres().new_database()}
    tests = [BINARY.with_name("hisp_unit_tests"), "--gtest_filter=StoreContract.*"]
    result = subprocess.run(tests, env=environment, capture_output=True, text=True)
    assert result.returncode == 0 and "[       OK ]" in result.stdout, result.stdout + result.stderr


def test_readers_take_turns_at_a_pool_of_one(world):
    alice = (
        world.hisp(store__url=common_postgres().new_database(), store__connections=1)
        .start()
        .user("alice")
    )
    message = mail(ALICE, ALICE)
    alice.send(message)
    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(lambda _: alice.ids(), range(48))) == [[message.id]] * 48


def test_init_makes_the_tables_and_refuses_a_database_that_is_in_use(world, tmp_path):
    server = common_postgres()
    url = server.new_database()
    a = world.hisp(store__url=url).start()
    assert a.user("alice").send(mail(ALICE, ALICE, b"a secret")).status == 201
    assert server.sql("SELECT count(*) FROM hisp_records WHERE value LIKE '%secret%'", url) == "0"
    assert not any((a.directory / "store").iterdir())
    again = ["--domain", "b.test", "--dir", tmp_path / "b", "--set", f"store.url={url}"]
    assert "in use already" in run("init", *again, code=1).err
    server.sql("UPDATE hisp_schema SET version = 2", url)
    assert "store_too_new" in a.run("user", "list", code=1).err


def test_an_init_that_fails_can_be_run_again(tmp_path):
    url = common_postgres().new_database()
    init = ["init", "--domain", "a.test", "--dir", tmp_path / "a", "--set", f"store.url={url}"]
    assert "tls.key" in run(*init, "--set", "tls.key=absent/tls.key", code=1).err
    run(*init)


def test_a_wrong_url_is_named_without_its_password(world):
    a = world.hisp()
    for url in (
        "mysql://u:hunter2@h/d",
        "postgresql://u:hunter2@[",
        "postgresql://u:hunter2@%2Fnone",
    ):
        error = a.run("user", "list", "--set", f"store.url={url}", code=1).err
        assert "hunter2" not in error and ("store.url" in error or "cannot be reached" in error)


def test_a_database_that_does_not_sync_is_refused(world):
    url = world.keep(Postgres()).create(fsync="off").new_database()
    assert "fsync" in world.hisp().run("store", "copy", "--to", url, code=1).err


def test_tls_is_verified_and_is_the_rule_for_another_host(world):
    server, authority = world.keep(Postgres()), pki.authority()
    identity = authority.tls("127.0.0.2")
    file = server.folder / "tls.pem"
    file.write_bytes(identity.key_bytes() + identity.pem)
    file.chmod(0o600)
    os.chown(file, server.folder.stat().st_uid, -1)
    tls = {"ssl": "on", "ssl_cert_file": file, "ssl_key_file": file}
    server.create(listen_addresses="127.0.0.1,127.0.0.2", **tls)
    a, url = world.hisp(), server.new_database().replace("127.0.0.1", "127.0.0.2")
    for query in ("", f"?sslrootcert={pki.authority('Another').cert_file}"):
        assert "certificate" in a.run("store", "copy", "--to", url + query, code=1).err
    hostless = ["store", "copy", "--to", url.replace(f"127.0.0.2:{server.port}", "")]
    assert (
        "certificate" in a.run(*hostless, code=1, PGHOST="127.0.0.2", PGPORT=str(server.port)).err
    )
    a.move_to(f"{url}?sslrootcert={authority.cert_file}").start()
    sessions = "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'hisp'"
    assert server.sql(f"SELECT bool_and(ssl) FROM {sessions}") == "t"


def test_while_the_database_is_away_nothing_is_taken_and_then_all_goes_on(world, database):
    a, peer = world.hisp(users=["alice", "anna"], **QUICK_RETRIES), world.mock()
    a.federate(peer)
    alice = a.move_to(database.new_database()).start().user("alice")
    peer.answer_in_turn(503)
    waiting, refused = mail(ALICE, "mia@m.test"), mail(ALICE, ANNA)
    assert alice.send(waiting, Prefer="respond-async").status == 202
    database.crash()
    reply = alice.send(refused)
    assert (reply.status, reply.headers["Hisp-Reason"]) == (503, "store_unavailable")
    assert a.anonymous.get("/healthz").status == alice.get("/api/v1/mailboxes").status == 503
    with smtp_client.connect(a.smtp_port) as client:
        client.ehlo()
        client.mail("mia@m.test")
        assert client.rcpt(ALICE)[0] == 451
    peer.answer_in_turn(201)
    database.start()
    eventually(lambda: is_healthy(a) and a.is_idle())
    assert alice.state(waiting) == "accepted" and a.user("anna").ids() == []
    assert alice.send(refused).status == 201

    database.stop()
    database.start()
    eventually(lambda: is_healthy(a))
    assert alice.send(mail(ALICE, ANNA)).status == 201


def test_what_was_stored_before_the_database_went_is_not_refused(world, database):
    a, peer = world.hisp(delivery__sync_wait="2s", **QUICK_RETRIES), world.mock()
    a.federate(peer)
    alice, message = a.move_to(database.new_database()).start().user("alice"), mail(ALICE, MIA)
    peer.on_delivery = lambda seen: database.crash() or 201
    assert alice.send(message).status == 202
    eventually(lambda: "cannot store its result" in a.log_file.read_text())
    database.start()
    eventually(lambda: is_healthy(a) and a.is_idle())
    assert alice.state(message) == "accepted" and len(peer.deliveries) == 1


def test_without_its_standby_it_is_unhealthy_and_leaves_no_sessions_waiting(world, database):
    a = world.hisp(users=["alice", "anna"]).move_to(database.new_database())
    alice = Api(a.start(store__timeout="2s").user("alice"))
    standby = world.keep(Postgres()).follow(database)
    standby.stop()
    assert alice.send([ANNA], key="k").problem == (503, "store_unavailable")
    waiting, seen = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'", set()
    eventually(lambda: is_healthy(a) or seen.update(database.sql(waiting).split()) or len(seen) > 2)
    assert not is_healthy(a) and len(database.sql(waiting).split()) <= 2
    standby.start()
    eventually(lambda: is_healthy(a))
    assert alice.send([ANNA], key="k").status == 201
    assert len(a.user("anna").ids()) == 1


def test_a_database_that_is_silent_counts_as_away(world, database):
    a = world.hisp().move_to(database.new_database()).start(store__timeout="2s")
    sessions = database.sql("SELECT pid FROM pg_stat_activity WHERE application_name = 'hisp'")
    frozen = [database.process.pid, *map(int, sessions.split())]
    for pid in frozen:
        os.kill(pid, signal.SIGSTOP)
    try:
        assert a.anonymous.get("/healthz").status == 503
    finally:
        for pid in frozen:
            os.kill(pid, signal.SIGCONT)
    eventually(lambda: is_healthy(a))


@pytest.mark.parametrize("ending", ["pg_cancel_backend", "pg_terminate_backend"])
def test_a_commit_in_doubt_is_no_success_and_its_retry_no_duplicate(world, database, ending):
    a, b = world.hisp(**QUICK_RETRIES), world.hisp("b.test", ["bob"])
    a.federate(b)
    b.federate(a)
    alice, bob = a.move_to(database.new_database()).start().user("alice"), b.start().user("bob")
    standby, message = world.keep(Postgres()).follow(database), mail(ALICE, "bob@b.test")
    standby.stop()
    with ThreadPoolExecutor() as pool:
        reply = pool.submit(alice.send, message)
        eventually(lambda: database.interrupt_waiting_commits(ending))
        standby.start()
    assert reply.result().problem == (503, "store_unavailable")
    assert "may have stored" in reply.result().json["detail"]
    # It was stored, with a lease of which its server never heard.
    eventually(bob.ids)
    assert alice.send(message).status < 300
    alice.await_state(message, "accepted")
    assert bob.ids() == alice.ids("?box=sent") == [message.id]


def test_a_later_recipient_in_doubt_is_not_called_failed(world, database):
    a, peer = world.hisp(users=["alice", "anna"]), world.mock()
    a.federate(peer)
    alice = Api(a.move_to(database.new_database()).start().user("alice"))
    standby, feed = world.keep(Postgres()).follow(database), peer.on_feed
    peer.on_feed = lambda seen: standby.stop() or feed(seen)
    with ThreadPoolExecutor() as pool:
        reply = pool.submit(alice.send, [ANNA, MIA], key="k")
        eventually(lambda: not standby.process and database.interrupt_waiting_commits())
        peer.on_feed = feed
        standby.start()
    assert reply.result().problem == (503, "store_unavailable")
    eventually(lambda: is_healthy(a) and peer.deliveries and a.is_idle())
    assert alice.send([ANNA, MIA], key="k").status == 201
    assert len(a.user("anna").ids()) == len(peer.deliveries) == 1


@pytest.mark.quick
def test_an_installation_moves_there_and_back(world):
    a, url = (
        world.hisp(users=["alice", "anna"], store__url="lmdb").start(),
        common_postgres().new_database(),
    )
    alice, anna = a.user("alice"), a.user("anna")
    first, second = mail(ALICE, ANNA, b"0123456789\r\n" * 900_000), mail(ALICE, ANNA)
    alice.send(first)
    assert "Stop it first" in a.run("store", "copy", "--to", url, code=1).err
    a.stop()
    a.move_to(url).start()
    alice.send(second)
    assert "Stop it first" in a.run("store", "copy", "--to", "lmdb", "--replace", code=1).err
    a.stop()
    assert "--replace" in a.run("store", "copy", "--to", "lmdb", code=1).err
    copied = a.run("store", "copy", "--to", "lmdb", "--replace")
    assert "Copying records" in copied.err and "equals the original" in copied.out
    a.start(store__url="lmdb").run("verify", "--set", "store.url=lmdb")
    for message in (first, second):
        assert anna.get(message_path(message)).body == message.raw

    other = world.hisp("b.test", [], store__url="lmdb")
    assert "master key" in other.run("store", "copy", "--to", url, "--replace", code=1).err
    same = url.replace("postgresql:", "postgres:")
    assert "Stop it first" in a.run("store", "copy", "--to", same, "--replace", code=1).err
    a.run("verify")


def test_a_backup_is_restored_into_either_engine_but_not_over_its_database(world, tmp_path):
    a, message = world.hisp().move_to(common_postgres().new_database()).start(), mail(ALICE, ALICE)
    a.user("alice").send(message)
    a.run("backup", tmp_path / "backup")
    restore = ["restore", tmp_path / "backup", "--master-key", a.directory / "master.key"]
    assert "is in use" in run(*restore, "--dir", tmp_path / "over", code=1).err
    for number, url in enumerate(("lmdb", common_postgres().new_database())):
        a.stop()
        a.directory = tmp_path / str(number)
        run(*restore, "--dir", a.directory, "--set", f"store.url={url}")
        assert f'store.url = "{url}"' in (a.directory / "hisp.toml").read_text()
        assert a.start().user("alice").get(message_path(message), JSON).json["id"] == message.id


def test_a_restore_that_fails_leaves_the_database_empty(world, tmp_path):
    a, server = world.hisp().start(), common_postgres()
    a.user("alice").send(mail(ALICE, ALICE, b"0123456789\r\n" * 900_000))
    a.run("backup", tmp_path / "backup")
    url = server.new_database()
    a.run("user", "list", "--set", f"store.url={url}", code=1)
    # This record is the last to be written, in a commit of its own.
    server.sql("ALTER TABLE hisp_records ADD CHECK (key <> 'format')", url)
    restore = ["restore", tmp_path / "backup", "--master-key", a.directory / "master.key"]
    failed = run(*restore, "--dir", tmp_path / "new", "--set", f"store.url={url}", code=1)
    assert "has refused" in failed.err
    assert server.sql("SELECT count(*) FROM hisp_records", url) == "0"
