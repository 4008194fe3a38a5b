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

    def request_stop(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # A buffered stream is not safe to use in a signal handler.
        os.write(2, b"\nStopping with the best plan so far. Press Ctrl-C again to quit without it.\n")

    previous_handlers = {
        signal_number: signal.signal(signal_number, request_stop) for signal_number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for signal_number, handler in previous_handlers.items():
            signal.signal(signal_number, handler)


@contextmanager
def progress_bar(cost_history: list[tuple[float, float]]) -> Iterator[Callable[[Progress], None]]:
    """Yield a callback that shows progress: as a bar on a terminal, and otherwise as a line now and then.

    Args:
        cost_history: A list to which the callback appends each iteration count and cost, except those of a section.
    """
    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    next_print_time = 0.0
    with progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
        task = display.add_task("Preparing", total=None)

        def update(report: Progress) -> None:
            nonlocal next_print_time
            if report.section is None:
                cost_history.append((report.iterations, report.cost))
            text = f"Cost {report.cost:,.0f}" + (f", {report.rejected} without a path" if report.rejected else "")
            text += f" on section {report.section}" if report.section else ""
            display.update(task, description=text, total=1, completed=report.done)
            if not console.is_terminal and time.monotonic() >= next_print_time:
                console.print(f"{report.seconds:5.1f} s  {text}", highlight=False, markup=False)
                next_print_time = time.monotonic() + max(2, report.seconds / 2)

        yield update
