"""What the user sees, and can do, while a plan is made."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from nytka.search.budget import Progress


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C, or SIGTERM, asks the planner to finish. A second Ctrl-C gives up."""
    stop = threading.Event()

    def finish(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.write(2, b"\nStopping with the best plan so far. Press Ctrl-C again to quit without it.\n")

    before = {number: signal.signal(number, finish) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def bar(costs: list[tuple[float, float]]) -> Iterator[Callable[[Progress], None]]:
    """A bar on a terminal; in a log, a line now and then. The whole plan's costs are noted, by iteration."""
    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    next_line = 0.0
    with progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as shown:
        task = shown.add_task("Preparing", total=None)

        def update(state: Progress) -> None:
            nonlocal next_line
            if state.section is None:
                costs.append((state.iterations, state.cost))
            text = f"Cost {state.cost:,.0f}" + (f", {state.rejected} without a path" if state.rejected else "")
            text += f" on section {state.section}" if state.section else ""
            shown.update(task, description=text, total=1, completed=state.done)
            if not console.is_terminal and time.monotonic() >= next_line:
                console.print(f"{state.seconds:5.1f} s  {text}", highlight=False, markup=False)
                next_line = time.monotonic() + max(2, state.seconds / 2)

        yield update
