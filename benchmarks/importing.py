"""A line from the Romanian feed, by the command, beside Python's own reading of the same archive."""

import csv
import io
import statistics
import subprocess
import sys
import time
import zipfile

from benchmarks.cases import OUT, case_files, require_cases

LINES = (("Braşov", "Sighişoara"), ("Suceava", "Ilva Mică Hm."), ("Bucureşti Nord Gr.A", "Braşov"))


def read_rows(feed):
    with zipfile.ZipFile(feed) as archive:
        return [list(csv.reader(io.StringIO(archive.read(name).decode()))) for name in archive.namelist()]


def timed(work, *arguments, **options):
    began = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - began


def main():
    require_cases()
    feed = case_files()["direction"].parents[1] / "gtfs/romania-2026.zip"
    print("| Line | Import, s | Only reading the rows, s |\n|---|--:|--:|")
    for origin, target in LINES:
        command = [sys.executable, "-m", "nytka_cli", "import", "gtfs", feed, "--from", origin, "--to", target]
        command += ["--date", "2026-03-04", "-o", OUT / "line.json"]
        runs = [
            (timed(subprocess.run, command, check=True, capture_output=True), timed(read_rows, feed)) for _ in range(3)
        ]
        print(
            f"| {origin} – {target} | "
            + " | ".join(f"{statistics.median(own):.2f}" for own in zip(*runs, strict=True))
            + " |"
        )


if __name__ == "__main__":
    main()
