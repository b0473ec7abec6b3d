"""CRLs and OCSP responses, made by Python's cryptography."""

from datetime import datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.x509 import ocsp

from .pki import DER, uri


def in_hours(hours):
    return datetime.utcnow() + timedelta(hours=hours)


def crl(
    issuer,
    *revoked,
    hours=(-1, 24),
    key=None,
    encoding=DER,
    extension=None,
    entry_extension=None,
    delta_url=None
):
    builder = x509.CertificateRevocationListBuilder(
        issuer.certificate.subject, in_hours(hours[0]), in_hours(hours[1])
    )
    for party in revoked:
        entry = x509.RevokedCertificateBuilder(party.certificate.serial_number, in_hours(-2))
        if entry_extension:
            entry = entry.add_extension(
                entry_extension, not isinstance(entry_extension, x509.CRLReason)
            )
        builder = builder.add_revoked_certificate(entry.build())
    if delta_url:
        point = x509.DistributionPoint([uri(delta_url)], None, None, None)
        builder = builder.add_extension(x509.FreshestCRL([point]), False)
    if extension:
        builder = builder.add_extension(extension, True)
    return builder.sign(key or issuer.key, hashes.SHA256()).public_bytes(encoding)


def ocsp_response(party, status, signer=None, hours=(-1, 24)):
    issuer = party.issuers[0]
    signer = signer or issuer
    builder = ocsp.OCSPResponseBuilder().add_response(
        party.certificate,
        issuer.certificate,
        hashes.SHA1(),
        ocsp.OCSPCertStatus[status],
        in_hours(hours[0]),
        in_hours(hours[1]),
        in_hours(-2) if status == "REVOKED" else None,
        None,
    )
    builder = builder.responder_id(ocsp.OCSPResponderEncoding.HASH, signer.certificate)
    if signer is not issuer:
        builder = builder.certificates([signer.certificate])
    return builder.sign(signer.key, hashes.SHA256()).public_bytes(DER)
