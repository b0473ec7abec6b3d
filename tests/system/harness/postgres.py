"""Debian's PostgreSQL as a private cluster on loopback."""

import atexit
import glob
import itertools
import os
import shutil
import signal
import subprocess
from functools import cache

from .client import PATIENCE, eventually
from .daemons import Daemon

SETTINGS = {"max_connections": 200, "max_pred_locks_per_transaction": 1024}


def program(name):
    return sorted(glob.glob(f"/usr/lib/postgresql/*/bin/{name}"))[-1]


class Postgres(Daemon):
    def __init__(self):
        super().__init__()
        self.data, self.numbers = self.folder / "data", itertools.count()
        # It refuses to run as root.
        self.as_owner = []
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres")
            self.as_owner = ["setpriv", "--reuid=postgres", "--regid=postgres", "--init-groups"]

    def command(self, name, *arguments):
        words = [*self.as_owner, program(name), *map(str, arguments)]
        result = subprocess.run(words, cwd="/", capture_output=True, text=True, timeout=PATIENCE)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def create(self, **settings):
        self.command("initdb", "-D", self.data, "-U", "hisp", "-A", "trust", "--no-sync")
        return self.start(**settings)

    def follow(self, primary):
        """As its synchronous standby."""
        self.command(
            "pg_basebackup", "-D", self.data, "-R", "-N", "-c", "fast", "-d", primary.url()
        )
        self.start()
        primary.sql("ALTER SYSTEM SET synchronous_standby_names = '*'")
        primary.sql("SELECT pg_reload_conf()")
        eventually(lambda: primary.sql("SELECT sync_state FROM pg_stat_replication") == "sync")
        return self

    def start(self, **settings):
        own = {"listen_addresses": "127.0.0.1", "port": self.port, "unix_socket_directories": ""}
        options = [f"--{key}={value}" for key, value in (SETTINGS | own | settings).items()]
        self.launch(*self.as_owner, program("postgres"), "-D", self.data, *options)
        asking = [program("pg_isready"), "-q", "-d", self.url()]
        eventually(lambda: subprocess.run(asking).returncode == 0)
        return self

    def stop(self, how=signal.SIGINT):
        if self.process:
            self.process.send_signal(how)
        super().stop()

    def crash(self):
        self.stop(signal.SIGQUIT)

    def promote(self):
        assert self.sql("SELECT pg_promote()") == "t"

    def interrupt_waiting_commits(self, how="pg_cancel_backend"):
        """Empty unless one was waiting for the standby."""
        return self.sql(f"SELECT {how}(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")

    def url(self, database="postgres", *others):
        hosts = ",".join(server.endpoint for server in (self, *others))
        return f"postgresql://hisp@{hosts}/{database}"

    def sql(self, statement, url=None):
        return self.command("psql", "-XAtc", statement, url or self.url())

    def new_database(self, *others):
        name = f"hisp{next(self.numbers)}"
        self.sql(f"CREATE DATABASE {name}")
        return self.url(name, *others)


@cache
def common_postgres():
    """For the tests that do not disturb it."""
    server = Postgres()
    atexit.register(server.close)
    return server.create()
