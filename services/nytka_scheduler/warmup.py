"""Getting the compiled engine ready."""

import asyncio
import sys

from nytka_platform.executor import in_thread

_WARM_UP = "import os, nytka.search.planner as planner; hasattr(os, 'nice') and os.nice(10); planner.warm_up()"


class EngineWarmup:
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
    from nytka.paths.kernels.jit import cache_folder

    folder = cache_folder("search")
    return folder is None or any(folder.glob("**/retiming.shift-*.nbi"))
