"""Several servers of one HISP, and HAProxy before them."""

import copy
import re

from .daemons import Daemon
from .hisp import reserve_port
from .paths import ROOT


def nodes_of(world, hisp, count):
    """Each has ports and a log of its own."""
    nodes = [copy.copy(hisp) for _ in range(count)]
    for number, node in enumerate(nodes):
        vars(node).pop("anonymous", None)
        node.reservations = [reserve_port(), reserve_port()]
        node.port, node.smtp_port = (held.getsockname()[1] for held in node.reservations)
        node.log_file = hisp.log_file.with_suffix(f".{number}.log")
        node.overrides = {
            "server__listen": f"127.0.0.1:{node.port}",
            "smtp__listen": f"127.0.0.1:{node.smtp_port}",
            "smtp__submission": "off",
        }
        world.callback(node.stop)
    return nodes


class Haproxy(Daemon):
    """On the ports of the HISP, with the configuration of the manual."""

    def serve(self, hisp, nodes):
        page = (ROOT / "docs/operator/several-servers.md").read_text()
        (text,) = re.findall(r"(?s)```haproxy\n(.*?)```", page)
        text = text.replace(":443\n", f"127.0.0.1:{hisp.port}\n")
        text = text.replace(":25\n", f"127.0.0.1:{hisp.smtp_port}\n")
        for number, node in enumerate(nodes, 1):
            text = text.replace(f"10.0.0.{number}:8443", f"127.0.0.1:{node.port}")
            text = text.replace(f"10.0.0.{number}:2525", f"127.0.0.1:{node.smtp_port}")
        text = re.sub(r"(?m)^.*(10\.0\.0\.|usesrc).*\n", "", text).replace(
            "inter 1s", "inter 200ms"
        )
        (self.folder / "conf").write_text(text)
        self.port = hisp.port
        self.launch("/usr/sbin/haproxy", "-db", "-f", self.folder / "conf")
        return self
