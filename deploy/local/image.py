"""The Dockerfile's steps, run in a clean folder on this machine's Python: all that can be checked with no engine."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from string import Template

from deploy.local.cluster import inherited, is_ready
from deploy.local.processes import LOOPBACK, Server, free_port
from nytka.examples import example
from nytka.formats.files import as_plain
from nytka_cli.client import Client

ROOT = Path(__file__).parents[2]
_KEY = "the-image-check's-own-key"


def instructions() -> list[tuple[str, str]]:
    """Return each instruction of the Dockerfile as its keyword and its arguments."""
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    return [line.partition(" ")[::2] for line in lines if line and not line.startswith("#")]


def compiled_packages() -> set[str]:
    """Return the names of the library's packages that have compiled code."""
    library = ROOT / "shared/nytka"
    return {file.relative_to(library).parts[0] for file in library.rglob("*.py") if b"\n@kernel" in file.read_bytes()}


class Image:
    """The image's files, built in a folder that stands for its root. `overrides` replace its ENV and ARG values."""

    def __init__(self, folder: Path, overrides: Mapping[str, str] | None = None) -> None:
        self.folder, self._overrides, self._working_folder = folder, dict(overrides or {}), folder
        python = Path(sys.base_prefix, "bin", f"python{sys.version_info.major}.{sys.version_info.minor}")
        (folder / "bin").mkdir()
        (folder / "bin/python").symlink_to(python)
        self.environment = inherited() | {"PATH": f"{folder / 'bin'}:{os.defpath}"}
        self._entrypoint: list[str] = []

    def _relocate(self, text: str) -> str:
        return re.sub(r"(?<![\w/])/(opt|tmp)\b", lambda match: f"{self.folder}/{match[1]}", text)

    def build(self) -> Iterator[str]:
        """Run the Dockerfile's instructions, yielding each just before it runs."""
        for verb, rest in instructions():
            yield f"{verb} {rest}"
            rest = self._relocate(rest)
            if verb in ("ENV", "ARG"):
                for name, _, value in (pair.partition("=") for pair in rest.split()):
                    self.environment[name] = self._overrides.get(name, Template(value).substitute(self.environment))
            elif verb == "WORKDIR":
                self._working_folder = Path(rest)
                self._working_folder.mkdir(parents=True)
            elif verb == "RUN":
                environment = {name: value for name, value in self.environment.items() if value}
                subprocess.run(rest, shell=True, cwd=self._working_folder, env=environment, check=True)
            elif verb == "COPY":
                self._copy(*rest.split())
            elif verb == "ENTRYPOINT":
                self._entrypoint = json.loads(rest)
                script = Path(self._entrypoint[0])
                script.write_text(self._relocate(script.read_text()))
            elif verb not in ("FROM", "USER", "EXPOSE", "CMD"):
                raise NotImplementedError(f"the Dockerfile's {verb} cannot be run here")

    def _copy(self, *names: str) -> None:
        *sources, target = names
        if sources[0].startswith("--from="):
            # The last stage has only this, so whatever else the result leant on is now missed.
            for leftover in set((self.folder / "opt").iterdir()) - {Path(target)}:
                shutil.rmtree(leftover)
            return
        allowed = [line[1:] for line in (ROOT / ".dockerignore").read_text().split() if line.startswith("!")]
        for source in sources:
            if not any(Path(source).is_relative_to(prefix) for prefix in allowed):
                raise FileNotFoundError(f".dockerignore leaves out {source}")
            if (ROOT / source).is_dir():
                shutil.copytree(
                    ROOT / source, self._working_folder / target, ignore=shutil.ignore_patterns("__pycache__")
                )
            else:
                shutil.copy(ROOT / source, self._working_folder / target)

    @contextmanager
    def serving(self) -> Iterator[Client]:
        port, given = free_port(), self.environment | {"NYTKA_ADMIN_KEY": _KEY, "NYTKA_HOST": LOOPBACK}
        command = [*self._entrypoint, "nytka", "serve", "--port", str(port)]
        environment = {name: value for name, value in given.items() if value and not name.startswith("XDG_")}
        server = Server(command, self.folder / "serve.log", partial(is_ready, port), environment)
        server.start()
        try:
            server.wait()
            yield Client(f"http://{LOOPBACK}:{port}", _KEY)
        finally:
            server.stop()

    def compiled_since(self) -> set[str]:
        """Return the cache files that a server has had to compile, or has lost, since the build."""
        in_use, baked = (
            {str(file.relative_to(folder)) for file in folder.rglob("*.nb?")}
            for folder in (Path(self.environment["NYTKA_CACHE_DIR"]), self.folder / "opt/nytka/engine")
        )
        return in_use ^ baked


def plan_and_score(client: Client) -> int:
    """Have a server plan and score a small example, which needs every kernel, and return the number of paths."""
    timetable = client.call("POST", "timetables?time_limit=0.1", as_plain(example("meet")))["id"]
    for _ in range(1000):
        scored = any(study["state"] == "done" for study in client.call("GET", "studies")["items"])
        if scored and client.call("GET", f"timetables/{timetable}")["state"] == "ready":
            return len(client.call("GET", f"timetables/{timetable}/paths")["paths"])
        time.sleep(0.1)
    raise TimeoutError("the example was not planned and scored")


def main() -> None:
    """Build the image's files, serve from them, and fail if anything had to be compiled."""
    with tempfile.TemporaryDirectory() as folder:
        image = Image(Path(folder))
        for step in image.build():
            print(step, flush=True)
        started_at = time.monotonic()
        with image.serving() as client:
            print(f"Ready in {time.monotonic() - started_at:.1f} s; it planned {plan_and_score(client)} paths.")
        size = sum(file.lstat().st_size for file in Path(folder, "opt").rglob("*"))
        print(f"It adds {size / 2**20:,.0f} MB to the base image.")
        cached = {file.parents[1].name.split("-")[0] for file in Path(folder).glob("opt/*/engine/*/*/*.nbi")}
        if cold := sorted(compiled_packages() - cached):
            sys.exit(f"deploy/image/warm.py leaves out {', '.join(cold)}.")
        if compiled := image.compiled_since():
            sys.exit(f"It had to compile {', '.join(sorted(compiled))}.")


if __name__ == "__main__":
    main()
