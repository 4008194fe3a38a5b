"""Running long computations away from the event loop."""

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

SOLVING = Counter("nytka_solver_seconds", "Time spent solving.", ("lane",))
AT_WORK = Gauge("nytka_solver_jobs", "Jobs being solved.", ("lane",))
JOBS = Counter("nytka_solver_jobs_done", "Jobs solved.", ("lane",))
for _lane in get_args(Workload):
    SOLVING.labels(_lane), AT_WORK.labels(_lane), JOBS.labels(_lane)


async def in_thread(work: Callable[[], T], lane: Workload | None = None) -> T:
    """In a thread of its own, which does not keep the process from ending. Builds and studies yield the cores."""
    done: Future[T] = Future()

    def run() -> None:
        if not done.set_running_or_notify_cancel():
            return
        if lane in ("builds", "studies") and sys.platform == "linux":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 19)
        try:
            done.set_result(work())
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    if lane is None:
        return await asyncio.wrap_future(done)
    began = time.perf_counter()
    try:
        with AT_WORK.labels(lane).track_inprogress():
            return await asyncio.wrap_future(done)
    finally:
        SOLVING.labels(lane).inc(time.perf_counter() - began)
        JOBS.labels(lane).inc()
