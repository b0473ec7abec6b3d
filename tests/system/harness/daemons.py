"""NSD, slapd, Postfix and rsyslog from Debian, each on loopback with its own configuration."""

import base64
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from .client import PATIENCE, eventually
from .hisp import reserve_port


def accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_free_in_udp(port):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


class Daemon:
    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="hisp-daemon-"))
        self.log = self.folder / "log"
        self.process = None
        self.choose_port()

    def choose_port(self):
        self.reservation = reserve_port()
        self.port = self.reservation.getsockname()[1]
        self.endpoint = f"127.0.0.1:{self.port}"

    def launch(self, *command):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command, stdout=log, stderr=log, cwd="/", start_new_session=True
            )
        eventually(lambda: self.process.poll() is not None or accepts(self.port))
        assert self.process.poll() is None, self.log.read_text()

    def stop(self):
        if process := self.process:
            self.process = None
            process.terminate()
            process.wait(PATIENCE)
            eventually(lambda: not accepts(self.port))

    def close(self):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


def cert_record(name, party, ttl=3600):
    return f"{name.replace('@', '.')}. {ttl} CERT PKIX 0 0 {base64.b64encode(party.der).decode()}"


def url_record(name, url, type="IPKIX"):
    return f"{name.replace('@', '.')}. CERT {type} 0 0 {base64.b64encode(url.encode()).decode()}"


def ldap_record(domain, port, priority=0, weight=0):
    return f"_ldap._tcp.{domain}. SRV {priority} {weight} {port} loopback.test."


class Nsd(Daemon):
    """Authoritative for all of `test.`, in which `loopback.test` is 127.0.0.1."""

    def __init__(self):
        super().__init__()
        # The reservation is of TCP only, and somebody else may have the same number in UDP.
        while not is_free_in_udp(self.port):
            self.choose_port()

    def serve(self, *records, failing="failing.test"):
        """The zone `failing` has no file, so it answers SERVFAIL."""
        self.stop()
        head = ["$TTL 3600", "test. SOA loopback.test. x.test. 1 60 60 60 60"]
        head += ["test. NS loopback.test.", "loopback.test. A 127.0.0.1"]
        (self.folder / "zone").write_text("\n".join([*head, *records, ""]))
        subprocess.run(["/usr/sbin/nsd-checkzone", "test", self.folder / "zone"], check=True)
        (self.folder / "conf").write_text(
            f"""server:
                ip-address: 127.0.0.1@{self.port}
                username: ""
                zonesdir: "{self.folder}"
                database: ""
                pidfile: ""
                zonelistfile: "zone.list"
                xfrdfile: ""
                xfrdir: "{self.folder}"
                rrl-ratelimit: 0
            remote-control:
                control-enable: no
            zone:
                name: test
                zonefile: zone
            zone:
                name: {failing}
                zonefile: none
            """
        )
        self.launch("/usr/sbin/nsd", "-d", "-c", self.folder / "conf")
        return self


class Slapd(Daemon):
    """Its first naming context is empty. A broken one has a third that answers operationsError."""

    def serve(self, *entries, broken=False):
        """Each entry is a mail value and a Party."""
        conf = self.folder / "conf"
        schemas = ("core", "cosine", "inetorgperson")
        lines = [f"include /etc/ldap/schema/{name}.schema" for name in schemas]
        lines += ["modulepath /usr/lib/ldap", "moduleload back_mdb", "moduleload back_null"]
        lines += ["moduleload retcode"]
        for name in ("empty", "direct"):
            (self.folder / name).mkdir()
            lines += ["database mdb", f"suffix o={name}", f"directory {self.folder / name}"]
        if broken:
            lines += ["database null", "suffix cn=broken,o=last", "overlay retcode"]
            lines += ["retcode-parent o=last", "retcode-item cn=broken 1"]
        conf.write_text("\n".join(lines) + "\n")
        ldif = "dn: o=direct\nobjectClass: organization\no: direct\n\n"
        for number, (mail, party) in enumerate(entries):
            ldif += (
                f"dn: cn={number},o=direct\nobjectClass: inetOrgPerson\ncn: {number}\nsn: x\n"
                f"mail: {mail}\nuserCertificate;binary:: {base64.b64encode(party.der).decode()}\n\n"
            )
        load = ["/usr/sbin/slapadd", "-q", "-f", conf, "-b", "o=direct"]
        subprocess.run(load, input=ldif.encode(), check=True)
        self.launch("/usr/sbin/slapd", "-d", "0", "-f", conf, "-h", f"ldap://{self.endpoint}")
        return self


class Postfix(Daemon):
    """A relay that looks nothing up: `routes` gives each domain's HOST:PORT."""

    SERVICES = """cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
smtp unix - - n - - smtp
error unix - - n - - error
retry unix - - n - - error
anvil unix - - n - 1 anvil
scache unix - - n - 1 scache
tlsmgr unix - - n 1000? 1 tlsmgr
proxymap unix - - n - - proxymap
postlog unix-dgram n - n - 1 postlogd
"""

    def __init__(self):
        self.as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
        if subprocess.run(["sh", "-c", " ".join([*self.as_root, "true"])]).returncode != 0:
            pytest.skip("Postfix needs root, or sudo without a password")
        super().__init__()

    def control(self, action):
        command = [*self.as_root, "/usr/sbin/postfix", "-c", self.folder / "etc", action]
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
        assert result.returncode == 0, result.stderr + self.log.read_text()

    def serve(self, routes, tls):
        self.folder.chmod(0o755)
        self.log.touch()
        for name in ("etc", "queue"):
            (self.folder / name).mkdir()
        (self.folder / "tls.pem").write_bytes(tls.key_bytes() + tls.pem)
        table = ", ".join(
            f"{domain}=smtp:[{target.replace(':', ']:')}" for domain, target in routes.items()
        )
        settings = {
            "compatibility_level": "3.6",
            "queue_directory": self.folder / "queue",
            "data_directory": self.folder / "data",
            "maillog_file": self.log,
            "maillog_file_prefixes": self.folder,
            "myhostname": "relay.test",
            "mydestination": "",
            "alias_maps": "",
            "inet_interfaces": "127.0.0.1",
            "inet_protocols": "ipv4",
            "mynetworks": "127.0.0.0/8",
            "smtpd_peername_lookup": "no",
            "smtp_dns_support_level": "disabled",
            "transport_maps": f"inline:{{{table}}}",
            "default_transport": "error:no route",
            "smtpd_tls_security_level": "encrypt",
            "smtpd_tls_chain_files": self.folder / "tls.pem",
            "smtp_tls_security_level": "encrypt",
        }
        main, master = self.folder / "etc/main.cf", self.folder / "etc/master.cf"
        main.write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
        master.write_text(f"{self.endpoint} inet n - n - - smtpd\n{self.SERVICES}")
        # Postfix waits while a file is so new that it may still be being written.
        for file in (main, master):
            os.utime(file, (0, 0))
        self.control("start")
        self.process = True
        return self

    def stop(self):
        if self.process:
            self.process = None
            self.control("stop")
            subprocess.run([*self.as_root, "rm", "-rf", self.folder], check=True)


class Rsyslog(Daemon):
    """Takes RFC 5425 from the one client that has `name` in a certificate of `client_ca`."""

    def serve(self, tls, client_ca, name):
        self.stop()
        conf = self.folder / "conf"
        conf.write_text(
            f"""global(workDirectory="{self.folder}" net.enableDNS="off" localHostname="test"
                defaultNetstreamDriverCAFile="{client_ca}"
                defaultNetstreamDriverCertFile="{tls.cert_file}"
                defaultNetstreamDriverKeyFile="{tls.key_file}")
            module(load="imtcp" streamDriver.name="gtls" streamDriver.mode="1"
                streamDriver.authMode="x509/name" permittedPeer="{name}")
            template(name="line" type="string"
                string="%pri% %hostname% %app-name% %msgid% %msg%\\n")
            ruleset(name="audit") {{
                action(type="omfile" file="{self.folder}/received" template="line")
            }}
            input(type="imtcp" address="127.0.0.1" port="{self.port}" ruleset="audit")
            """
        )
        self.launch("/usr/sbin/rsyslogd", "-n", "-iNONE", "-f", conf)

    def lines(self):
        file = self.folder / "received"
        return file.read_text(errors="replace").split("\n")[:-1] if file.exists() else []
