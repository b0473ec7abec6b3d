"""Two HISPs under load on both routes, while they are killed, stay away, have their clocks set
and their connections broken."""

import base64
import http.client
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from .client import eventually, message_path
from .clock import MINUTE, YEAR, JumpingClock
from .faulty_proxy import FaultyProxy
from .mail import Mail, mail
from .world import QUICK_RETRIES

NOTICE_TIMEOUT = 20
SIZES = [300, 300, 3_000, 3_000, 40_000, 600_000]


@dataclass
class Entry:
    message: Mail
    acknowledged: bool = False
    read_asked: bool = False
    read_acknowledged: bool = False


class Ordeal:
    """a.test and b.test speak REST. smtp.a.test and smtp.b.test, on those servers, speak SMTP."""

    def __init__(self, world, seed, may_be_away=False):
        self.may_be_away = may_be_away
        self.seed, self.ledger, self.over = seed, [], threading.Event()
        self.hisps = [world.hisp(domain, [], **QUICK_RETRIES) for domain in ("a.test", "b.test")]
        self.users, self.proxies, self.counts = {}, [], Counter()
        for hisp in self.hisps:
            hisp.run("domain", "add", f"smtp.{hisp.domain}")
            for address in (f"u@{hisp.domain}", f"u@smtp.{hisp.domain}"):
                hisp.run("user", "add", address, "--shared")
                token = hisp.run("token", "add", address).out.strip()
                self.users[address] = hisp.user(address, authorization=f"Bearer {token}")
        for one, other in (self.hisps, self.hisps[::-1]):
            rest, smtp = (
                world.keep(FaultyProxy(port, seed)) for port in (other.port, other.smtp_port)
            )
            self.proxies += [rest, smtp]
            one.trust(other.ca_file)
            one.route_to(other, url=f"https://{rest.endpoint}")
            far = f"smtp.{other.domain}"
            one.run("anchor", "add", f"smtp.{one.domain}", other.ca_file)
            one.run("peer", "add", far, "--smtp", smtp.endpoint, "--cert", other.cert_file(far))

    def succeeds(self, request):
        """An answer is a success, unless it says that the database or the clock is away."""
        try:
            reply = request()
        except (OSError, http.client.HTTPException):
            reply = None
        if not reply or (self.may_be_away and reply.status == 503):
            time.sleep(0.05)
            return False
        assert reply.status < 300, reply
        return True

    def correspond(self, sender, number):
        chance = random.Random(f"{self.seed} {number}")
        to = (
            sender.replace("a.test", "b.test")
            if "a.test" in sender
            else sender.replace("b.test", "a.test")
        )
        while not self.over.wait(0.02):
            body = base64.encodebytes(chance.randbytes(chance.choice(SIZES))).replace(
                b"\n", b"\r\n"
            )
            self.ledger.append(entry := Entry(mail(sender, to, body)))
            # Some clients try again after silence, and some give up.
            for _ in range(chance.choice([1, 3])):
                entry.acknowledged |= self.succeeds(lambda: self.users[sender].send(entry.message))
            if chance.random() < 0.5:
                self.succeeds(lambda: self.read_if_there(entry))

    def read_if_there(self, entry):
        reader = self.users[entry.message.to]
        if (found := reader.get(message_path(entry.message))).status != 200:
            return reader.get("/healthz") if found.status == 404 else found
        entry.read_asked = True
        reply = reader.mark(entry.message)
        entry.read_acknowledged = reply.status < 300
        return reply

    def run(self, kills):
        chance = random.Random(self.seed)
        clocks = [JumpingClock(hisp) for hisp in self.hisps]
        for hisp in self.hisps:
            hisp.start()

        def disturb():
            for _ in range(kills):
                time.sleep(chance.uniform(0.05, 1))
                (victim := chance.choice(self.hisps)).kill()
                time.sleep(chance.uniform(0, 0.2))
                victim.start()
            self.stay_away()
            self.step_the_clocks(clocks)

        return self.under_load(disturb)

    def stay_away(self):
        """a.test is down for longer than its time-out, while b.test owes it notifications."""
        a, way_back, sender = self.hisps[0], self.proxies[3], self.users["u@smtp.a.test"]

        def waiting():
            return {row["id"] for row in sender.listed("?box=sent") if row["state"] == "sent"}

        way_back.is_closed = True
        unconfirmed = eventually(waiting)
        a.stop()
        way_back.is_closed = False
        time.sleep(NOTICE_TIMEOUT + 1)
        a.start(delivery__notice_timeout=f"{NOTICE_TIMEOUT}s")
        eventually(lambda: not unconfirmed & waiting())
        a.restart()
        self.counts["unconfirmed while away"] = len(unconfirmed)

    def step_the_clocks(self, clocks):
        # Certificates are out of date meanwhile, and a client is then told to try again.
        self.may_be_away = True
        for seconds in (8 * YEAR, -6 * MINUTE, YEAR // 2, -8 * YEAR):
            for clock in clocks:
                clock.set(seconds)
                time.sleep(1.5)
                clock.set(0)
                self.counts["clock steps"] += 2

    def under_load(self, disturb):
        with ThreadPoolExecutor(8) as pool:
            clients = [
                pool.submit(self.correspond, user, n) for n, user in enumerate([*self.users] * 2)
            ]
            try:
                disturb()
            finally:
                self.over.set()
        for client in clients:
            client.result()
        for proxy in self.proxies:
            proxy.chance = 0
        # A message on one side makes a receipt on the other, so one look is not enough.
        eventually(lambda: all(hisp.is_idle() for hisp in self.hisps * 2))
        return self.audit()

    def audit(self):
        """Holds both servers against the ledger, and gives the counts."""
        arrived, sent = {}, {}
        for user in self.users.values():
            for box, query in ((arrived, "?status=all&limit=500"), (sent, "?box=sent&limit=500")):
                for row in user.listed(query):
                    assert row["id"] not in box, f"twice: {row}"
                    box[row["id"]] = row["state"]
        assert arrived == sent and set(arrived) <= {entry.message.id for entry in self.ledger}
        counts = sum((proxy.faults for proxy in self.proxies), self.counts)
        for entry in self.ledger:
            message, state = entry.message, arrived.get(entry.message.id)
            allowed = {"read"} if entry.read_asked else set()
            allowed |= set() if entry.read_acknowledged else {"accepted"}
            allowed |= set() if entry.acknowledged or entry.read_asked else {None}
            assert state in allowed, (message.id, state)
            assert (
                not state or self.users[message.to].get(message_path(message)).body == message.raw
            )
            route = "SMTP" if "smtp." in message.to else "REST"
            counts[f"acknowledged, {route}"] += entry.acknowledged
            counts["stored without an answer"] += bool(state) and not entry.acknowledged
            counts["read"] += state == "read"
        for hisp in self.hisps:
            hisp.run("verify")
            counts["repeats recognised"] += len(hisp.list("audit", "--event", "message.repeated"))
        return counts
