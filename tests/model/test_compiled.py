import shutil
import subprocess
import sys

from tests.processes import ROOT

LOOP = """
from cloudvista.model import helper
from cloudvista.model.compiled import compiled

@compiled
def loop():
    return helper.SIZE
"""
PROGRAM = (
    "from cloudvista.model.loop import loop; print(loop(), sum(loop.stats.cache_hits.values()))"
)


def test_machine_code_is_cached_until_a_module_that_it_imports_changes(tmp_path):
    (model := tmp_path / "cloudvista/model").mkdir(parents=True)
    (tmp_path / "cloudvista/__init__.py").touch()
    shutil.copy(ROOT / "cloudvista/model/compiled.py", model)
    (model / "loop.py").write_text(LOOP)
    (model / "helper.py").write_text("from cloudvista.model.deeper import (\n    SIZE,\n)\n")

    def run(size):
        (model / "deeper.py").write_text(f"SIZE = {size}\n")
        return subprocess.check_output([sys.executable, "-Bc", PROGRAM], cwd=tmp_path).split()

    assert [run(1), run(1), run(2)] == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]
