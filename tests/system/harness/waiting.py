"""A client in the long poll for new mail."""

from concurrent.futures import ThreadPoolExecutor, wait

from .api import Api
from .client import PATIENCE


class Waiter:
    """It asks for more than it has patience for, so only a signal brings it an answer."""

    def __init__(self, client):
        api = Api(client)
        self.seen = api.get("/new-mail")["mark"]
        pool = ThreadPoolExecutor(1)
        self.call = pool.submit(api.call, "GET", f"/new-mail?seen={self.seen}&wait={2 * PATIENCE}")
        pool.shutdown(wait=False)
        assert self.goes_on()

    def goes_on(self):
        return not wait([self.call], timeout=1).done

    def reply(self):
        return self.call.result()

    def has_news(self):
        return self.reply().json["mark"] != self.seen
