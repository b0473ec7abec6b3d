"""Real `hisp` processes."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
from functools import cached_property, partial

from .client import PASSWORD, PATIENCE, Client, eventually
from .paths import BINARY, SETUP_BINARY
from .pki import save
from .prepared import prepared


def run(*arguments, input=b"", code=0, cwd=None, binary=BINARY, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("HISP_")}
    result = subprocess.run(
        [binary, *map(str, arguments)],
        input=input.encode() if isinstance(input, str) else input,
        env={**environment, **variables},
        cwd=cwd,
        capture_output=True,
        timeout=2 * PATIENCE,
    )
    result.out, result.err = result.stdout.decode(errors="replace"), result.stderr.decode()
    assert result.returncode == code, result.out + result.err
    assert "Sanitizer" not in result.err and "runtime error" not in result.err, result.err
    return result


def reserve_port():
    """Bound but not listening, so that nobody else is given the port while its server is down."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


def as_options(settings):
    return [word for k, v in settings.items() for word in ("--set", f"{k.replace('__', '.')}={v}")]


def initialise(directory, domain, users, with_tokens, *options):
    """Gives the token of each user."""
    arrange = partial(run, "--dir", directory, binary=SETUP_BINARY)
    arrange("init", "--domain", domain, *options)
    for user, roles in users.items():
        adding = ["user", "add", user, "--password-stdin", *(f"--role={role}" for role in roles)]
        arrange(*adding, input=PASSWORD + "\n")
    return {user: arrange("token", "add", user).out.strip() for user in users if with_tokens}


def copy_template(directory, domain, users, with_tokens):
    """Making its keys and hashes anew would be most of the time of many tests."""

    def make(folder):
        folder.mkdir()
        tokens = initialise(folder / "data", domain, users, with_tokens)
        (folder / "tokens").write_text(json.dumps(tokens))

    template = prepared(f"hisp {domain} {users} {with_tokens}", make)
    shutil.copytree(template / "data", directory)
    return json.loads((template / "tokens").read_text())


def change_settings(directory, settings):
    text = (directory / "hisp.toml").read_text()
    for key, value in settings.items():
        key = key.replace("__", ".")
        line = f"{key} = {json.dumps(value if key == 'store.url' else str(value).split(','))}"
        text, count = re.subn(rf"(?m)^(# )?{key} = .*", lambda _: line, text)
        assert count == 1, key
    (directory / "hisp.toml").write_text(text)


class Hisp:
    """Settings are written `delivery__sync_wait="1s"`, and `roles` maps users to lists of them.

    `users` have PASSWORD, but log in by token, which costs the server no hash. With `tokens=False`
    they have none and log in by password, as do those who are added later.
    """

    def __init__(self, directory, domain, users, roles={}, tokens=True, **settings):
        self.directory, self.domain, self.process = directory, domain, None
        self.variables, self.overrides = {}, {}
        self.reservations = [reserve_port() for _ in range(3)]
        self.port, self.smtp_port, self.submission_port = (
            held.getsockname()[1] for held in self.reservations
        )
        self.smtp_endpoint = f"127.0.0.1:{self.smtp_port}"
        settings.setdefault("smtp__listen", self.smtp_endpoint)
        settings.setdefault("smtp__submission", f"127.0.0.1:{self.submission_port}")
        self.url = f"https://127.0.0.1:{self.port}"
        self.ca_file = directory / "ca.pem"
        self.log_file = directory.with_suffix(".log")
        listen = f"127.0.0.1:{self.port}"
        users = {self.address(name): roles.get(name, []) for name in users}
        # These settings change what `init` makes.
        if any(key.startswith(("server__", "store__", "tls__")) for key in settings):
            options = ["--listen", listen, *as_options(settings)]
            self.tokens = initialise(directory, domain, users, tokens, *options)
        else:
            settings |= {"server__listen": listen, "server__url": self.url}
            self.tokens = copy_template(directory, domain, users, tokens)
            change_settings(directory, settings)

    def move_to(self, database):
        self.run("store", "copy", "--to", database)
        change_settings(self.directory, {"store__url": database})
        self.database = database
        return self

    def run(self, *arguments, **options):
        return run(*arguments, "--dir", self.directory, **options)

    def arrange(self, *arguments):
        return self.run(*arguments, binary=SETUP_BINARY)

    def is_idle(self):
        return not json.loads(self.arrange("queue", "list", "--json").out)

    def list(self, group, *arguments):
        return json.loads(self.run(group, "list", *arguments, "--json").out)

    def address(self, name):
        return name if "@" in name else f"{name}@{self.domain}"

    def add_user(self, name, *options):
        self.run(
            "user", "add", self.address(name), "--password-stdin", *options, input=PASSWORD + "\n"
        )
        self.tokens.pop(self.address(name), None)
        return self.user(name)

    def user(self, name, **options):
        if token := self.tokens.get(self.address(name)):
            options.setdefault("authorization", f"Bearer {token}")
        return Client(self.port, self.ca_file, self.address(name), **options)

    def client(self, **options):
        return Client(self.port, self.ca_file, **options)

    @cached_property
    def anonymous(self):
        return self.client()

    def cert_file(self, holder=None):
        return save(self.arrange("cert", "export", holder or self.domain).stdout)

    def import_identity(self, holder, party):
        self.run("cert", "import", holder, party.chain_file, "--key", party.key_file)

    def trust(self, file, *options):
        self.arrange("anchor", "add", self.domain, file, *options)

    def route_to(self, other, *options, url=None):
        self.arrange(
            "peer",
            "add",
            other.domain,
            "--url",
            url or other.url,
            "--tls-ca",
            other.ca_file,
            *options,
        )

    def route_by_smtp(self, mock, *options):
        pinned = ["--cert", mock.identity.cert_file]
        self.arrange("peer", "add", mock.domain, "--smtp", mock.endpoint, *pinned, *options)

    def federate(self, other):
        self.trust(other.ca_file)
        self.route_to(other)

    def last_refusal(self):
        return self.list("audit", "--event", "request.refused", "--limit", 1)[0]["reason"]

    def start(self, **settings):
        with self.log_file.open("ab") as log:
            command = [
                BINARY,
                "serve",
                "--dir",
                self.directory,
                *as_options(self.overrides | settings),
            ]
            environment = {**os.environ, **self.variables}
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        eventually(self._is_up)
        return self

    def _is_up(self):
        assert self.process.poll() is None, self.log_file.read_text()
        try:
            return self.anonymous.get("/healthz").status == 200
        except ConnectionError:
            return False

    def stop(self):
        if process := self.process:
            self.process = None
            process.send_signal(signal.SIGTERM)
            assert process.wait(PATIENCE) == 0, self.log_file.read_text()[-5000:]
            assert "Assertion failed" not in self.log_file.read_text(errors="replace")

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def restart(self, **settings):
        self.stop()
        return self.start(**settings)
