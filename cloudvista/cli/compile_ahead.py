"""The first command after installing compiles the kernel on another core, while it profiles."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cloudvista.model.code_cache import awaits_compiling
from cloudvista.model.threads import usable_cores
from cloudvista.startup import lasting_objects, load_numba_without_scipy


@contextmanager
def compiling_kernel() -> Iterator[None]:
    """The other process only fills the cache. If it fails, the command compiles for itself."""
    parent = Path(__file__).parents[2]  # which is no folder if the package is a zip file
    wanted = awaits_compiling("cloudvista.model.kernel.loops", "count")
    if not (wanted and usable_cores() > 1 and parent.is_dir()):
        yield
        return
    variables = dict(os.environ, OPENBLAS_NUM_THREADS="1")
    if variables.get("NUMBA_CACHE_DIR"):
        variables["NUMBA_CACHE_DIR"] = os.path.abspath(variables["NUMBA_CACHE_DIR"])
    # From the package's parent, so that it is this very package, and no file of the user's.
    with subprocess.Popen(
        [sys.executable, "-m", __name__],
        cwd=parent,
        env=variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            with lasting_objects():
                load_numba_without_scipy()
            yield
        finally:
            process.kill()


if __name__ == "__main__":
    gc.disable()
    load_numba_without_scipy()
    from cloudvista.model.kernel.counting import compile_counting

    compile_counting()
