"""Getting the compiled engine ready, and running it away from the event loop."""

import asyncio
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

from prometheus_client import Counter, Gauge

T = TypeVar("T")

SOLVING = Counter("nytka_solver_seconds", "Time spent solving.", ("lane",))
AT_WORK = Gauge("nytka_solver_jobs", "Jobs being solved.", ("lane",))
JOBS = Counter("nytka_solver_jobs_done", "Jobs solved.", ("lane",))
for _lane in ("requests", "builds"):
    SOLVING.labels(_lane), AT_WORK.labels(_lane), JOBS.labels(_lane)

_WARM_UP = "import os, nytka.search.planner as planner; hasattr(os, 'nice') and os.nice(10); planner.warm_up()"


async def in_thread(work: Callable[[], T], lane: str | None = None) -> T:
    """In a thread of its own, which does not keep the process from ending. Builds yield the cores to all else."""
    done: Future[T] = Future()

    def run() -> None:
        if not done.set_running_or_notify_cancel():
            return
        if lane == "builds" and sys.platform == "linux":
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


class Engine:
    def __init__(self) -> None:
        self.threads_trains, self.searches = asyncio.Event(), asyncio.Event()

    async def warm_up(self) -> None:
        """Threading comes first. Compiling the search would hold the interpreter for half a minute, while requests
        wait, so if the cache lacks it another process fills that."""
        if self.searches.is_set():
            return
        await in_thread(lambda: _warm("priority"))
        self.threads_trains.set()
        if not _search_is_cached():
            compiler = await asyncio.create_subprocess_exec(sys.executable, "-W", "ignore", "-c", _WARM_UP)
            try:
                await compiler.wait()
            finally:
                if compiler.returncode is None:
                    compiler.kill()
        await in_thread(lambda: _warm("search"))
        self.searches.set()


def _warm(method: str) -> None:
    from nytka.search.planner import warm_up

    warm_up("search" if method == "search" else "priority")


def _search_is_cached() -> bool:
    from nytka.paths.compiled import cache_folder

    folder = cache_folder("search")
    return folder is None or any(folder.glob("**/retiming.shift-*.nbi"))
