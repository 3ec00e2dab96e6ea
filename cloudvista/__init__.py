"""See the clusters in a numeric table too big to plot, using every row.

The names in `__all__` and in `errors.__all__` are the public surface. Every other module is
internal, and so are the constructors of all classes but `Client` and `Local`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cloudvista import errors
    from cloudvista.library.backends.folder import open_batch, open_labeling
    from cloudvista.library.batch import Batch
    from cloudvista.library.client import Client
    from cloudvista.library.dataset import Dataset, Grouping
    from cloudvista.library.job import Job
    from cloudvista.library.labeling import Labeling
    from cloudvista.library.local import Local
    from cloudvista.library.maps import refine_map
    from cloudvista.library.summary import Bands

__version__ = "0.1.0"
__all__ = [
    "Bands",
    "Batch",
    "Client",
    "Dataset",
    "Grouping",
    "Job",
    "Labeling",
    "Local",
    "__version__",
    "errors",
    "open_batch",
    "open_labeling",
    "refine_map",
]

# Each is imported on first use, so that a client never loads Spark and a worker never loads HTTP.
_HOMES = {
    "Bands": "library.summary",
    "Batch": "library.batch",
    "Client": "library.client",
    "Dataset": "library.dataset",
    "Grouping": "library.dataset",
    "Job": "library.job",
    "Labeling": "library.labeling",
    "Local": "library.local",
    "open_batch": "library.backends.folder",
    "open_labeling": "library.backends.folder",
    "refine_map": "library.maps",
}


def __getattr__(name: str) -> Any:
    if name == "errors":
        return import_module(f"{__name__}.errors")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
