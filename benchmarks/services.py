"""From a carrier's request to its answer, through the gateway, embedded and distributed.

Requests are sent on a fixed schedule, whether or not earlier ones have been answered. Each is timed from when it was
due to when its answer comes on its carrier's event stream.
"""

import argparse
import asyncio
import json
import random
import statistics
import tempfile
import time
from contextlib import ExitStack, suppress
from datetime import date, timedelta
from itertools import cycle
from pathlib import Path

import httpx

import nytka
from benchmarks.cases import ten_examples
from deploy.local.cluster import Installation
from deploy.local.infra import Infra
from nytka.examples import example
from nytka.formats import parse_scenario, parse_timetable
from nytka.formats.files import as_plain
from nytka.search.planner import warm_up

CARRIERS = 4
STUDIES = (("delay", {"runs": 2000}), ("delay", {"runs": 1, "policy": "redispatch"}), ("capacity", {}))


def requests_like(scenario, rng, daily):
    """Yield freight trains like the scenario's own, of any length of route and at any time of day."""
    freight = [train for train in scenario["trains"] if train["class"] == "freight"]
    while True:
        train, wish = rng.choice(freight), 300 * rng.randrange(288)
        anchor = train["anchor"] | {"time": wish, "earliest": wish - 3600, "latest": wish + 3600}
        days = {} if daily else {"dates": [str(date.today() + timedelta(rng.randint(3, 62)))]}
        yield train | {"id": f"n{rng.getrandbits(48)}", "anchor": anchor} | days


class LoadGenerator:
    """Carriers who file requests on a schedule, and listen for the answers on their event streams."""

    def __init__(self, installation, client):
        self.installation, self.client = installation, client
        self.answered = {}

    async def call(self, method, target, body=None, key=None, **headers):
        headers["Authorization"] = f"Bearer {key or self.installation.admin_key}"
        return (
            (await self.client.request(method, f"/v1/{target}", json=body, headers=headers)).raise_for_status().json()
        )

    async def listen(self, key):
        async with self.client.stream(
            "GET", "/v1/events/stream?after=0&seconds=3600", headers={"Authorization": f"Bearer {key}"}
        ) as stream:
            async for line in stream.aiter_lines():
                if not line.startswith("data: "):
                    continue
                data = json.loads(line.removeprefix("data: "))["data"]
                if data.get("news") in ("offered", "refused"):
                    self.answered.setdefault(data["request"], (time.perf_counter(), data["news"]))

    async def begin(self):
        self.keys = [
            (await self.call("POST", "carriers", {"name": f"Carrier {number}"}))["key"] for number in range(CARRIERS)
        ]
        self.listeners = [asyncio.create_task(self.listen(key)) for key in self.keys]

    async def upload(self, scenario, time_limit):
        timetable = f"timetables/{(await self.call('POST', f'timetables?time_limit={time_limit}', scenario))['id']}"
        while (await self.call("GET", timetable))["state"] != "ready":
            await asyncio.sleep(0.5)
        return timetable

    async def study(self, timetable):
        """Start one study after another, of each kind in turn, as a planner might."""
        for kind, parameters in cycle(STUDIES):
            study = await self.call("POST", f"{timetable}/{kind}-studies", parameters)
            try:
                while (state := (await self.call("GET", f"studies/{study['id']}"))["state"]) != "done":
                    assert state in ("queued", "running"), state
                    await asyncio.sleep(0.5)
            finally:
                await self.call("DELETE", f"studies/{study['id']}")

    async def probe(self):
        """Return the median seconds of a call that does nothing, which is the baseline."""
        times = []
        for _ in range(50):
            started_at = time.perf_counter()
            await self.client.get("/healthz")
            times.append(time.perf_counter() - started_at)
        return statistics.median(times)

    async def send(self, timetable, trains, rate, seconds):
        """File requests at a fixed rate. For each, return when it was due, when it was answered, and how."""
        started_at = time.perf_counter()

        async def file_request(number, train):
            await asyncio.sleep((due := started_at + number / rate) - time.perf_counter())
            key, headers = self.keys[number % CARRIERS], {"Idempotency-Key": train["id"]}
            request = await self.call("POST", f"{timetable}/requests", train, key, **headers)
            return due, request["id"]

        filed = await asyncio.gather(*(file_request(number, next(trains)) for number in range(int(rate * seconds))))
        while any(request not in self.answered for _, request in filed):
            assert time.perf_counter() < started_at + seconds + 300, "some requests were never answered"
            await asyncio.sleep(0.1)
        return [(due, *self.answered[request]) for due, request in filed]


def row(labels, timings, baseline, megabytes):
    """Print the latencies of one load, and the backlog in its first and last quarters."""
    waits = sorted(1000 * (answered - due) for due, answered, _ in timings)
    first, last = timings[0][0], timings[-1][0]

    def backlog(start, end):
        moments = [first + (last - first) * (start + (end - start) * step / 100) for step in range(100)]
        waiting = (sum(due <= moment < answered for due, answered, _ in timings) for moment in moments)
        return statistics.mean(waiting)

    figures = [len(timings), sum(news == "refused" for *_, news in timings)]
    figures += [f"{wait:,.0f}" for wait in (statistics.median(waits), waits[int(0.95 * len(waits))], waits[-1])]
    figures += [f"{backlog(0, 0.25):.1f} → {backlog(0.75, 1):.1f}", f"{1000 * baseline:.1f}", f"{megabytes:,.0f}"]
    print("| " + " | ".join(map(str, [*labels, *figures])) + " |", flush=True)


async def measure(installation, labels, scenario, arguments):
    """Put each load in turn on one installation."""
    limits = httpx.Limits(max_connections=None, max_keepalive_connections=8)
    async with httpx.AsyncClient(
        base_url=installation.addresses()[0], timeout=120, limits=limits, trust_env=False
    ) as client:
        load, rng = LoadGenerator(installation, client), random.Random(1)
        await load.begin()

        async def phase(name, timetable, rate, seconds, daily=False):
            if not arguments.only or any(word in name for word in arguments.only):
                baseline = await load.probe()
                timings = await load.send(timetable, requests_like(scenario, rng, daily), rate, seconds)
                row([*labels, name], timings, baseline, sum(server.megabytes() for server in installation))

        timetable = await load.upload(scenario, 10)
        await phase("2 a second", timetable, 2, arguments.seconds / 2)
        build = await load.call("POST", f"{timetable}/builds", {"time_limit": 600})
        await phase("2 a second, during a build", timetable, 2, arguments.seconds / 2)
        assert (await load.call("DELETE", f"{timetable}/builds/{build['id']}"))["state"] == "cancelled"
        studying = asyncio.create_task(load.study(timetable))
        await phase("2 a second, during studies", timetable, 2, arguments.seconds / 2)
        studying.cancel()
        with suppress(asyncio.CancelledError):
            await studying
        await phase("20 a second", timetable, 20, arguments.seconds)
        daily = await load.upload(scenario, 10)
        await phase("20 a second, daily trains", daily, 20, arguments.seconds, daily=True)
        for address in (timetable, daily):
            files = [await load.call("GET", f"{address}/{file}") for file in ("scenario", "paths")]
            assert nytka.check(parse_scenario(files[0]), parse_timetable(files[1])).valid
        for listener in load.listeners:
            listener.cancel()


def main():
    """Measure each size of network in each mode."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modes", nargs="+", default=["embedded", "distributed"], choices=["embedded", "distributed"])
    parser.add_argument("--sizes", nargs="+", type=int, default=[1, 10], choices=[1, 10])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--only", nargs="+", help="Only the loads whose names hold one of these.")
    arguments = parser.parse_args()
    warm_up()
    print(
        "| Trains | Mode | Load | Requests | Refused | Median, ms | 95th, ms | Slowest, ms | Backlog | Probe, ms | MB |"
    )
    print("|---|---|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for size in arguments.sizes:
        scenario = as_plain(example("kupiansk-odesa")) if size == 1 else ten_examples()
        for mode in arguments.modes:
            with ExitStack() as stack:
                settings, folder = {}, Path(stack.enter_context(tempfile.TemporaryDirectory()))
                if mode == "distributed":
                    stack.callback((infra := Infra()).stop)
                    infra.start()
                    settings = infra.installation()
                installation = stack.enter_context(Installation(folder, settings))
                asyncio.run(measure(installation, [f"{len(scenario['trains']):,}", mode], scenario, arguments))


if __name__ == "__main__":
    main()
