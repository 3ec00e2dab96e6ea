"""The one exception family.

A message names the cause and the remedy. It writes an option as `its_name` in backticks, which the
command line shows as --its-name.
"""

import errno

__all__ = [
    "BusyError",
    "CancelledError",
    "CloudVistaError",
    "ConflictError",
    "EngineError",
    "ForbiddenError",
    "InputError",
    "NotFoundError",
    "TooLargeError",
    "UnauthorizedError",
    "UnreachableError",
]

DISK_FULL = "The disk is full. Free some space, and try again."


class CloudVistaError(Exception):
    """Anything that CloudVista can explain without a traceback."""


class InputError(CloudVistaError):
    """The table or the request cannot be used as it is."""


class TooLargeError(InputError):
    """An upload or a request body is past a stated limit."""


class ForbiddenError(InputError):
    """The request reaches for something that the service does not offer to it."""


class NotFoundError(InputError):
    """There is no such dataset, batch or frame."""


class ConflictError(InputError):
    """The request is sound, but not in the present state of things."""


class UnseenError(ConflictError):
    """A file or folder that was there is not, from where it is being read."""

    def __str__(self) -> str:
        return f"{self.args[0]} is gone. Put it back, or register the source again."


class UnauthorizedError(InputError):
    """The service needs a token, and this is not it."""


class BusyError(CloudVistaError):
    """The service's queue is full. The same request may succeed later."""


class EngineError(CloudVistaError):
    """Java, Spark or a task could not do the work."""


class UnreachableError(CloudVistaError):
    """The client got no answer from the service."""


class CancelledError(CloudVistaError):
    """The work was stopped on request."""


# The HTTP status of each error, for the service and for the client.
STATUS: dict[type[CloudVistaError], int] = {
    UnauthorizedError: 401,
    ForbiddenError: 403,
    NotFoundError: 404,
    ConflictError: 409,
    TooLargeError: 413,
    InputError: 422,
    BusyError: 429,
    EngineError: 503,
}


def disk_is_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return "disk is full" in str(error)  # as SQLite says


def status_of(error: BaseException) -> int:
    return next((STATUS[kind] for kind in type(error).__mro__ if kind in STATUS), 500)
