"""One contract, which both buses keep."""

import asyncio
from contextlib import asynccontextmanager
from datetime import timedelta

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from nytka_platform.db.migrations import migrate
from nytka_platform.db.sqlite import SqliteDatabase
from nytka_platform.messaging.bus import BusMessage, log
from nytka_platform.messaging.bus.kafka import KafkaBus, connection
from nytka_platform.messaging.consumer import retry_while_unavailable
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.topics import TOPICS
from nytka_platform.settings import Settings


@pytest.fixture(params=["log", "kafka"])
def connect(request, tmp_path):
    """Each connection is as from a new process."""
    given = request.getfixturevalue("infra").installation() if request.param == "kafka" else None

    @asynccontextmanager
    async def connected():
        if given:
            bus = owner = KafkaBus(
                Settings(kafka_servers=given["NYTKA_KAFKA_SERVERS"], kafka_prefix=given["NYTKA_KAFKA_PREFIX"])
            )
        else:
            await migrate(owner := SqliteDatabase(tmp_path), "bus", log.MIGRATIONS)
            bus = log.LogBus(owner)
        try:
            yield bus
        finally:
            await owner.close()

    return connected


def numbered(*numbers, topic="requests"):
    return [BusMessage(topic, "ключ", b"\xff%d" % number, "signature") for number in numbers]


async def take(inbox, count):
    found = []
    async with asyncio.timeout(60):
        while len(found) < count:
            found += await inbox.receive(count - len(found))
    return found


async def test_each_group_gets_its_topics_whole_and_in_order_from_the_oldest(connect):
    async with connect() as bus:
        await bus.publish(numbered(0, topic="timetables") + numbered(*range(30)))
        async with bus.subscribe("one", ["requests"]) as one, bus.subscribe("two", ["requests"]) as two:
            assert await take(one, 10) == numbered(*range(10))
            assert await one.lag() == 20
            await bus.publish(numbered(30))
            assert await take(two, 31) == numbered(*range(31))
            assert await two.receive(10) == []


async def test_only_what_was_not_acknowledged_comes_again_after_a_restart(connect):
    async with connect() as bus:
        await bus.publish(numbered(1, 2, 3, 4))
        async with bus.subscribe("group", ["requests"]) as inbox:
            await take(inbox, 2)
            await inbox.acknowledge()
            await take(inbox, 1)
    async with connect() as bus, bus.subscribe("group", ["requests"]) as inbox:
        assert await take(inbox, 2) == numbered(3, 4)


async def test_a_large_message_gets_through(connect):
    large = [BusMessage("requests", "key", bytes(range(256)) * 20_000, "signature")]
    async with connect() as bus, bus.subscribe("group", ["requests"]) as inbox:
        await bus.publish(large)
        assert await take(inbox, 1) == large


async def test_a_topic_that_was_deleted_is_made_anew_and_refilled_once(infra):
    given, lost = infra.installation(), []
    settings = Settings(kafka_servers=given["NYTKA_KAFKA_SERVERS"], kafka_prefix=given["NYTKA_KAFKA_PREFIX"])
    bus, admin = KafkaBus(settings), AIOKafkaAdminClient(**connection(settings))

    async def resend(topics):
        await bus.publish(numbered(len(lost)))
        lost.append(set(topics))

    async def refill():
        await retry_while_unavailable(lambda: bus.resend_lost("service", resend))

    async with asyncio.timeout(60), bus.subscribe("group", ["requests"]) as inbox:
        await refill()
        await refill()
        await bus.publish(numbered(7, 8))
        assert await take(inbox, 3) == numbered(0, 7, 8)
        await inbox.acknowledge()
        await admin.start()
        await admin.delete_topics([f"{settings.kafka_prefix}.requests"])
        while len(lost) < 2:
            await refill()
        assert await take(inbox, 1) == numbered(1)
        await refill()
    assert lost == [{topic.name for topic in TOPICS}, {"requests"}]
    await admin.close()
    await bus.close()


async def test_the_log_is_pruned_of_all_but_what_is_still_to_be_read(tmp_path):
    await migrate(database := SqliteDatabase(tmp_path), "bus", log.MIGRATIONS)
    bus = log.LogBus(database)
    await bus.publish(numbered(1, 2, 3))
    async with bus.subscribe("group", ["requests"]) as inbox:
        await take(inbox, 1)
        await inbox.acknowledge()
        await bus.prune(now() + timedelta(1))
    async with bus.subscribe("newcomer", ["requests"]) as inbox:
        assert await inbox.receive(10) == numbered(2, 3)
    await database.close()
