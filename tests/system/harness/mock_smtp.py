"""A scripted mail server on loopback, which keeps what it is sent."""

import base64
import re
import socketserver
import ssl
import threading
from dataclasses import dataclass

from . import openssl, pki
from .client import eventually
from .mail import report_fields
from .mock_peer import DROP


@dataclass
class Received:
    mail_command: str
    sender: str
    recipient: str
    data: bytes
    encrypted: bool


class Handler(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def answer(self, step, argument, usual):
        script = self.server.script.get(step, usual)
        reply = (script(argument) if callable(script) else script) or usual
        if reply == DROP:
            raise ConnectionAbortedError
        self.wfile.write(reply.encode() + b"\r\n")
        return reply[0] in "23"

    def line(self):
        return self.rfile.readline().decode().rstrip("\r\n")

    def handle(self):
        self.server.connections += 1
        self.encrypted = False
        self.answer("greeting", "", "220 mock ESMTP")
        while command := self.line():
            self.server.commands.append(command)
            verb, _, argument = command.partition(" ")
            getattr(self, "do_" + verb, lambda _: self.answer(verb, "", "250 OK"))(argument)

    def do_EHLO(self, argument):
        offers = [o for o in self.server.extensions if o != "STARTTLS" or not self.encrypted]
        self.answer("EHLO", argument, "".join(f"250-{o}\r\n" for o in ["mock", *offers]) + "250 X")

    def do_STARTTLS(self, _):
        if self.answer("STARTTLS", "", "220 Go on"):
            self.request = self.server.tls.wrap_socket(self.request, server_side=True)
            self.setup()
            self.encrypted = True

    def do_AUTH(self, argument):
        if argument == "LOGIN":
            login = []
            for _ in range(2):
                self.answer("challenge", "", "334 ")
                login.append(base64.b64decode(self.line()))
        else:
            login = base64.b64decode(argument.split()[1]).split(b"\0")[1:]
        self.server.logins.append(tuple(login))
        self.answer("AUTH", login, "235 OK")

    def do_MAIL(self, argument):
        self.mail_command = argument
        self.answer("MAIL", argument, "250 OK")

    def do_RCPT(self, argument):
        self.recipient = re.search("<(.*)>", argument)[1]
        self.answer("RCPT", self.recipient, "250 OK")

    def do_DATA(self, _):
        if not self.answer("DATA", "", "354 Go on"):
            return
        lines = []
        while (line := self.rfile.readline()) not in (b".\r\n", b""):
            lines.append(line.removeprefix(b"."))
        sender = re.search("<(.*)>", self.mail_command)[1]
        self.server.received.append(
            Received(self.mail_command, sender, self.recipient, b"".join(lines), self.encrypted)
        )
        self.answer("message", "", "250 OK")

    def finish(self):
        self.request.close()


class MockSmtp(socketserver.ThreadingTCPServer):
    """`script` maps a step to a reply, to DROP, or to a function that gives one of them."""

    daemon_threads = allow_reuse_address = True
    request_queue_size = 128

    def __init__(self, domain, address=("127.0.0.1", 0)):
        super().__init__(address, Handler)
        self.domain, self.port = domain, self.server_address[1]
        self.endpoint = f"{address[0]}:{self.port}"
        self.ca = pki.authority(f"CA of {domain}")
        self.identity = self.ca.issue(domain)
        self.extensions = ["STARTTLS", "SIZE 99999999", "8BITMIME", "DSN"]
        self.script, self.commands, self.received, self.logins = {}, [], [], []
        self.connections = 0
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        server = self.ca.tls(address[0])
        self.tls.load_cert_chain(server.cert_file, server.key_file)
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def handle_error(self, request, client_address):
        """Refused handshakes and dropped connections are what several tests are about."""

    def opened(self, hisp):
        """All that has come, by `openssl cms`, once `hisp` has nothing more to send."""
        eventually(lambda: hisp.is_idle())
        return [openssl.unseal(r.data, self.identity, hisp.ca_file) for r in self.received]

    def mdns(self, hisp):
        return [report_fields(raw) for raw in self.opened(hisp)]

    def close(self):
        self.shutdown()
        self.server_close()
