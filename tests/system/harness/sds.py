"""slapd with as much of the Spine Directory Service's schema as an MHS reads."""

import shutil
import subprocess

from .daemons import Daemon

ATTRIBUTES = """nhsMhsPartyKey nhsMhsSvcIA nhsMhsCPAId nhsMhsEndPoint nhsMhsRetries nhsMhsActor
nhsMhsRetryInterval nhsMhsPersistDuration nhsMhsAckRequested nhsMhsDuplicateElimination
nhsMhsSyncReplyMode nhsIDCode nhsAsClient nhsAsSvcIA nhsParentOrgCode""".split()
TEXT = "EQUALITY caseIgnoreMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15"


class Sds(Daemon):
    """LDAPS only, for clients with a certificate from `client_ca`."""

    def __init__(self, identity):
        super().__init__()
        self.identity, self.client_ca = identity, None

    def configuration(self):
        lines = [f"include /etc/ldap/schema/{name}.schema" for name in ("core", "cosine")]
        for number, name in enumerate(ATTRIBUTES):
            lines.append(f"attributetype ( 2.999.1.{number} NAME '{name}' {TEXT} )")
        allowed = " $ ".join([*ATTRIBUTES, "uniqueIdentifier", "cn"])
        for number, name in enumerate(("nhsMhs", "nhsAs", "nhsOrg")):
            lines.append(
                f"objectclass ( 2.999.2.{number} NAME '{name}' SUP top MAY ( {allowed} ) )"
            )
        return lines + [
            f"TLSCertificateFile {self.identity.cert_file}",
            f"TLSCertificateKeyFile {self.identity.key_file}",
            f"TLSCACertificateFile {self.client_ca}",
            "TLSVerifyClient demand",
            "modulepath /usr/lib/ldap",
            "moduleload back_mdb",
            "database mdb",
            "suffix o=nhs",
            f"directory {self.folder / 'data'}",
        ]

    def serve(self, entries):
        """In place of those that it has served."""
        self.stop()
        shutil.rmtree(self.folder / "data", ignore_errors=True)
        (self.folder / "data").mkdir()
        conf = self.folder / "conf"
        conf.write_text("\n".join(self.configuration()) + "\n")
        ldif = "dn: o=nhs\nobjectClass: organization\no: nhs\n\n"
        for unit in ("Services", "Organisations"):
            ldif += f"dn: ou={unit},o=nhs\nobjectClass: organizationalUnit\nou: {unit}\n\n"
        for number, entry in enumerate(entries):
            unit = "Organisations" if entry["objectClass"] == "nhsOrg" else "Services"
            ldif += f"dn: cn={number},ou={unit},o=nhs\ncn: {number}\n"
            for name, values in entry.items():
                ldif += "".join(
                    f"{name}: {v}\n" for v in ([values] if isinstance(values, str) else values)
                )
            ldif += "\n"
        subprocess.run(["/usr/sbin/slapadd", "-q", "-f", conf], input=ldif.encode(), check=True)
        self.launch("/usr/sbin/slapd", "-d", "0", "-f", conf, "-h", f"ldaps://{self.endpoint}")
