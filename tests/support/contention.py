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
    def __init__(self, site, seed=1):
        self.site, chance = site, random.Random(seed)
        self.timetable = site.load(plain_line("ABCDE", rates={"max_wait": "30m"}, run=(600, 60, 60)))
        self.carriers = [site.carrier(f"Rival {number}") for number in range(4)]
        wishes = [60 * chance.randrange(1440) for _ in range(COUNT)]
        self.trains = [
            train(f"r{number}", chance.choice(["ABCDE", "EDCBA"]), wish, wish - 1200, wish + 1200)
            for number, wish in enumerate(wishes)
        ]
        self.filed = []

    def _file(self, number):
        """As a carrier's system would: again, with the same key, until it is taken."""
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

    def run(self, *upsets):
        """Each upset comes in mid-work: when its share of the requests has just been filed, with more on their way."""
        share = COUNT // max(1, len(upsets))
        with ThreadPoolExecutor(COUNT) as pool:
            sent = []
            for index, upset in enumerate(upsets):
                sent += [pool.submit(self._file, number) for number in range(index * share, index * share + share)]
                while len(self.filed) < index * share + share // 2:
                    assert not any(own.done() and own.exception() for own in sent)
                    time.sleep(0.002)
                upset()
            for done in [*sent, *(pool.submit(self._file, number) for number in range(len(sent), COUNT))]:
                done.result()
        return self

    def _answers(self):
        try:
            found = self.site.planner.send("GET", f"requests?limit=1000&timetable={self.timetable.split('/')[1]}")
        except httpx.TransportError:
            return None
        time.sleep(0.2)
        answers = found.json().get("items")
        return answers and all(own["state"] != "received" for own in answers) and answers

    def judge(self):
        answers = eventually(self._answers)
        assert sorted(own["id"] for own in answers) == sorted(self.filed)
        assert sorted(own["train"]["id"] for own in answers) == sorted(own["id"] for own in self.trains)
        refused = [own for own in answers if own["state"] == "refused"]
        assert {own["state"] for own in answers} == {"offered", "refused"}
        assert 40 < len(refused) < COUNT - 40

        paths = self.site.paths(self.timetable)
        eventually(lambda: {own["path"]["train"]: own["path"] for own in self._answers() or () if own["path"]} == paths)
        revisions = list(self.site.every_revision(self.timetable))
        for refusal in refused:
            scenario, timetable = revisions[refusal["revision"]]
            wanted = Train.model_validate(refusal["train"])
            threader = nytka.Threader(scenario.with_trains([*scenario.trains, wanted]), timetable)
            assert isinstance(threader.thread(wanted.id), Rejection), "it was refused while a path was free"
        return revisions[-1]
