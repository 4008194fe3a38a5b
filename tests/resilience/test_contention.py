"""No capacity is sold twice and no request is lost, whatever breaks."""

import asyncio
import base64
import random
import signal
from functools import partial

import pytest
from typer.testing import CliRunner

from deploy.local.processes import Server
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


def test_two_hundred_rivals_are_all_answered(site):
    scenario, _ = Rivalry(site).run().judge()
    assert len(scenario.trains) > 40


def test_the_referee_accepts_what_the_rivals_were_offered(embedded, referee):
    assert referee(*Rivalry(embedded, seed=2).run().judge())[0].violations == []


def kill(servers):
    for server in servers:
        server.stop(signal.SIGKILL)
    for step in (Server.start, Server.wait):
        for server in servers:
            step(server)


def test_every_replica_of_each_service_is_killed_in_mid_work(distributed):
    Rivalry(distributed).run(
        *(partial(kill, distributed.installation.servers[name]) for name in PORTS if name != "simulation")
    ).judge()


def test_a_dead_replica_leaves_its_work_to_the_other(distributed):
    dead = [replicas[1] for name, replicas in distributed.installation.servers.items() if name != "gateway"]
    try:
        Rivalry(distributed).run(*(partial(server.stop, signal.SIGKILL) for server in dead)).judge()
    finally:
        kill(dead)


def test_the_broker_and_the_database_are_restarted_in_mid_work(distributed, infra):
    resendings = len(distributed.log("Events were sent again"))
    # SIGQUIT is PostgreSQL's stop without a checkpoint, after which it recovers as from a crash.
    Rivalry(distributed).run(
        partial(infra.kafka.restart, signal.SIGKILL), partial(infra.postgres.restart, signal.SIGQUIT)
    ).judge()
    assert len(distributed.log("Events were sent again")) == resendings, "a restart was taken for a loss"


def test_embedded_whatever_was_answered_202_survives_a_kill(start):
    site = start({"NYTKA_RATE_LIMIT": "5000"})
    Rivalry(site).run(*[partial(kill, list(site.installation))] * 2).judge()


def bus_of(site):
    given = site.installation.settings
    return KafkaBus(Settings(kafka_servers=given["NYTKA_KAFKA_SERVERS"], kafka_prefix=given["NYTKA_KAFKA_PREFIX"]))


async def test_every_event_comes_again_late_and_out_of_order(distributed):
    bus, rivalry, seen = bus_of(distributed), await asyncio.to_thread(Rivalry, distributed), []
    repeated = set()

    async def repeat_what_was_seen():
        random.Random(1).shuffle(seen)
        repeated.update(seen)
        await bus.publish(list(seen))
        seen.clear()

    async with bus.subscribe("eavesdropper", [topic.name for topic in topics.TOPICS]) as inbox:
        work = asyncio.ensure_future(asyncio.to_thread(lambda: rivalry.run().judge()))
        while not work.done():
            own = (
                message
                for message in await inbox.receive(1000)
                if rivalry.timetable.split("/")[1] in message.key + str(message.body)
            )
            seen += (message for message in own if message not in repeated)
            if len(seen) > 60:
                await repeat_what_was_seen()
    final, events = work.result(), len(distributed.planner.listed("events?limit=1000"))
    carrier = rivalry.carriers[0]
    given_back = carrier.listed("requests?state=offered")[0]
    carrier.call("DELETE", f"requests/{given_back['id']}")
    eventually(lambda: given_back["path"]["train"] not in distributed.paths(rivalry.timetable))
    seen += repeated
    await repeat_what_was_seen()
    await bus.close()
    assert carrier.asks(rivalry.timetable, train("last", "AB", 0, 0, 86_340))["state"] in ("offered", "refused")
    assert set(distributed.paths(rivalry.timetable)) - {"last"} == set(final[1].by_train()) - {
        given_back["path"]["train"]
    }
    assert carrier.get(f"requests/{given_back['id']}")["state"] == "withdrawn"
    assert len(repeated) > 600
    assert len(distributed.planner.listed("events?limit=1000")) < events + 30


@pytest.mark.parametrize("poison", ["not signed", "not an event", "cannot be handled"])
async def test_a_poisoned_event_goes_to_the_dead_letters_and_stops_nothing(distributed, poison):
    timetable, seal = (
        distributed.load(plain_line("AB")),
        Signer([distributed.installation.settings["NYTKA_SERVICE_SECRET"]]),
    )
    key, mark = timetable.split("/")[1], base64.b32encode(poison.encode()).decode()
    orphan = RequestFiled(
        timetable=mark, request=mark, carrier="c", state="received", version=1, mode="individual", network=1
    )
    body = mark.encode() + b"\xff\x00"
    message = {
        "not signed": BusMessage("requests", key, body, "forged"),
        "not an event": BusMessage("requests", key, body, seal.sign(body)),
        "cannot be handled": signed_message(orphan, "test", seal)._replace(key=key),
    }[poison]
    await (bus := bus_of(distributed)).publish([message])
    await bus.close()

    def letters():
        return [
            own
            for own in distributed.admin.listed("dead-letters")
            if mark in own["excerpt"] and own["consumer"] == "joiner"
        ]

    assert distributed.carrier().asks(timetable, train("1", "AB", "08:00"))["state"] == "offered"
    (letter,) = eventually(letters)
    admin = "--url", distributed.installation.addresses()[0], "--key", distributed.admin.key

    def waits():
        return letter["id"] in CliRunner().invoke(app, ["dead-letters", "list", *admin]).stdout

    assert waits()
    replay = CliRunner().invoke(app, ["dead-letters", "replay", letter["id"], *admin])
    refused = poison == "not signed"
    assert (replay.exit_code, "It was not signed" in replay.stdout, waits()) == (refused, refused, refused)
    eventually(lambda: len(letters()) == (1 if poison == "not signed" else 2))
