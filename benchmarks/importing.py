"""A line from the Romanian feed, by the command, beside Python's own reading of the same archive."""

import csv
import io
import statistics
import subprocess
import sys
import zipfile
from functools import partial

from benchmarks.cases import OUT, case_files, print_row, require_cases, timed

LINES = (("Braşov", "Sighişoara"), ("Suceava", "Ilva Mică Hm."), ("Bucureşti Nord Gr.A", "Braşov"))


def read_rows(feed):
    """Parse every CSV file of the archive, which is the baseline."""
    with zipfile.ZipFile(feed) as archive:
        return [list(csv.reader(io.StringIO(archive.read(name).decode()))) for name in archive.namelist()]


def main():
    """Print the time of each import beside the baseline."""
    require_cases()
    feed = case_files()["direction"].parents[1] / "gtfs/romania-2026.zip"
    print("| Line | Import, s | Only reading the rows, s |\n|---|--:|--:|")
    for origin, target in LINES:
        command = [sys.executable, "-m", "nytka_cli", "import", "gtfs", feed, "--from", origin, "--to", target]
        command += ["--date", "2026-03-04", "-o", OUT / "line.json"]
        import_line = partial(subprocess.run, command, check=True, capture_output=True)
        runs = [(timed(import_line)[1], timed(partial(read_rows, feed))[1]) for _ in range(3)]
        print_row(f"{origin} – {target}", *(f"{statistics.median(seconds):.2f}" for seconds in zip(*runs, strict=True)))


if __name__ == "__main__":
    main()
