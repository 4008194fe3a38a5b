"""What sizing needs: section jobs a second with one scheduler and with two, and each process's cores and memory.

A burst of requests is sent all at once, and timed until the last has its answer.
"""

import argparse
import asyncio
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import asyncpg
import httpx
import psutil

from benchmarks.cases import print_row, ten_examples
from benchmarks.services import LoadGenerator, requests_like
from deploy.image.warm import warm
from deploy.local.cluster import Installation
from deploy.local.infra import Infra
from nytka.examples import example
from nytka.formats.files import as_plain


class Meter:
    """Reads the processor time, memory, jobs and storage of an installation's processes."""

    def __init__(self, installation, infra, client):
        self.installation, self.client = installation, client
        self.servers = installation.servers | {"PostgreSQL": [infra.postgres], "Kafka": [infra.kafka]}

    def cpu(self):
        """Return the processor seconds that each service has used so far."""
        used = dict.fromkeys(self.servers, 0.0)
        for name, servers in self.servers.items():
            for parent in (psutil.Process(server.process.pid) for server in servers if server.process.poll() is None):
                for process in (parent, *parent.children()):
                    with suppress(psutil.Error):
                        used[name] += sum(process.cpu_times()[:4])  # user and system time, with the children's
        return used

    def since(self, before):
        return {name: seconds - before[name] for name, seconds in self.cpu().items()}

    def megabytes(self):
        return {name: servers[0].megabytes() for name, servers in self.servers.items() if name != "PostgreSQL"}

    async def jobs(self, schedulers):
        ports = self.installation.metrics_ports["scheduler"][:schedulers]
        pages = [(await self.client.get(f"http://127.0.0.1:{port}/metrics")).text for port in ports]
        return [float(re.search(r'jobs_done_total\{lane="requests"\} (\S+)', page)[1]) for page in pages]

    async def stored(self):
        """Return the bytes in the tables that are pruned, and those in all the others."""
        database = await asyncpg.connect(self.installation.settings["NYTKA_DATABASE_URL"])
        sizes = await database.fetch("SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables")
        await database.close()
        temporary = sum(size for name, size in sizes if name.endswith(("_outbox", "feed", "idempotency_keys")))
        return temporary, sum(size for _, size in sizes) - temporary


async def burst(load, meter, workload, schedulers, count):
    """Send requests all at once, print the throughput, and return each service's processor milliseconds for one."""
    await load.send(*workload, 1000, 0.03)  # the partitions are shared out, and each scheduler fetches its copy
    jobs, cpu = await meter.jobs(schedulers), meter.cpu()
    timings = await load.send(*workload, 1000, count / 1000)
    seconds, used = max(answered for _, answered, _ in timings) - timings[0][0], meter.since(cpu)
    shares = [int(after - before) for before, after in zip(jobs, await meter.jobs(schedulers), strict=True)]
    print(
        f"| {schedulers} | {'+'.join(map(str, shares))} | {sum(shares) / seconds:.1f} | {count / seconds:.1f} "
        f"| {sum(used.values()) / seconds:.2f} | {os.getloadavg()[0]:.1f} |",
        flush=True,
    )
    return {name: 1000 * cpu_seconds / count for name, cpu_seconds in used.items()}


async def measure(installation, infra, scenario, arguments):
    """Measure the installation when idle, under bursts, and under a light load."""
    limits = httpx.Limits(max_connections=32, max_keepalive_connections=8)
    async with httpx.AsyncClient(
        base_url=installation.addresses()[0], timeout=300, limits=limits, trust_env=False
    ) as client:
        load, meter, second = (
            LoadGenerator(installation, client),
            Meter(installation, infra, client),
            installation.servers["scheduler"][1],
        )
        await load.begin()
        await asyncio.sleep(12)
        cpu = meter.cpu()
        await asyncio.sleep(10)
        idle = {name: 100 * seconds / len(meter.servers[name]) for name, seconds in meter.since(cpu).items()}
        columns = {"Idle, millicores": idle, "Idle, MB": meter.megabytes()}

        timetable = await load.upload(scenario, "5&by_sections=false")
        trains = requests_like(scenario, random.Random(1), daily=False)
        while any(study["state"] != "done" for study in (await load.call("GET", "studies"))["items"]):
            await asyncio.sleep(1)

        print("| Schedulers | Jobs | Jobs a second | Requests a second | Cores used | Load average |")
        print("|--:|--:|--:|--:|--:|--:|")
        costs = []
        # In this order, so that the filling timetable favours neither.
        for schedulers in (2, 1, 1, 2) * arguments.rounds:
            if schedulers == 1 or second.process.poll() is not None:
                await asyncio.to_thread(second.stop if schedulers == 1 else second.restart)
            used = await burst(load, meter, (timetable, trains), schedulers, arguments.requests)
            costs += [used] if schedulers == 1 else []
        await asyncio.to_thread(second.stop)
        columns["A request in a burst, ms"] = {name: statistics.mean(cost[name] for cost in costs) for name in idle}

        cpu, stored, started_at = meter.cpu(), await meter.stored(), time.perf_counter()
        count = len(await load.send(timetable, trains, 5, 20))
        seconds, used = time.perf_counter() - started_at, meter.since(cpu)
        columns["A request alone, ms"] = {
            name: max(0, 1000 * used[name] - idle[name] * seconds) / count for name in idle
        }
        columns["At the end, MB"] = meter.megabytes()
        temporary, permanent = (after - before for before, after in zip(stored, await meter.stored(), strict=True))
        for listener in load.listeners:
            listener.cancel()

    print(f"\n| Process | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name in idle:
        print_row(name, *(f"{column[name]:.0f}" if name in column else "" for column in columns.values()))
    kept_kb, pruned_kb = permanent / count / 1000, temporary / count / 1000
    print(f"\nA request stores {kept_kb:.0f} kB for good, and {pruned_kb:.0f} kB for a week.")
    print(f"The database holds {sum(await meter.stored()) / 1e6:.0f} MB.")


def time_backup_and_restore(installation, infra, file):
    """Back the installation up, and restore it into an empty one."""
    for verb, settings in (("backup", installation.settings), ("restore", infra.installation())):
        started_at = time.perf_counter()
        subprocess.run([sys.executable, "-m", "nytka_cli", verb, file], env=os.environ | settings, check=True)
        print(f"The {verb} of {file.stat().st_size / 1e6:.1f} MB took {time.perf_counter() - started_at:.1f} s.")


def main():
    """Start the distributed mode and measure it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10, choices=[1, 10], help="Copies of the example, end to end.")
    parser.add_argument("--requests", type=int, default=300, help="In each burst.")
    parser.add_argument("--rounds", type=int, default=1, help="Of four bursts.")
    arguments = parser.parse_args()
    scenario = as_plain(example("kupiansk-odesa")) if arguments.size == 1 else ten_examples()
    warm()
    infra = Infra()
    try:
        infra.start()
        with tempfile.TemporaryDirectory() as folder:
            settings = infra.installation() | {"NYTKA_RATE_LIMIT": "5000"}
            with Installation(Path(folder), settings, {"scheduler": 2}) as installation:
                asyncio.run(measure(installation, infra, scenario, arguments))
                time_backup_and_restore(installation, infra, Path(folder, "backup"))
    finally:
        infra.stop()


if __name__ == "__main__":
    main()
