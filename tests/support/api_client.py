"""The API as its users call it."""

import json
import time
from itertools import count

import httpx

import nytka
from nytka.formats import parse_scenario, parse_timetable

PATIENCE_S = 90


def eventually(look):
    """The first answer that is true."""
    until = time.monotonic() + PATIENCE_S
    while not (found := look()):
        assert time.monotonic() < until, "it did not happen"
        time.sleep(0.03)
    return found


class User:
    """It calls the gateway's replicas in turn."""

    def __init__(self, site, key, carrier=None):
        self.site, self.key, self.id, self._turn = site, key, carrier, count()

    def send(self, method, target, body=None, headers=None, **more):
        addresses = self.site.installation.addresses()
        url = f"{addresses[next(self._turn) % len(addresses)]}/v1/{target}"
        return self.site.http.request(
            method, url, json=body, headers={"Authorization": f"Bearer {self.key}"} | (headers or {}), **more
        )

    def call(self, method, target, body=None, status=None, **more):
        answer = self.send(method, target, body, **more)
        assert answer.status_code == status if status else answer.is_success, answer.text
        assert answer.is_success or answer.headers["content-type"] == "application/problem+json"
        return answer.json()

    def get(self, target, **more):
        return self.call("GET", target, **more)

    def post(self, target, body=None, **more):
        return self.call("POST", target, body, **more)

    def listed(self, target):
        items, page = [], {"next": None}
        while True:
            page = self.get(target + (f"{'&' if '?' in target else '?'}after={page['next']}" if page["next"] else ""))
            items += page["items"]
            if not page["next"]:
                return items

    def awaits(self, request, test=lambda own: own["state"] != "received"):
        return eventually(lambda: test(own := self.get(f"requests/{request['id']}")) and own)

    def asks(self, timetable, train):
        return self.awaits(self.post(f"{timetable}/requests", train, status=202))

    def books(self, timetable, train):
        return self.post(f"requests/{self.asks(timetable, train)['id']}/accept")

    def news(self, request):
        own = (event["data"] for event in self.listed("events") if event["data"].get("request") == request["id"])
        return [data["news"] for data in sorted(own, key=lambda data: data["version"]) if "news" in data]


class ApiClient:
    def __init__(self, installation):
        self.installation, self.http = installation, httpx.Client(timeout=60, trust_env=False)
        self.admin = User(self, installation.admin_key)
        self.planner = User(self, self.admin.post("keys", {"name": "Planning office", "role": "planner"})["key"])

    def carrier(self, name="A carrier", **terms):
        made = self.admin.post("carriers", {"name": name} | terms, status=201)
        return User(self, made["key"], made["id"])

    def load(self, scenario, options="time_limit=0", wait=True):
        """Returns where the timetable is, as in "timetables/ID"."""
        timetable = f"timetables/{self.planner.post(f'timetables?{options}', scenario, status=202)['id']}"
        if wait:
            self.settled(timetable)
        return timetable

    def settled(self, timetable, network=1):
        return eventually(
            lambda: (own := self.planner.get(timetable))["state"] == "ready" and own["network"] >= network and own
        )

    def close(self, timetable, closure):
        closed = self.planner.post(f"{timetable}/closures", closure, status=201)
        self.settled(timetable, closed["version"])
        return closed

    def files(self, timetable, revision=None):
        revision = self.planner.get(timetable)["revision"] if revision is None else revision
        scenario, paths = (
            self.planner.get(f"{timetable}/{file}?revision={revision}") for file in ("scenario", "paths")
        )
        return parse_scenario(scenario), parse_timetable(paths)

    def paths(self, timetable):
        return {path["train"]: path for path in self.planner.get(f"{timetable}/paths")["paths"]}

    def every_revision(self, timetable):
        """Each has passed the checker."""
        for revision in range(self.planner.get(timetable)["revision"] + 1):
            files = self.files(timetable, revision)
            assert nytka.check(*files).violations == []
            yield files

    def log(self, holding=""):
        """Every line must be JSON, but for the greeting."""
        lines = (line for server in self.installation for line in server.log.read_text().split("\n")[:-1])
        return [json.loads(line) for line in lines if holding in line and not line.startswith("Nytka is at")]

    def errors(self):
        return sorted(self.log('"level": "error"'), key=lambda line: line["timestamp"])


def departs(path):
    return path["calls"][0]["departure"]
