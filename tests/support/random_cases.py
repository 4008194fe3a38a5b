"""Seeded scenarios that use every rule, on a grid coarse enough for brute force."""

import random
from itertools import pairwise

from nytka.formats import parse_scenario

DATES = ["2026-03-02", "2026-03-03", "2026-03-04", "2026-03-08"]


def random_scenario(seed, trains=4, tight_max_wait=False):
    return parse_scenario(_ScenarioGenerator(seed, tight_max_wait).scenario(trains))


def connected_scenario(seed, trains=4):
    """Return a random scenario in which some trains wait for connections."""
    generator = _ScenarioGenerator(seed, False)
    plain = generator.scenario(trains)
    for _ in range(trains):
        feeder, onward = generator.sample(plain["trains"], 2)
        if common := [name for name in onward["route"][:-1] if name in feeder["route"][1:]]:
            least = generator.duration(0, 2)
            connection = {"from": feeder["id"], "station": generator.choice(common), "min": least}
            onward.setdefault("connections", []).append(connection | {"max": least + generator.duration(1, 8)})
    return parse_scenario(plain)


class _ScenarioGenerator(random.Random):
    def __new__(cls, *_):
        return super().__new__(cls)

    def __init__(self, seed, tight_max_wait):
        super().__init__(seed)
        self.step = self.choice([1, 60, 60, 420, 3600])
        self.daily = self.random() < 0.75
        self.calendars = self.daily and self.random() < 0.5
        self.tight = tight_max_wait
        self.names = "ABCD"[: self.choice([3, 3, 4])]
        self.stations = [self.station(name) for name in self.names]
        self.segments = [self.segment(*ends) for ends in pairwise(self.names)]

    def maybe(self, probability, **fields):
        """Return the fields with that probability, and otherwise none."""
        return fields if self.random() < probability else {}

    def steps(self, least, most):
        return self.randint(least, most) * self.step

    def duration(self, least, most):
        """Return so many steps of the grid, and now and then a fraction of one more."""
        return self.steps(least, most) + (self.randrange(self.step) if self.random() < 0.25 else 0)

    def time_near_midnight(self):
        """Return a time near the midnight at the start or the end of the day."""
        day = self.choice([0, 86_400]) if self.daily else 0
        return day // self.step * self.step + self.duration(-6, 5)

    def calendar(self):
        if not self.calendars:
            return {}
        days = self.choice([{}, {"days": "".join(self.sample("1234567", 3))}, {"dates": self.sample(DATES, 2)}])
        return days | self.maybe(0.2, except_dates=self.sample(DATES, 1))

    def station(self, name):
        fitted = [
            {"id": str(number)}
            | self.maybe(0.4, length_m=500)
            | self.maybe(0.25, platform=False)
            | self.maybe(0.2, direction=self.choice(["forward", "backward"]))
            for number in range(1, self.randint(3, 4))
        ]
        return (
            {"id": name, "tracks": self.choice([1, 2, 2, None, fitted, fitted]), "crossing": self.duration(0, 1)}
            | self.maybe(0.4, non_simultaneous_arrival=self.duration(1, 2))
            | self.maybe(0.4, track_reuse=self.duration(0, 2))
            | self.maybe(0.3, stop_cost_factor=self.choice([0, 0.5, 3]))
        )

    def run(self):
        return [self.steps(1, 3), self.steps(0, 1), self.steps(0, 1)]

    def segment(self, start, end):
        ends = (start, end) if self.random() < 0.8 else (end, start)
        return {
            "from": ends[0],
            "to": ends[1],
            "tracks": self.choice([1, 1, 2]),
            "reversible": self.random() < 0.4,
            "block": self.choice(["automatic", "semi-automatic"]),
            "headway": self.duration(0, 1),
            "run": {name: {"forward": self.run(), "backward": self.run()} for name in ("fast", "slow")},
        }

    def rates(self, priority):
        hourly = [0, 0.5, 1, 2, 5]
        return {
            name: self.choice(hourly) * 3600 / self.step * 7 for name in ("wait_cost", "late_cost", "shift_cost")
        } | {
            "priority": priority,
            "stop_cost": self.choice([0, 4, 15]),
            "reject_cost": 1000,
            "max_stretch_pct": self.choice([0, 50, 100, None]),
            "max_wait": self.duration(0, 2) if self.tight else self.duration(2, 5),
        }

    def train(self, number):
        first, last = (
            sorted(self.sample(range(len(self.names)), 2)) if self.random() < 0.3 else (0, len(self.names) - 1)
        )
        route = list(self.names[first : last + 1])[:: self.choice([1, -1])]
        train = {"id": f"t{number}", "class": self.choice(["fast", "slow"]), "route": route} | self.calendar()
        train["stops"] = {name: self.stop(name in (route[0], route[-1])) for name in route if self.random() < 0.25}
        train |= self.maybe(0.4, length_m=700) | self.maybe(0.08 if number else 0, replaces="t0")
        station = self.stations[self.names.index(self.choice(route))]
        train |= self.maybe(0.12 if station["tracks"] else 0, pinned={station["id"]: {"track": "1"}})
        return train | (self.fixed(route) if self.random() < 0.2 else self.request(route))

    def stop(self, at_end):
        least = self.steps(0, 2)
        extras = self.maybe(0.4, max=least + self.duration(0, 2)) | self.maybe(0.3, platform=True)
        return {"min": least} | extras | self.maybe(0.3 if at_end else 0, yard=True)

    def fixed(self, route):
        time, calls = self.time_near_midnight(), []
        for _ in route:
            calls.append([time, time + self.choice([0, 0, self.duration(1, 4)])])
            time = calls[-1][1] + self.duration(1, 3)
        return {"fixed": calls}

    def request(self, route):
        wish = self.time_near_midnight()
        event = self.choice(["arrival", "departure"])
        anchor = {"station": self.choice(route), "event": event, "time": wish}
        anchor |= {"earliest": wish - self.duration(0, 2), "latest": wish + self.duration(0, 8 if self.tight else 4)}
        window = self.choice([[wish + self.duration(-2, 4), None], [None, wish + self.duration(0, 10)]])
        return (
            {"anchor": anchor}
            | self.maybe(0.6, deadline=wish + self.duration(0, 6))
            | self.maybe(0.25, windows={self.choice(route): {self.choice(["arrival", "departure"]): window}})
            | self.maybe(0.12, extra_stops=False)
            | self.maybe(0.15, run=[self.run() for _ in route[1:]])
        )

    def closure(self):
        segment, start = self.choice(self.segments), self.time_near_midnight()
        closure = {"segment": [segment["from"], segment["to"]], "from": start, "to": start + self.duration(1, 4)}
        return closure | self.maybe(0.4, line=self.randint(1, segment["tracks"])) | self.calendar()

    def scenario(self, trains):
        return {
            "resolution": self.step,
            "repeats_daily": self.daily,
            "stations": self.stations,
            "segments": self.segments,
            "classes": {"fast": self.rates(1), "slow": self.rates(2)},
            "trains": [self.train(number) for number in range(trains)],
            "closures": [self.closure() for _ in range(self.choice([0, 0, 1, 2]))],
        } | self.maybe(0.4 if self.calendars else 0, period=[DATES[0], DATES[-1]])
