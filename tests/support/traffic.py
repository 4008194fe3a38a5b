"""Carriers who ask for paths and book them, one after another, until they are told to stop."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx

import nytka
from tests.support.api_client import eventually
from tests.support.builders import plain_line, train

SECTIONS = [{"id": "west", "stations": list("ABC")}, {"id": "east", "stations": list("CDE")}]


class Traffic:
    """Background bookings in which every call must succeed.

    Like a load balancer, it tries the other gateway only if one refuses the connection.
    """

    def __init__(self, site, carriers=3):
        self.site, self.booked, self.filed, self.calls = site, {}, [], 0
        line = plain_line("ABCDE", segments={"tracks": 2, "block": "automatic"}, sections=SECTIONS)
        self.timetable = site.load(line)
        self.carriers = [site.carrier(f"Carrier {number}") for number in range(carriers)]
        self._stop, self._pool = threading.Event(), ThreadPoolExecutor(carriers)

    def _call(self, carrier, *call):
        self.calls += 1
        for _ in range(20):
            try:
                return carrier.call(*call)
            except httpx.ConnectError:
                continue
        raise AssertionError("no gateway takes a connection")

    def _work(self, number):
        carrier, rng = self.carriers[number], random.Random(number)
        while not self._stop.is_set():
            wish, route = 60 * rng.randrange(1440), rng.choice(["ABC", "CBA", "CDE", "EDCBA"])
            new_train = train(f"t{rng.getrandbits(32)}", route, wish, wish, wish + 3600)
            # With no Idempotency-Key, so that nobody on the way can send it twice.
            request = f"requests/{self._call(carrier, 'POST', f'{self.timetable}/requests', new_train)['id']}"
            self.filed.append(request)

            def answer(request=request):
                time.sleep(0.3)
                return (state := self._call(carrier, "GET", request)["state"]) != "received" and state

            if eventually(answer) == "offered":
                self.booked[request] = self._call(carrier, "POST", f"{request}/accept")

    def __enter__(self):
        self._working = [self._pool.submit(self._work, number) for number in range(len(self.carriers))]
        return self

    def __exit__(self, *_):
        self._stop.set()
        for work in self._working:
            work.result()

    def books(self, more):
        """Wait for so many more bookings."""
        target = len(self.booked) + more
        eventually(lambda: any(work.result() for work in self._working if work.done()) or len(self.booked) >= target)


def assert_whole(site, timetable, booked):
    """Assert that the bookings stand, every request is answered, and the timetable holds exactly their paths."""

    def requests_once_consistent():
        requests = site.planner.listed(f"requests?limit=1000&timetable={timetable.split('/')[1]}")
        held = {request["path"]["train"]: request["path"] for request in requests if request["path"]}
        return (
            all(request["state"] != "received" for request in requests) and held == site.paths(timetable) and requests
        )

    states = {f"requests/{request['id']}": request["state"] for request in eventually(requests_once_consistent)}
    assert booked
    assert {request: states.get(request) for request in booked} == dict.fromkeys(booked, "booked")
    assert nytka.check(*site.files(timetable)).violations == []
