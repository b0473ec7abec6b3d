"""Messages and reports, written and read with Python's standard library."""

import email
import email.policy
import re
import uuid
from dataclasses import dataclass


FINAL_DELIVERY = (
    "Disposition-Notification-Options: X-DIRECT-FINAL-DESTINATION-DELIVERY=optional,true\r\n"
)


@dataclass
class Mail:
    id: str
    sender: str
    to: str
    raw: bytes

    @property
    def outer_headers(self):
        return f"From: {self.sender}\r\nTo: {self.to}\r\nMessage-ID: <{self.id}>\r\n".encode()


def mail(sender, to, body=b"The results are in.\r\n", subject="Results", id=None, extra=""):
    id = id or f"{uuid.uuid4()}@{sender.split('@')[1]}"
    headers = (
        f"From: {sender}\r\nTo: {to}\r\nSubject: {subject}\r\n"
        f"Date: Thu, 10 Jun 2021 08:00:00 +0000\r\nMessage-ID: <{id}>\r\n{extra}\r\n"
    )
    return Mail(id, sender, to, headers.encode() + body)


def mdn(about, disposition="displayed", fields="", sender=None, to=None, id=None, recipient=None):
    body = (
        "--b\r\nContent-Type: text/plain\r\n\r\nA receipt.\r\n"
        "--b\r\nContent-Type: message/disposition-notification\r\n\r\n"
        f"Final-Recipient: rfc822; {recipient or about.to}\r\n"
        f"Original-Message-ID: <{id or about.id}>\r\n"
        f"Disposition: manual-action/MDN-sent-manually; {disposition}\r\n{fields}\r\n--b--\r\n"
    )
    kind = "Content-Type: multipart/report; report-type=disposition-notification; boundary=b\r\n"
    return mail(sender or about.to, to or about.sender, body.encode(), "Receipt", extra=kind)


def dsn(about, action="failed", sender="postmaster@m.test", fields=""):
    """It names the message only in the headers that it returns."""
    body = (
        "--b\r\nContent-Type: text/plain\r\n\r\nA report.\r\n"
        "--b\r\nContent-Type: message/delivery-status\r\n\r\n"
        f"Reporting-MTA: dns; m.test\r\n{fields}\r\n"
        f"Final-Recipient: rfc822; {about.to}\r\nAction: {action}\r\nStatus: 5.1.1\r\n\r\n"
        "--b\r\nContent-Type: text/rfc822-headers\r\n\r\n"
        f"{about.outer_headers.decode()}\r\n--b--\r\n"
    )
    kind = "Content-Type: multipart/report; report-type=delivery-status; boundary=b\r\n"
    return mail(sender, about.sender, body.encode(), "Undelivered", extra=kind)


def parse(raw):
    return email.message_from_bytes(raw, policy=email.policy.default)


def report_fields(raw):
    report = parse(raw)
    assert report.get_content_type() == "multipart/report"
    assert report.get_param("report-type") == "disposition-notification"
    text, machine = report.iter_parts()
    assert text.get_content_type() == "text/plain"
    assert machine.get_content_type() == "message/disposition-notification"
    return machine.get_payload(0)


def disposition_of(raw):
    return report_fields(raw)["Disposition"].split(";")[1].strip()


def head_of(raw):
    return re.split(rb"\r?\n\r?\n", raw, maxsplit=1)[0]


def body_of(raw):
    return re.split(rb"\r?\n\r?\n", raw, maxsplit=1)[1]


def without_field(raw, name):
    return re.sub(rb"(?im)^" + name.encode() + rb":.*\n", b"", raw, count=1)


def wrap(raw):
    return b"Content-Type: message/rfc822\r\n\r\n" + raw
