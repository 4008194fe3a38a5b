"""Compiling the engine, or loading it from Numba's cache, when the scheduler starts."""

import asyncio
import sys
from functools import partial
from typing import Literal

from nytka_platform.executor import in_thread

_COMPILE_SCRIPT = "import os, nytka.search.planner as planner; hasattr(os, 'nice') and os.nice(10); planner.warm_up()"


class EngineWarmup:
    """The warm-up of the engine, and how far it has come.

    Attributes:
        threading_ready: Set once single trains can be threaded, which is all that requests need.
        search_ready: Set once the search that builds use can run too.
    """

    def __init__(self) -> None:
        self.threading_ready = asyncio.Event()
        self.search_ready = asyncio.Event()

    async def warm_up(self) -> None:
        """Get threading ready, and then the search. Once both are, this does nothing."""
        if self.search_ready.is_set():
            return
        await in_thread(partial(_load, "priority"))
        self.threading_ready.set()
        if not _search_is_cached():
            await _compile_in_subprocess()
        await in_thread(partial(_load, "search"))
        self.search_ready.set()


async def _compile_in_subprocess() -> None:
    """Fill Numba's cache from another process. Here, compiling would hold up requests for half a minute."""
    process = await asyncio.create_subprocess_exec(sys.executable, "-W", "ignore", "-c", _COMPILE_SCRIPT)
    try:
        await process.wait()
    finally:
        if process.returncode is None:
            process.kill()


def _load(method: Literal["priority", "search"]) -> None:
    from nytka.search.planner import warm_up

    warm_up(method)


def _search_is_cached() -> bool:
    """Return whether the cache has one of the search's last compiled functions, or there is no cache to fill."""
    from nytka.paths.kernels.jit import cache_folder

    folder = cache_folder("search")
    return folder is None or any(folder.glob("**/retiming.shift-*.nbi"))
