"""Certificates made by Python's cryptography."""

import ipaddress
import itertools
import tempfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, cached_property
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs7
from cryptography.x509.oid import AuthorityInformationAccessOID, ExtendedKeyUsageOID, NameOID

from .prepared import prepared

PEM = serialization.Encoding.PEM
DER = serialization.Encoding.DER
MAIL = ExtendedKeyUsageOID.EMAIL_PROTECTION
SERVER = ExtendedKeyUsageOID.SERVER_AUTH
CLIENT = ExtendedKeyUsageOID.CLIENT_AUTH
AIA = AuthorityInformationAccessOID
USAGES = (
    "digital_signature content_commitment key_encipherment data_encipherment key_agreement "
    "key_cert_sign crl_sign encipher_only decipher_only"
).split()

_folder = tempfile.TemporaryDirectory(prefix="hisp-pki-")
_key_numbers = itertools.count()


def rsa_key(bits=2048):
    return rsa.generate_private_key(65537, bits)


@cache
def stock_key(name):
    """The same RSA key for the same name, since making one takes longer than most tests."""
    file = prepared(f"key {name}", lambda path: path.write_bytes(_encoded(rsa_key(), DER)))
    return serialization.load_der_private_key(file.read_bytes(), None)


def reuse_keys():
    """No two parties share a key by chance, unless this is called between their making."""
    global _key_numbers
    _key_numbers = itertools.count()


def _encoded(key, encoding):
    plain = serialization.NoEncryption()
    return key.private_bytes(encoding, serialization.PrivateFormat.PKCS8, plain)


def ec_key():
    return ec.generate_private_key(ec.SECP256R1())


def save(content, suffix=""):
    with tempfile.NamedTemporaryFile(dir=_folder.name, suffix=suffix, delete=False) as file:
        file.write(content)
    return Path(file.name)


def uri(url):
    return x509.UniformResourceIdentifier(url)


def general_name(name):
    if "@" in name:
        return x509.RFC822Name(name)
    try:
        return x509.IPAddress(ipaddress.ip_address(name))
    except ValueError:
        return x509.DNSName(name)


@dataclass
class Party:
    certificate: x509.Certificate
    key: object
    issuers: list

    @property
    def der(self):
        return self.certificate.public_bytes(DER)

    @property
    def pem(self):
        return self.certificate.public_bytes(PEM)

    @property
    def fingerprint(self):
        return self.certificate.fingerprint(hashes.SHA256()).hex()

    def key_bytes(self, encoding=PEM):
        return _encoded(self.key, encoding)

    @cached_property
    def cert_file(self):
        return save(self.pem, ".pem")

    @cached_property
    def chain_file(self):
        return save(b"".join(party.pem for party in [self, *self.issuers]), ".pem")

    @cached_property
    def key_file(self):
        return save(self.key_bytes(), ".key")

    def issue(self, *names, **options):
        return _issue(self, names, **options)

    def intermediate(self, **options):
        return _issue(self, (), **{"is_ca": True, "common_name": "Intermediate", **options})

    def tls(self, *names):
        return self.issue(*names, key=ec_key(), usage=["digital_signature"], purposes=[SERVER])


def authority(name="Test CA", **options):
    return _issue(None, (), is_ca=True, common_name=name, **options)


def _issue(
    issuer,
    names,
    key=None,
    public_key=None,
    is_ca=False,
    common_name=None,
    subject_email=None,
    days=(-1, 365),
    usage=("digital_signature", "key_encipherment"),
    purposes=(MAIL,),
    digest=hashes.SHA256(),
    serial=None,
    aia=None,
    ocsp=None,
    crl=None,
    extensions=(),
    path_length=None,
):
    key = key or (None if public_key else stock_key(next(_key_numbers)))
    public_key = public_key or key.public_key()
    subject = [x509.NameAttribute(NameOID.COMMON_NAME, common_name or (*names, "Nameless")[0])]
    if subject_email:
        subject.append(x509.NameAttribute(NameOID.EMAIL_ADDRESS, subject_email))
    if is_ca:
        usage, purposes = ["key_cert_sign", "crl_sign"], None
    now = datetime.utcnow()
    builder = (
        x509.CertificateBuilder()
        .subject_name(x509.Name(subject))
        .issuer_name(issuer.certificate.subject if issuer else x509.Name(subject))
        .public_key(public_key)
        .serial_number(serial or x509.random_serial_number())
        .not_valid_before(now + timedelta(days=days[0]))
        .not_valid_after(now + timedelta(days=days[1]))
        .add_extension(x509.BasicConstraints(is_ca, path_length), True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public_key), False)
    )
    if issuer:
        identifier = x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer.key.public_key())
        builder = builder.add_extension(identifier, False)
    if names:
        builder = builder.add_extension(
            x509.SubjectAlternativeName(map(general_name, names)), False
        )
    if usage:
        builder = builder.add_extension(x509.KeyUsage(*(u in usage for u in USAGES)), True)
    if purposes:
        builder = builder.add_extension(x509.ExtendedKeyUsage(purposes), False)
    if aia or ocsp:
        methods = [(AIA.CA_ISSUERS, aia), (AIA.OCSP, ocsp)]
        accesses = [x509.AccessDescription(method, uri(url)) for method, url in methods if url]
        builder = builder.add_extension(x509.AuthorityInformationAccess(accesses), False)
    if crl:
        point = x509.DistributionPoint([uri(crl)], None, None, None)
        builder = builder.add_extension(x509.CRLDistributionPoints([point]), False)
    for extension in extensions:
        # Each is critical, and takes the place of one of its kind.
        builder._extensions = [known for known in builder._extensions if known.oid != extension.oid]
        builder = builder.add_extension(extension, True)
    certificate = builder.sign(issuer.key if issuer else key, digest)
    return Party(certificate, key, [issuer, *issuer.issuers] if issuer else [])


def bundle_of(*parties, encoding=DER):
    return pkcs7.serialize_certificates([party.certificate for party in parties], encoding)
