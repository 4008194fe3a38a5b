"""The key of the cache of compiled code must change with every file that is compiled in."""

import shutil
from pathlib import Path

import pytest

import nytka
from nytka.paths.kernels.jit import source_digest


@pytest.fixture
def library(tmp_path):
    return shutil.copytree(Path(nytka.__file__).parent, tmp_path / "nytka", ignore=shutil.ignore_patterns("*.pyc"))


def digest_changes(library, package, file):
    before = source_digest(library, package)
    (library / file).write_text((library / file).read_text(encoding="utf-8") + "# changed\n", encoding="utf-8")
    return source_digest(library, package) != before


@pytest.mark.parametrize(
    ("package", "file"),
    [
        pytest.param("groups", "search/rng.py", id="a function inlined from another package"),
        pytest.param("search", "paths/kernels/fronts.py", id="a function that only an imported kernel calls"),
        pytest.param("paths", "paths/kernels/arrays.py", id="the record types"),
        pytest.param("paths", "model/clock.py", id="a constant"),
        pytest.param("traction", "paths/kernels/jit.py", id="the options of the compiler"),
    ],
)
def test_a_change_to_what_is_compiled_in_changes_the_key(library, package, file):
    assert digest_changes(library, package, file)


def test_a_change_to_other_code_keeps_the_key(library):
    assert not digest_changes(library, "paths", "formats/files.py")


def test_moving_a_kernel_into_a_subfolder_changes_the_key_and_it_is_still_watched(library):
    before = source_digest(library, "traction")
    (library / "traction/deeper").mkdir()
    (library / "traction/motion.py").rename(library / "traction/deeper/motion.py")
    assert source_digest(library, "traction") != before
    assert digest_changes(library, "traction", "traction/deeper/motion.py")
