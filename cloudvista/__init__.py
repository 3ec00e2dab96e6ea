"""See the clusters in a numeric table too big to plot, using every row.

The names in `__all__` and in `errors.__all__` are the public surface. Every other module is
internal, and so are the constructors of all classes but `Client` and `Local`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cloudvista import errors
    from cloudvista.client import Client
    from cloudvista.library.batch import Batch
    from cloudvista.library.dataset import Dataset
    from cloudvista.library.folder import open_batch, open_labeling
    from cloudvista.library.labeling import Labeling
    from cloudvista.library.maps import refine_map
    from cloudvista.library.summaries import Bands, Grouping
    from cloudvista.local import Local

__version__ = "0.1.0"
__all__ = [
    "Bands",
    "Batch",
    "Client",
    "Dataset",
    "Grouping",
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
    "Bands": "library.summaries",
    "Batch": "library.batch",
    "Client": "client",
    "Dataset": "library.dataset",
    "Grouping": "library.summaries",
    "Labeling": "library.labeling",
    "Local": "local",
    "open_batch": "library.folder",
    "open_labeling": "library.folder",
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
