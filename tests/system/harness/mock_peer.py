"""A scripted HISP on loopback, which keeps what it is sent."""

import base64
import ssl
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from . import pki
from .client import PATIENCE

DROP = "close the connection without an answer"


@dataclass
class Seen:
    method: str
    path: str
    headers: object
    body: bytes
    client_port: int


def feed(*parties):
    """With a prefix and wrapped base64, unlike the product's own."""
    entries = "".join(
        '<a:entry><a:content type="application/pkix-cert">\n'
        f"{base64.encodebytes(party.der).decode()}</a:content></a:entry>"
        for party in parties
    )
    return f'<a:feed xmlns:a="http://www.w3.org/2005/Atom">{entries}</a:feed>'.encode()


class Server(ThreadingHTTPServer):
    request_queue_size = 512

    def handle_error(self, request, client_address):
        """Refused handshakes and dropped connections are what several tests are about."""


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def setup(self):
        self.server.peer.connections += 1
        self.request = self.server.peer.tls.wrap_socket(self.request, server_side=True)
        super().setup()

    def finish(self):
        super().finish()
        self.request.close()

    def serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        seen = Seen(self.command, self.path, self.headers, body, self.client_address[1])
        answer = self.server.peer.answer(seen)
        self.close_connection = answer == DROP or self.server.peer.hangs_up
        if answer == DROP:
            return
        status, headers, content = (answer, {}, b"") if isinstance(answer, int) else answer
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_HEAD = do_POST = do_PUT = serve

    def log_message(self, *arguments):
        pass


class MockPeer:
    """`on_feed` and `on_delivery` turn a Seen into a status, (status, headers, body) or DROP."""

    def __init__(self, domain, address=("127.0.0.1", 0), tls_names=("127.0.0.1",)):
        self.domain = domain
        self.ca = pki.authority(f"CA of {domain}")
        self.ca_file = self.ca.cert_file
        self.identity = self.ca.issue(domain)
        self.published = [self.identity]
        self.on_feed = lambda seen: (200, {}, feed(*self.published))
        self.on_delivery = lambda seen: 201 if seen.method == "POST" else 200
        self.feeds, self.deliveries, self.connections, self.hangs_up = [], [], 0, False
        self.released = threading.Event()
        self.use_tls(self.ca.tls(*tls_names))
        self.server = Server(address, Handler)
        self.server.peer = self
        self.port = self.server.server_port
        self.url = f"https://{address[0]}:{self.port}"
        threading.Thread(target=self.server.serve_forever, args=(0.02,), daemon=True).start()

    def use_tls(self, party):
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(party.cert_file, party.key_file)

    def answer(self, seen):
        is_feed = seen.path.endswith("/certs")
        (self.feeds if is_feed else self.deliveries).append(seen)
        return (self.on_feed if is_feed else self.on_delivery)(seen)

    def answer_in_turn(self, *answers):
        """The last one stays."""
        remaining = list(answers)
        self.on_delivery = lambda seen: remaining.pop(0) if remaining[1:] else remaining[0]

    def stall(self, then=201):
        self.on_delivery = lambda seen: self.released.wait(2 * PATIENCE) and then

    def close(self):
        self.released.set()
        self.server.shutdown()
        self.server.server_close()
