import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from cloudvista.model.columns import Columns, transposed
from cloudvista.model.extremes import _select
from cloudvista.model.threads import usable_cores
from tests.processes import ROOT

LOOP = """
from cloudvista.model import helper
from cloudvista.model.compiled import {decorator}

@{decorator}
def loop(factor):
    return factor * helper.SIZE
"""
PROGRAM = """
import sys
from cloudvista.model.loop import loop
print(loop(10), "numba.np.arraymath" in sys.modules, "numba" in sys.modules)
"""


@pytest.fixture
def package(tmp_path):
    (model := tmp_path / "cloudvista/model").mkdir(parents=True)
    (tmp_path / "cloudvista/__init__.py").touch()
    for name in ("compiled", "numba_compiler", "machine_code", "code_cache"):
        shutil.copy(ROOT / f"cloudvista/model/{name}.py", model)
    (model / "helper.py").write_text("from cloudvista.model.deeper import (\n    SIZE,\n)\n")

    def run(decorator, size, **env):
        """The loop's result, whether it was compiled, and whether numba was imported."""
        if not (model / "loop.py").exists():
            (model / "loop.py").write_text(LOOP.format(decorator=decorator))
        (model / "deeper.py").write_text(f"SIZE = {size}\n")
        env = os.environ | {"NUMBA_CACHE_DIR": ""} | env
        command = [sys.executable, "-Bc", PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).strip()

    return run


def test_compiled_code_is_cached_until_a_module_that_it_imports_changes(package):
    found = [package("compiled", size) for size in (1, 1, 2)]
    assert found == ["10 True True", "10 False True", "20 True True"]


def test_native_code_runs_without_numba_until_it_is_stale_or_damaged(package, tmp_path):
    found = [package("native", size) for size in (1, 1, 2)]
    assert found == ["10 True True", "10 False False", "20 True True"]
    (cached,) = (tmp_path / "cloudvista/model/__pycache__").iterdir()
    cached.write_bytes(cached.read_bytes()[:-100])
    assert package("native", 2) == "20 True True"


def test_native_code_runs_where_nothing_can_be_written(package):
    assert package("native", 3, NUMBA_CACHE_DIR="/dev/null/cache") == "30 True True"


def test_a_native_loop_refuses_an_array_that_it_would_misread():
    with pytest.raises(TypeError, match="C-contiguous"):
        _select(np.zeros((2, 4))[:, ::2], np.zeros((2, 2, 1), np.int64), np.zeros((2, 2, 1)))


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("shape", [(1, 1), (15, 40), (16, 16), (300, 37), (0, 20)])
def test_transposing_any_shape(kind, shape):
    matrix = np.random.default_rng(0).random(shape).astype(kind)
    assert np.array_equal(transposed(matrix), matrix.T)
    assert np.array_equal(list(Columns([transposed(matrix)])), matrix.T)


@pytest.mark.parametrize(
    ("files", "limit"),
    [
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu.max": "max 100000"}, None),
        ({"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
    ],
)
def test_a_containers_quota_limits_the_cores(files, limit, tmp_path):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_cores(tmp_path) == (limit or len(os.sched_getaffinity(0)))
