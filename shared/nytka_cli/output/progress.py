"""Showing progress and handling Ctrl-C while a plan is made."""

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
    """Yield an event that the first Ctrl-C, or SIGTERM, sets. A second Ctrl-C raises KeyboardInterrupt."""
    stop = threading.Event()

    def finish(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.write(2, b"\nStopping with the best plan so far. Press Ctrl-C again to quit without it.\n")

    previous_handlers = {number: signal.signal(number, finish) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)


@contextmanager
def progress_bar(costs: list[tuple[float, float]]) -> Iterator[Callable[[Progress], None]]:
    """Yield a callback that shows progress: as a bar on a terminal, and otherwise as a line now and then.

    Args:
        costs: A list to which each report of the whole plan adds its iteration and its cost.
    """
    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    next_line_at = 0.0
    with progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
        task = display.add_task("Preparing", total=None)

        def update(state: Progress) -> None:
            nonlocal next_line_at
            if state.section is None:
                costs.append((state.iterations, state.cost))
            text = f"Cost {state.cost:,.0f}" + (f", {state.rejected} without a path" if state.rejected else "")
            text += f" on section {state.section}" if state.section else ""
            display.update(task, description=text, total=1, completed=state.done)
            if not console.is_terminal and time.monotonic() >= next_line_at:
                console.print(f"{state.seconds:5.1f} s  {text}", highlight=False, markup=False)
                next_line_at = time.monotonic() + max(2, state.seconds / 2)

        yield update
