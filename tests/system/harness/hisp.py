"""Real `hisp` processes."""

import json
import os
import signal
import socket
import subprocess
from functools import cached_property

from .client import PASSWORD, PATIENCE, Client, eventually
from .paths import BINARY
from .pki import save


def run(*arguments, input=b"", code=0, cwd=None, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("HISP_")}
    result = subprocess.run(
        [BINARY, *map(str, arguments)],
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


class Hisp:
    """Settings are written `delivery__sync_wait="1s"`."""

    def __init__(self, directory, domain, users, **settings):
        self.directory, self.domain, self.process = directory, domain, None
        self.variables = {}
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
        self.run(
            "init", "--domain", domain, "--listen", f"127.0.0.1:{self.port}", *as_options(settings)
        )
        for user in users:
            self.add_user(user)

    def run(self, *arguments, **options):
        return run(*arguments, "--dir", self.directory, **options)

    def list(self, group, *arguments):
        return json.loads(self.run(group, "list", *arguments, "--json").out)

    def address(self, name):
        return name if "@" in name else f"{name}@{self.domain}"

    def add_user(self, name, *options):
        self.run(
            "user", "add", self.address(name), "--password-stdin", *options, input=PASSWORD + "\n"
        )
        return self.user(name)

    def user(self, name, **options):
        return Client(self.port, self.ca_file, self.address(name), **options)

    def client(self, **options):
        return Client(self.port, self.ca_file, **options)

    @cached_property
    def anonymous(self):
        return self.client()

    def cert_file(self, holder=None):
        return save(self.run("cert", "export", holder or self.domain).stdout)

    def import_identity(self, holder, party):
        self.run("cert", "import", holder, party.chain_file, "--key", party.key_file)

    def trust(self, file, *options):
        self.run("anchor", "add", self.domain, file, *options)

    def route_to(self, other, *options, url=None):
        self.run(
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
        self.run("peer", "add", mock.domain, "--smtp", mock.endpoint, *pinned, *options)

    def federate(self, other):
        self.trust(other.ca_file)
        self.route_to(other)

    def last_refusal(self):
        return self.list("audit", "--event", "request.refused", "--limit", 1)[0]["reason"]

    def start(self, **settings):
        with self.log_file.open("ab") as log:
            command = [BINARY, "serve", "--dir", self.directory, *as_options(settings)]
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

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def restart(self, **settings):
        self.stop()
        return self.start(**settings)
