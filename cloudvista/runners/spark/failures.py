"""Running our code in a task, and explaining on the driver why a task failed."""

import errno
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib import metadata
from typing import Any, TypeVar

from pyspark import cloudpickle

from cloudvista import __version__, errors
from cloudvista.tables.sources import storage

Item = TypeVar("Item")
Result = TypeVar("Result")

_ENVELOPE = re.compile(r"cloudvista-error:(\w+):([0-9a-f]*):")
_SHIPPING = "Install the same release on every executor, or ship it; see docs/deployment.md."


def explained(
    function: Callable[[Iterable[Item]], Iterable[Result]],
) -> Callable[[Iterable[Item]], Iterator[Result]]:
    """`function` for `mapPartitions`, with its own errors packed so that `unpack` finds them."""
    pickled, wanted = cloudpickle.dumps(function), _versions()
    endpoint = {name: os.environ[name] for name in storage.S3_VARIABLES if name in os.environ}

    # This travels by value and names nothing of ours, not even a type variable, so it runs
    # whatever the executor has.
    def task(items: Iterable[Any]) -> Iterator[Any]:
        import importlib
        import os
        import pickle
        import socket

        def packed(kind: str, text: str) -> RuntimeError:
            return RuntimeError(f"cloudvista-error:{kind}:{text.encode(errors='replace').hex()}:")

        for name, (version, parts) in wanted.items():
            found = importlib.import_module(name).__version__
            if found.split(".")[:parts] != version.split(".")[:parts]:
                where = f"An executor on {socket.gethostname()}"
                raise packed(
                    "EngineError",
                    f"{where} has {name} {found}, and the driver has {version}. {_SHIPPING}",
                )
        for name, value in endpoint.items():
            os.environ.setdefault(name, value)
        try:
            yield from pickle.loads(pickled)(items)
        except Exception as error:
            for kind in type(error).__mro__:
                if kind.__module__ == "cloudvista.errors":
                    raise packed(kind.__name__, error.args[0]) from None
            raise

    return task


def is_interrupt(error: BaseException | None) -> bool:
    """On Ctrl-C, py4j has the JVM close the socket, and may fail as it reads from it in turn."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or is_interrupt(error.__context__)
    )


def unpack(failure: str) -> errors.CloudVistaError:
    """The error behind the text of a failed Spark job."""
    if found := _ENVELOPE.search(failure):
        text = bytes.fromhex(found[2]).decode()
        if found[1] == errors.UnseenError.__name__ and storage.find(text):
            return errors.InputError(
                f"The executors cannot see {text}, though the driver can. On a cluster, keep the "
                "input, `out` and CLOUDVISTA_CACHE on shared storage, such as s3:// or a folder "
                "that every machine mounts at the same path."
            )
        error: errors.CloudVistaError = getattr(errors, found[1])(text)
        return error
    if found := re.search(r"No module named '(\w+)", failure):
        return errors.EngineError(f"An executor's Python lacks the package {found[1]}. {_SHIPPING}")
    if found := re.search(r"Python in worker has different version:? \(?(\d+)\D+(\d+)", failure):
        return errors.EngineError(
            f"An executor runs Python {found[1]}.{found[2]}, which is not the driver's version. "
            "Point PYSPARK_PYTHON at the same version on every machine."
        )
    if found := re.search(r'Cannot run program "([^"]*)"', failure):
        return errors.EngineError(
            f"An executor has no Python at {found[1]}. Set PYSPARK_PYTHON to a Python with "
            "CloudVista that every machine has."
        )
    if f"[Errno {errno.ENOSPC}]" in failure or re.search("No space left|disk is full", failure):
        return errors.EngineError(errors.DISK_FULL)
    causes = re.findall(r"(?m)^(?:Caused by: |: )?((?:[\w.]*(?:Error|Exception)): .+)$", failure)
    cause = next((c for c in reversed(causes) if "Traceback" not in c), failure.strip())
    return errors.EngineError(f"Spark failed: {cause[:600]}")


@cache
def _versions() -> dict[str, tuple[Any, int]]:
    """What an executor must have, and how many parts of each version must agree."""
    # llvmlite's version follows numba's, which is slow to import and seldom needed.
    libraries = {"numpy": 1, "pyarrow": 1, "llvmlite": 2, "pydantic": 1}
    found = {name: (metadata.version(name), parts) for name, parts in libraries.items()}
    return {"cloudvista": (__version__, 3), **found}
