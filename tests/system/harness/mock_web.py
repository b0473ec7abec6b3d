"""A plain HTTP server on loopback, for what certificates and bundles point to."""

import threading
from http.server import BaseHTTPRequestHandler

from .mock_peer import Server


class Handler(BaseHTTPRequestHandler):
    def serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.asked.append(self.path)
        page = self.server.pages.get(self.path, 404)
        page = page(body) if callable(page) else page
        self.send_response({int: page, str: 302, bytes: 200}[type(page)])
        if isinstance(page, str):
            self.send_header("Location", page)
        self.end_headers()
        self.wfile.write(page if isinstance(page, bytes) else b"")

    do_GET = do_POST = serve

    def log_message(self, *arguments):
        pass


class MockWeb(Server):
    """`pages` maps a path to bytes, a status, a URL to redirect to, or a function giving one."""

    def __init__(self, host="127.0.0.1"):
        super().__init__((host, 0), Handler)
        self.origin = f"http://{host}:{self.server_port}"
        self.pages, self.asked = {}, []
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def put(self, page=404):
        """Gives the URL of a new page."""
        url = f"{self.origin}/{len(self.pages)}"
        self[url] = page
        return url

    def __setitem__(self, url, page):
        self.pages[url.removeprefix(self.origin)] = page

    def count(self, url):
        return self.asked.count(url.removeprefix(self.origin))

    def close(self):
        self.shutdown()
        self.server_close()
