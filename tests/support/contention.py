"""Two hundred requests for one single-track section, sent at once."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import httpx

import nytka
from nytka.model import Rejection, Train
from tests.support.api_client import eventually
from tests.support.builders import plain_line, train

COUNT = 200


class Rivalry:
    """Four carriers who compete for the paths of one section."""

    def __init__(self, site, seed=1):
        self.site, rng = site, random.Random(seed)
        self.timetable = site.load(plain_line("ABCDE", rates={"max_wait": "30m"}, run=(600, 60, 60)))
        self.carriers = [site.carrier(f"Rival {number}") for number in range(4)]
        wishes = [60 * rng.randrange(1440) for _ in range(COUNT)]
        self.trains = [
            train(f"r{number}", rng.choice(["ABCDE", "EDCBA"]), wish, wish - 1200, wish + 1200)
            for number, wish in enumerate(wishes)
        ]
        self.filed = []

    def _file(self, number):
        """File one request as a carrier's system would: again and again with the same key, until it is taken."""
        while True:
            try:
                carrier, key = self.carriers[number % 4], {"Idempotency-Key": str(number)}
                answer = carrier.send("POST", f"{self.timetable}/requests", self.trains[number], key)
                if answer.status_code != 503:
                    assert answer.status_code == 202, answer.text
                    self.filed.append(answer.json()["id"])
                    return
            except httpx.TransportError:
                pass
            time.sleep(0.3)

    def run(self, *disruptions):
        """File every request. Each disruption is called when half of its share of them has been filed."""
        share = COUNT // max(1, len(disruptions))
        with ThreadPoolExecutor(COUNT) as pool:
            sent = []
            for index, disrupt in enumerate(disruptions):
                sent += [pool.submit(self._file, number) for number in range(index * share, index * share + share)]
                while len(self.filed) < index * share + share // 2:
                    assert [call.exception() for call in sent if call.done() and call.exception()] == []
                    time.sleep(0.002)
                disrupt()
            for done in [*sent, *(pool.submit(self._file, number) for number in range(len(sent), COUNT))]:
                done.result()
        return self

    def _answers(self):
        try:
            response = self.site.planner.send("GET", f"requests?limit=1000&timetable={self.timetable.split('/')[1]}")
        except httpx.TransportError:
            return None
        time.sleep(0.2)
        answers = response.json().get("items")
        return answers and all(request["state"] != "received" for request in answers) and answers

    def judge(self):
        """Assert that each request was answered once, and refused only if no path was free. Return the last files."""
        answers = eventually(self._answers)
        assert sorted(request["id"] for request in answers) == sorted(self.filed)
        assert sorted(request["train"]["id"] for request in answers) == sorted(train["id"] for train in self.trains)
        refused = [request for request in answers if request["state"] == "refused"]
        assert {request["state"] for request in answers} == {"offered", "refused"}
        assert 40 < len(refused) < COUNT - 40

        paths = self.site.paths(self.timetable)
        eventually(
            lambda: (
                {request["path"]["train"]: request["path"] for request in self._answers() or () if request["path"]}
                == paths
            )
        )
        revisions = list(self.site.every_revision(self.timetable))
        for refusal in refused:
            scenario, timetable = revisions[refusal["revision"]]
            refused_train = Train.model_validate(refusal["train"])
            threader = nytka.Threader(scenario.with_trains([*scenario.trains, refused_train]), timetable)
            assert isinstance(threader.thread(refused_train.id), Rejection), "it was refused while a path was free"
        return revisions[-1]
