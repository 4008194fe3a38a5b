"""Clients that call the API of a running installation as its users would."""

import json
import time
from itertools import count

import httpx

import nytka
from nytka.formats import parse_scenario, parse_timetable

PATIENCE_S = 90


def eventually(probe):
    """Call `probe` until it returns something true, and return that."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := probe()):
        assert time.monotonic() < deadline, f"{probe} was still false after {PATIENCE_S} s"
        time.sleep(0.03)
    return result


class User:
    """A caller with one key. It calls the gateway's replicas in turn."""

    def __init__(self, site, key, carrier=None):
        self.site, self.key, self.id, self._turn = site, key, carrier, count()

    def send(self, method, target, body=None, headers=None, **options):
        """Send a call and return the response, whatever its status."""
        addresses = self.site.installation.addresses()
        url = f"{addresses[next(self._turn) % len(addresses)]}/v1/{target}"
        return self.site.http.request(
            method, url, json=body, headers={"Authorization": f"Bearer {self.key}"} | (headers or {}), **options
        )

    def call(self, method, target, body=None, status=None, **options):
        """Send a call, check that it has `status` or else succeeds, and return its JSON."""
        response = self.send(method, target, body, **options)
        if status:
            assert response.status_code == status, response.text
        else:
            assert response.is_success, response.text
        if not response.is_success:
            assert response.headers["content-type"] == "application/problem+json"
        return response.json()

    def get(self, target, **options):
        return self.call("GET", target, **options)

    def post(self, target, body=None, **options):
        return self.call("POST", target, body, **options)

    def listed(self, target):
        """Return the items of every page of a list."""
        items, cursor = [], ""
        while True:
            page = self.get(target + cursor)
            items += page["items"]
            if not page["next"]:
                return items
            cursor = f"{'&' if '?' in target else '?'}after={page['next']}"

    def awaits(self, request, test=lambda request: request["state"] != "received"):
        """Wait until the request passes the test, by default until it is answered, and return it."""
        return eventually(lambda: test(current := self.get(f"requests/{request['id']}")) and current)

    def asks(self, timetable, train):
        """File a request and wait for its answer."""
        return self.awaits(self.post(f"{timetable}/requests", train, status=202))

    def books(self, timetable, train):
        """File a request and accept its offer."""
        return self.post(f"requests/{self.asks(timetable, train)['id']}/accept")

    def news(self, request):
        """Return what the carrier's events have said of the request, in order."""
        payloads = (event["data"] for event in self.listed("events") if event["data"].get("request") == request["id"])
        return [data["news"] for data in sorted(payloads, key=lambda data: data["version"]) if "news" in data]


class ApiClient:
    """A running installation, with an admin and a planner who can call it."""

    def __init__(self, installation):
        self.installation, self.http = installation, httpx.Client(timeout=60, trust_env=False)
        self.admin = User(self, installation.admin_key)
        self.planner = User(self, self.admin.post("keys", {"name": "Planning office", "role": "planner"})["key"])

    def carrier(self, name="A carrier", **limits):
        """Create a carrier and return its user."""
        created = self.admin.post("carriers", {"name": name} | limits, status=201)
        return User(self, created["key"], created["id"])

    def load(self, scenario, options="time_limit=0", wait=True):
        """Upload a scenario and return its timetable's address, "timetables/ID"."""
        timetable = f"timetables/{self.planner.post(f'timetables?{options}', scenario, status=202)['id']}"
        if wait:
            self.settled(timetable)
        return timetable

    def settled(self, timetable, network=1):
        """Wait until the timetable is ready on that version of the network or a later one, and return it."""
        return eventually(
            lambda: (
                (status := self.planner.get(timetable))["state"] == "ready" and status["network"] >= network and status
            )
        )

    def close(self, timetable, closure):
        """Add a closure and wait until the timetable has been repaired."""
        closed = self.planner.post(f"{timetable}/closures", closure, status=201)
        self.settled(timetable, closed["version"])
        return closed

    def files(self, timetable, revision=None):
        """Return the scenario and the timetable of a revision, by default the newest."""
        revision = self.planner.get(timetable)["revision"] if revision is None else revision
        scenario, paths = (
            self.planner.get(f"{timetable}/{file}?revision={revision}") for file in ("scenario", "paths")
        )
        return parse_scenario(scenario), parse_timetable(paths)

    def paths(self, timetable):
        return {path["train"]: path for path in self.planner.get(f"{timetable}/paths")["paths"]}

    def every_revision(self, timetable):
        """Yield the files of each revision, after checking them."""
        for revision in range(self.planner.get(timetable)["revision"] + 1):
            files = self.files(timetable, revision)
            assert nytka.check(*files).violations == []
            yield files

    def log(self, containing=""):
        """Return the servers' log records. Every line but the banner must be JSON."""
        lines = (line for server in self.installation for line in server.log.read_text().split("\n")[:-1])
        return [json.loads(line) for line in lines if containing in line and not line.startswith("Nytka is at")]

    def errors(self):
        return sorted(self.log('"level": "error"'), key=lambda line: line["timestamp"])


def departs(path):
    return path["calls"][0]["departure"]
