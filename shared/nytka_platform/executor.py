"""Running long computations off the event loop."""

import asyncio
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from typing import Literal, TypeVar, get_args

from prometheus_client import Counter, Gauge

T = TypeVar("T")
Workload = Literal["requests", "builds", "studies"]

_BACKGROUND_WORKLOADS = ("builds", "studies")
_LOWEST_PRIORITY = 19

SOLVER_SECONDS = Counter("nytka_solver_seconds", "Time spent solving.", ("lane",))
JOBS_RUNNING = Gauge("nytka_solver_jobs", "Jobs being solved.", ("lane",))
JOBS_DONE = Counter("nytka_solver_jobs_done", "Jobs solved.", ("lane",))

# Naming a label creates its series, so that Prometheus sees a zero before the first job.
for _workload in get_args(Workload):
    for _metric in (SOLVER_SECONDS, JOBS_RUNNING, JOBS_DONE):
        _metric.labels(_workload)


async def in_thread(work: Callable[[], T], workload: Workload | None = None) -> T:
    """Run a function in a new daemon thread, which does not keep the process from ending, and return its result.

    Args:
        work: The function.
        workload: What the solver metrics count it as. Builds and studies run at the lowest priority, so that they
            leave the cores to carriers' requests. Without a workload, nothing is counted.
    """
    result: Future[T] = Future()

    def run() -> None:
        if not result.set_running_or_notify_cancel():
            return
        if workload in _BACKGROUND_WORKLOADS and sys.platform == "linux":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _LOWEST_PRIORITY)
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    if workload is None:
        return await asyncio.wrap_future(result)
    started = time.perf_counter()
    try:
        with JOBS_RUNNING.labels(workload).track_inprogress():
            return await asyncio.wrap_future(result)
    finally:
        SOLVER_SECONDS.labels(workload).inc(time.perf_counter() - started)
        JOBS_DONE.labels(workload).inc()
