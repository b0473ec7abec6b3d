"""The network between one server and its database, which a test can cut."""

import select
import socket
import socketserver
import threading

# The message of PostgreSQL's protocol that runs a statement of a pipeline.
EXECUTE = b"E\0\0\0\x09\0\0\0\0\0"


class Handler(socketserver.BaseRequestHandler):
    def handle(self):
        link, is_writing = self.server, False
        with socket.create_connection(("127.0.0.1", link.target)) as far:
            for end in (far, self.request):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not link.is_cut.is_set():
                for end in select.select([self.request, far], [], [], 0.05)[0]:
                    if not (data := end.recv(1 << 20)):
                        return
                    if end is self.request and link.is_armed:
                        start = 0 if is_writing else data.find(b"audit/")
                        is_writing = start >= 0
                        if is_writing and (at := data.find(EXECUTE, start)) >= 0:
                            data = data[: at + len(EXECUTE)]
                            link.is_armed = False
                            link.is_cut.set()
                    (far if end is self.request else self.request).sendall(data)
            # Neither end is told, as when a cable is pulled.
            link.is_mended.wait()


class PostgresLink(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, database):
        super().__init__(("127.0.0.1", 0), Handler)
        self.target, self.is_armed = database.port, False
        self.is_cut, self.is_mended = threading.Event(), threading.Event()
        self.endpoint = f"127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def handle_error(self, request, client_address):
        """Tests also kill the database and its clients."""

    def cut_in_the_next_commit(self):
        """After its rows are written, and before its COMMIT."""
        self.is_mended.clear()
        self.is_armed = True

    def mend(self):
        self.is_cut.clear()
        self.is_mended.set()

    def close(self):
        self.mend()
        self.shutdown()
        self.server_close()
