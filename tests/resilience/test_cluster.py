"""The Compose file's services, as an operations team would treat them."""

import asyncio
import json
import signal
import time

import asyncpg
import pytest

import nytka
from deploy.local.prometheus import MONITORING, Prometheus
from nytka_platform.settings import PORTS
from tests.support.api_client import eventually
from tests.support.builders import plain_line, train
from tests.support.servers import program
from tests.support.traffic import Traffic, assert_whole


async def count_unsent_events(site):
    database = await asyncpg.connect(site.installation.settings["NYTKA_DATABASE_URL"])
    try:
        return await database.fetchval("SELECT count(*) FROM nytka_requests.requests_outbox WHERE NOT sent")
    finally:
        await database.close()


def test_the_broker_loses_all_its_data_and_no_booking_or_request_is_lost(distributed, infra):
    """The joiners are held still, so that the broker alone has two requests and a withdrawal on their way to them."""
    timetable, carrier = distributed.load(plain_line("AB")), distributed.carrier()
    kept = "requests/" + carrier.books(timetable, train("1", "AB", "01:00"))["id"]
    given_back = "requests/" + carrier.books(timetable, train("2", "AB", "02:00"))["id"]
    joiners = [server.process for server in distributed.installation.servers["joiner"]]
    try:
        for joiner in joiners:
            joiner.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        filed = [carrier.post(f"{timetable}/requests", train(name, "AB", f"0{name}:00")) for name in "34"]
        carrier.call("DELETE", given_back)
        eventually(lambda: asyncio.run(count_unsent_events(distributed)) == 0)
        infra.kafka.stop(signal.SIGKILL)
        infra.wipe_kafka()
        infra.kafka.restart()
    finally:
        for joiner in joiners:
            joiner.send_signal(signal.SIGCONT)
    assert [carrier.awaits(request)["state"] for request in filed] == ["offered", "offered"]
    assert_whole(distributed, timetable, [kept])
    assert set(distributed.paths(timetable)) == {"1", "3", "4"}


def dashboard_queries():
    """Yield the query of every panel and variable of the Grafana dashboards."""
    for file in sorted(MONITORING.glob("grafana/dashboards/*.json")):
        dashboard = json.loads(file.read_text())
        yield from (target["expr"] for panel in dashboard["panels"] for target in panel["targets"])
        for variable in dashboard["templating"]["list"]:
            if variable["type"] == "query":
                yield variable["query"].removeprefix("query_result")


def roll_out(installation, replica, traffic):
    """Restart one replica of every service, and yield their exit codes.

    As in Kubernetes, no service waits for another, but each waits for its series other replica.
    """
    servers = [replicas[replica] for replicas in installation.servers.values()]
    for server in servers:
        yield server.stop()
        server.start()
    for server in servers:
        server.wait()
    traffic.books(3)


@pytest.fixture(scope="module")
def restarted(distributed, tmp_path_factory):
    """Every replica is restarted in turn, under load, while Prometheus watches."""
    program("prometheus", "Debian's package prometheus")
    errors = len(distributed.errors())
    with Prometheus(tmp_path_factory.mktemp("prometheus"), distributed.installation) as prometheus:
        with Traffic(distributed) as traffic:
            exits = [code for replica in range(2) for code in roll_out(distributed.installation, replica, traffic)]
        yield traffic, exits, distributed.errors()[errors:], prometheus


def test_restarting_each_service_in_turn_under_load_fails_no_request(distributed, restarted):
    traffic, exits, errors, _ = restarted
    assert exits == [0] * 2 * len(PORTS)
    assert errors == []
    assert_whole(distributed, traffic.timetable, traffic.booked)


def test_every_query_of_the_dashboards_returns_data(distributed, restarted):
    traffic, *_, prometheus = restarted
    timetable = traffic.timetable.split("/")[1]
    queries = [
        query.replace("$__rate_interval", "2m").replace("$timetable", timetable) for query in dashboard_queries()
    ]
    assert len(queries) > 25
    for query in queries:
        print(query)
        eventually(lambda query=query: any(series["value"][1] != "NaN" for series in prometheus.query(query)))

    def values_of(query):
        return [float(series["value"][1]) for series in prometheus.query(query)]

    cost = nytka.check(*distributed.files(traffic.timetable)).cost
    by_section = f'max by (section) (nytka_section_cost{{timetable="{timetable}"}})'
    eventually(lambda: values_of(f"sum({by_section})") == [pytest.approx(cost)])
    eventually(lambda: values_of('sum by (component) (up{job="nytka"})') == [2] * len(PORTS))
    assert len(values_of(f'max by (section) (0 < nytka_section_capacity_used{{timetable="{timetable}"}} < 1)')) == 2


def test_the_users_port_has_no_metrics(distributed):
    assert distributed.http.get(f"{distributed.installation.addresses()[0]}/metrics").status_code == 404


def test_the_example_is_loaded_once(distributed):
    first, second = (distributed.installation.run("example", "--time-limit", "0") for _ in range(2))
    assert "there already" in second
    assert second.split()[-1] == first.split()[-1]
    timetable = f"timetables/{first.split()[-1]}"
    distributed.settled(timetable)
    assert len(distributed.paths(timetable)) > 50
