"""The contract that both buses keep."""

import asyncio
from contextlib import asynccontextmanager
from datetime import timedelta

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from nytka_platform.db.migrations import migrate
from nytka_platform.db.sqlite import SqliteDatabase
from nytka_platform.messaging.bus import BusMessage, log
from nytka_platform.messaging.bus.kafka import KafkaBus, client_options
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.topics import TOPICS
from nytka_platform.retrying import retry_while_unavailable
from nytka_platform.settings import Settings


def kafka_settings(infra):
    """Return settings for the tests' broker, with a prefix that nothing has used."""
    environment = infra.installation()
    return Settings(kafka_servers=environment["NYTKA_KAFKA_SERVERS"], kafka_prefix=environment["NYTKA_KAFKA_PREFIX"])


@pytest.fixture(params=["log", "kafka"])
def connect(request, tmp_path):
    """Return a function that connects to the bus, each time as a new process would."""
    settings = kafka_settings(request.getfixturevalue("infra")) if request.param == "kafka" else None

    @asynccontextmanager
    async def connected():
        if settings:
            bus = resource = KafkaBus(settings)
        else:
            resource = SqliteDatabase(tmp_path)
            await migrate(resource, "bus", log.MIGRATIONS)
            bus = log.LogBus(resource)
        try:
            yield bus
        finally:
            await resource.close()

    return connected


def numbered(*numbers, topic="requests"):
    return [BusMessage(topic, "ключ", b"\xff%d" % number, "signature") for number in numbers]


async def take(consumer, count):
    messages = []
    async with asyncio.timeout(60):
        while len(messages) < count:
            messages += await consumer.receive(count - len(messages))
    return messages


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
        async with bus.subscribe("group", ["requests"]) as consumer:
            await take(consumer, 2)
            await consumer.acknowledge()
            await take(consumer, 1)
    async with connect() as bus, bus.subscribe("group", ["requests"]) as consumer:
        assert await take(consumer, 2) == numbered(3, 4)


async def test_a_large_message_gets_through(connect):
    large = [BusMessage("requests", "key", bytes(range(256)) * 20_000, "signature")]
    async with connect() as bus, bus.subscribe("group", ["requests"]) as consumer:
        await bus.publish(large)
        assert await take(consumer, 1) == large


async def test_a_topic_that_was_deleted_is_made_anew_and_refilled_once(infra):
    settings, lost = kafka_settings(infra), []
    bus, admin = KafkaBus(settings), AIOKafkaAdminClient(**client_options(settings))

    async def resend(topics):
        await bus.publish(numbered(len(lost)))
        lost.append(set(topics))

    async def refill():
        await retry_while_unavailable(lambda: bus.resend_lost("service", resend))

    async with asyncio.timeout(60), bus.subscribe("group", ["requests"]) as consumer:
        await refill()
        await refill()
        await bus.publish(numbered(7, 8))
        assert await take(consumer, 3) == numbered(0, 7, 8)
        await consumer.acknowledge()
        await admin.start()
        await admin.delete_topics([f"{settings.kafka_prefix}.requests"])
        while len(lost) < 2:
            await refill()
        assert await take(consumer, 1) == numbered(1)
        await refill()
    assert lost == [{topic.name for topic in TOPICS}, {"requests"}]
    await admin.close()
    await bus.close()


async def test_the_log_is_pruned_of_all_but_what_is_still_to_be_read(tmp_path):
    database = SqliteDatabase(tmp_path)
    await migrate(database, "bus", log.MIGRATIONS)
    bus = log.LogBus(database)
    await bus.publish(numbered(1, 2, 3))
    async with bus.subscribe("group", ["requests"]) as consumer:
        await take(consumer, 1)
        await consumer.acknowledge()
        await bus.prune(now() + timedelta(1))
    async with bus.subscribe("newcomer", ["requests"]) as consumer:
        assert await consumer.receive(10) == numbered(2, 3)
    await database.close()
