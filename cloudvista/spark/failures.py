"""Carrying an explained error from a task, through the JVM's traceback, back to the driver."""

import errno
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from cloudvista import errors

Item = TypeVar("Item")
Result = TypeVar("Result")

_ENVELOPE = re.compile(r"cloudvista-error:(\w+):([0-9a-f]*):")


def explained(
    function: Callable[[Iterable[Item]], Iterable[Result]],
) -> Callable[[Iterable[Item]], Iterator[Result]]:
    """`function` for `mapPartitions`, with its own errors packed so that `unpack` finds them."""

    def task(items: Iterable[Item]) -> Iterator[Result]:
        try:
            yield from function(items)
        except errors.CloudVistaError as error:
            kind = next(kind for kind in type(error).__mro__ if kind.__module__ == errors.__name__)
            packed = str(error).encode(errors="replace").hex()
            raise RuntimeError(f"cloudvista-error:{kind.__name__}:{packed}:") from None

    return task


def unpack(failure: str) -> errors.CloudVistaError:
    """The error behind the text of a failed Spark job."""
    if found := _ENVELOPE.search(failure):
        error: errors.CloudVistaError = getattr(errors, found[1])(bytes.fromhex(found[2]).decode())
        return error
    if f"[Errno {errno.ENOSPC}]" in failure or "No space left on device" in failure:
        return errors.EngineError("The disk is full. Free some space, and try again.")
    causes = re.findall(r"(?m)^(?:Caused by: )?((?:[\w.]*(?:Error|Exception)): .+)$", failure)
    cause = next((c for c in reversed(causes) if "Traceback" not in c), failure.strip())
    return errors.EngineError(f"Spark failed: {cause[:600]}")
