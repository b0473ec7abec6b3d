"""Speaking SMTP to a HISP, with smtplib or byte by byte."""

import smtplib
import socket
import ssl

from .client import PASSWORD, PATIENCE


def connect(port):
    return smtplib.SMTP("127.0.0.1", port, "client.test", PATIENCE)


def tls_for(hisp):
    return ssl.create_default_context(cafile=hisp.ca_file)


def deliver(hisp, raw, *recipients, sender="mia@m.test"):
    """The reply to the message."""
    with connect(hisp.smtp_port) as client:
        return transact(client, raw, recipients, sender)


def transact(client, raw, recipients, sender):
    client.ehlo_or_helo_if_needed()
    assert client.mail(sender)[0] == 250
    assert [client.rcpt(recipient)[0] for recipient in recipients] == [250] * len(recipients)
    code, text = client.data(raw)
    return code, text.decode()


def logged_in(hisp, user):
    client = connect(hisp.submission_port)
    client.starttls(context=tls_for(hisp))
    client.login(user, PASSWORD)
    return client


class Wire:
    def __init__(self, port):
        self.use(socket.create_connection(("127.0.0.1", port), PATIENCE))
        assert self.reply().startswith("220 ")

    def use(self, connection):
        self.socket, self.lines = connection, connection.makefile("rb")

    def reply(self):
        """The last line of one; empty once the server has closed."""
        while (line := self.lines.readline().decode())[3:4] == "-":
            pass
        return line.rstrip()

    def say(self, data, replies=1):
        """The codes of the replies."""
        self.socket.sendall(data)
        return [self.reply()[:9] for _ in range(replies)]

    def start_tls(self, hisp):
        self.use(tls_for(hisp).wrap_socket(self.socket, server_hostname="127.0.0.1"))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.lines.close()
        self.socket.close()
