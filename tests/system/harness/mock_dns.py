"""A DNS server on loopback, so that no test asks the machine's resolver."""

import socket
import socketserver
import struct
import threading

SERVFAIL = 2
NXDOMAIN = 3
SILENCE = None
TYPE_A = 1


class Handler(socketserver.BaseRequestHandler):
    def handle(self):
        query, channel = self.request
        labels, at = [], 12
        while length := query[at]:
            labels.append(query[at + 1 : at + 1 + length].decode().lower())
            at += 1 + length
        name, (kind,) = ".".join(labels), struct.unpack_from("!H", query, at + 1)
        self.server.asked.append(name)
        entry = self.server.names.get(name, NXDOMAIN)
        if entry is SILENCE:
            return
        code, record = (entry, b"") if isinstance(entry, int) else (0, b"")
        if isinstance(entry, str) and kind == TYPE_A:
            record = struct.pack("!HHHIH", 0xC00C, TYPE_A, 1, 60, 4) + socket.inet_aton(entry)
        header = query[:2] + struct.pack("!HHHHH", 0x8580 | code, 1, bool(record), 0, 0)
        channel.sendto(header + query[12 : at + 5] + record, self.client_address)


class MockDns(socketserver.UDPServer):
    """`names` maps a name to a loopback address, an error code or SILENCE."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.names, self.asked = {}, []
        self.endpoint = f"127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()
