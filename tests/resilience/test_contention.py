"""No capacity is sold twice and no request is lost, whatever breaks."""

import asyncio
import base64
import random
import signal
from functools import partial

import pytest
from typer.testing import CliRunner

from nytka_cli.main import app
from nytka_platform.http.auth import Signer
from nytka_platform.messaging import topics
from nytka_platform.messaging.bus import BusMessage
from nytka_platform.messaging.bus.kafka import KafkaBus
from nytka_platform.messaging.consumer import signed_message
from nytka_platform.messaging.events import RequestFiled
from nytka_platform.settings import PORTS, Settings
from tests.support.api_client import eventually
from tests.support.builders import plain_line, train
from tests.support.contention import Rivalry


@pytest.mark.thorough
def test_two_hundred_rivals_are_all_answered(site):
    scenario, _ = Rivalry(site).run().judge()
    assert len(scenario.trains) > 40


@pytest.mark.thorough
def test_the_referee_accepts_what_the_rivals_were_offered(embedded, referee):
    judge, _ = referee(*Rivalry(embedded, seed=2).run().judge())
    assert judge.violations == []


def kill_and_restart(servers):
    for server in servers:
        server.stop(signal.SIGKILL)
    for server in servers:
        server.start()
    for server in servers:
        server.wait()


def test_every_replica_of_each_service_is_killed_in_mid_work(distributed):
    Rivalry(distributed).run(
        *(partial(kill_and_restart, distributed.installation.servers[name]) for name in PORTS if name != "simulation")
    ).judge()


def test_a_dead_replica_leaves_its_work_to_the_other(distributed):
    dead = [replicas[1] for name, replicas in distributed.installation.servers.items() if name != "gateway"]
    try:
        Rivalry(distributed).run(*(partial(server.stop, signal.SIGKILL) for server in dead)).judge()
    finally:
        kill_and_restart(dead)


def test_the_broker_and_the_database_are_restarted_in_mid_work(distributed, infra):
    resendings = len(distributed.log("Events were sent again"))
    # SIGQUIT is PostgreSQL's stop without a checkpoint, after which it recovers as from a crash.
    Rivalry(distributed).run(
        partial(infra.kafka.restart, signal.SIGKILL), partial(infra.postgres.restart, signal.SIGQUIT)
    ).judge()
    assert len(distributed.log("Events were sent again")) == resendings, "a restart was taken for a loss"


@pytest.mark.thorough
def test_embedded_whatever_was_answered_202_survives_a_kill(start):
    site = start({"NYTKA_RATE_LIMIT": "5000"})
    Rivalry(site).run(*[partial(kill_and_restart, list(site.installation))] * 2).judge()


def bus_of(site):
    settings = site.installation.settings
    return KafkaBus(
        Settings(kafka_servers=settings["NYTKA_KAFKA_SERVERS"], kafka_prefix=settings["NYTKA_KAFKA_PREFIX"])
    )


async def test_every_event_comes_again_late_and_out_of_order(distributed):
    bus, rivalry = bus_of(distributed), await asyncio.to_thread(Rivalry, distributed)
    timetable_id = rivalry.timetable.removeprefix("timetables/")
    seen, repeated = [], set()

    async def repeat_what_was_seen():
        random.Random(1).shuffle(seen)
        repeated.update(seen)
        await bus.publish(list(seen))
        seen.clear()

    async with bus.subscribe("eavesdropper", [topic.name for topic in topics.TOPICS]) as consumer:
        work = asyncio.ensure_future(asyncio.to_thread(lambda: rivalry.run().judge()))
        while not work.done():
            for message in await consumer.receive(1000):
                if timetable_id in message.key + str(message.body) and message not in repeated:
                    seen.append(message)
            if len(seen) > 60:
                await repeat_what_was_seen()
    _, final_timetable = work.result()
    event_count = len(distributed.planner.listed("events?limit=1000"))
    carrier = rivalry.carriers[0]
    given_back = carrier.listed("requests?state=offered")[0]
    given_back_train = given_back["path"]["train"]
    carrier.call("DELETE", f"requests/{given_back['id']}")
    eventually(lambda: given_back_train not in distributed.paths(rivalry.timetable))
    seen += repeated
    await repeat_what_was_seen()
    await bus.close()
    assert carrier.asks(rivalry.timetable, train("last", "AB", 0, 0, 86_340))["state"] in ("offered", "refused")
    assert set(distributed.paths(rivalry.timetable)) - {"last"} == set(final_timetable.by_train()) - {given_back_train}
    assert carrier.get(f"requests/{given_back['id']}")["state"] == "withdrawn"
    assert len(repeated) > 600
    assert len(distributed.planner.listed("events?limit=1000")) < event_count + 30


@pytest.mark.parametrize("poison", ["not signed", "not an event", "cannot be handled"])
async def test_a_poisoned_event_goes_to_the_dead_letters_and_stops_nothing(distributed, poison):
    timetable = distributed.load(plain_line("AB"))
    signer = Signer([distributed.installation.settings["NYTKA_SERVICE_SECRET"]])
    key, marker = timetable.split("/")[1], base64.b32encode(poison.encode()).decode()
    orphan = RequestFiled(
        timetable=marker, request=marker, carrier="c", state="received", version=1, mode="individual", network=1
    )
    body = marker.encode() + b"\xff\x00"
    message = {
        "not signed": BusMessage("requests", key, body, "forged"),
        "not an event": BusMessage("requests", key, body, signer.sign(body)),
        "cannot be handled": signed_message(orphan, "test", signer)._replace(key=key),
    }[poison]
    bus = bus_of(distributed)
    await bus.publish([message])
    await bus.close()

    def dead_letters():
        return [
            letter
            for letter in distributed.admin.listed("dead-letters")
            if marker in letter["excerpt"] and letter["consumer"] == "joiner"
        ]

    assert distributed.carrier().asks(timetable, train("1", "AB", "08:00"))["state"] == "offered"
    (letter,) = eventually(dead_letters)
    admin = "--url", distributed.installation.addresses()[0], "--key", distributed.admin.key

    def is_waiting():
        return letter["id"] in CliRunner().invoke(app, ["dead-letters", "list", *admin]).stdout

    assert is_waiting()
    replay = CliRunner().invoke(app, ["dead-letters", "replay", letter["id"], *admin])
    refused = poison == "not signed"
    assert replay.exit_code == (1 if refused else 0)
    assert ("It was not signed" in replay.stdout) == refused
    assert is_waiting() == refused
    eventually(lambda: len(dead_letters()) == (1 if refused else 2))
