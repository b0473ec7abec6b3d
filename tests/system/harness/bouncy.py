"""Sealing and opening by Bouncy Castle, through tests/system/bouncy/Driver.java."""

import subprocess

from .paths import ROOT
from .pki import DER, save

JARS = ["bcprov", "bcpkix", "bcutil", "bcmail", "javax.mail", "javax.activation"]


class Bouncy:
    def __init__(self):
        classpath = ":".join(f"/usr/share/java/{jar}.jar" for jar in JARS)
        command = ["java", "-cp", classpath, ROOT / "tests/system/bouncy/Driver.java"]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def close(self):
        self.process.communicate()

    def _ask(self, content, party, **options):
        output = save(b"")
        options.update(input=save(content), output=output)
        options.update(chain=party.chain_file, key=save(party.key_bytes(DER)))
        print(
            *(f"{k}={v}" for k, v in options.items()), sep="\t", file=self.process.stdin, flush=True
        )
        answer = self.process.stdout.readline().strip()
        assert answer == "ok", answer
        return output.read_bytes()

    def seal(self, content, signer, recipient, **options):
        """An encrypted entity, to which the caller adds the outer headers."""
        return self._ask(content, signer, command="seal", recipient=recipient.cert_file, **options)

    def open(self, sealed, recipient, anchor_file):
        """The body of the signed part."""
        return self._ask(sealed, recipient, command="open", anchor=anchor_file)

    def milliseconds_for(self, content, party, anchor_file, warm_up):
        """The CPU of one thread to seal and open it in memory, after `warm_up` seconds of that."""
        options = {"recipient": party.cert_file, "anchor": anchor_file, "seconds": warm_up}
        return float(self._ask(content, party, command="time", **options))
