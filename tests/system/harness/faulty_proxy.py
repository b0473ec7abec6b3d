"""A TCP proxy on loopback that cuts and stalls connections, and loses answers."""

import random
import select
import socket
import socketserver
import threading
import time
from collections import Counter


class Handler(socketserver.BaseRequestHandler):
    def handle(self):
        if self.server.is_closed:
            return
        try:
            with socket.create_connection(("127.0.0.1", self.server.target)) as far:
                for end in (far, self.request):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while all(
                    self.pass_on(end, self.request if end is far else far, end is far)
                    for end in select.select([self.request, far], [], [])[0]
                ):
                    pass
        except OSError:
            pass

    def pass_on(self, source, target, is_answer):
        """Whether the connection goes on."""
        data = source.recv(65536)
        if self.server.is_closed:
            return False
        fault = self.server.next_fault(is_answer) if data else None
        if fault in ("stalled", "answer lost"):
            time.sleep(0.4)
        if fault != "answer lost":
            target.sendall(data[: len(data) // 2] if fault == "cut" else data)
        return data and fault in (None, "stalled")


class FaultyProxy(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128

    def __init__(self, target, seed):
        super().__init__(("127.0.0.1", 0), Handler)
        self.target, self.chance, self.faults = target, 0.02, Counter()
        self.is_closed = False
        self.random = random.Random(seed)
        self.endpoint = f"127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def next_fault(self, is_answer):
        if self.random.random() >= self.chance:
            return None
        fault = self.random.choice(["cut", "stalled"] + ["answer lost"] * 2 * is_answer)
        self.faults[fault] += 1
        return fault

    def close(self):
        self.shutdown()
        self.server_close()
