"""The one exception family.

A message names the cause and the remedy. It writes an option as `its_name` in backticks, which the
command line shows as --its-name.
"""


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


class EngineError(CloudVistaError):
    """Java or Spark could not do the work."""


class CancelledError(CloudVistaError):
    """The work was stopped on request."""
