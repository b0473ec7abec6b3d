"""A client in the long poll for new mail."""

from concurrent.futures import ThreadPoolExecutor, wait

from .api import Api
from .client import PATIENCE, Reply

# A server with these looks for mail only when it is signalled.
SIGNALS_ONLY = {"web__mail_check": "1h"}


def begin_wait(client, seen):
    """It asks for more than a test has patience for, so the wait's own end does not count."""
    connection = client.connect()
    target = f"/api/v1/new-mail?seen={seen}&wait={2 * PATIENCE}"
    connection.request("GET", target, headers={"Authorization": client.authorization})
    return connection


def reply_on(connection):
    try:
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read())
    finally:
        connection.close()


class Waiter:
    def __init__(self, client):
        self.seen = Api(client).get("/new-mail")["mark"]
        pool = ThreadPoolExecutor(1)
        self.call = pool.submit(reply_on, begin_wait(client, self.seen))
        pool.shutdown(wait=False)
        # Once a later request is answered, the server has taken up this one.
        assert Api(client).get("/new-mail")["mark"] == self.seen and self.goes_on()

    def goes_on(self):
        return not wait([self.call], timeout=0.5).done

    def reply(self):
        return self.call.result()

    def has_news(self):
        return self.reply().json["mark"] != self.seen
