"""Every kind of result that is made from a dataset, by the name of its route."""

from typing import Any

from cloudvista.operations import bands, batches, groupings, labelings
from cloudvista.operations.kind import ResultKind

_KINDS: list[ResultKind[Any, Any]] = [
    batches.BATCHES,
    labelings.LABELINGS,
    groupings.GROUPINGS,
    bands.BANDS,
]
RESULT_KINDS = {kind.plural: kind for kind in _KINDS}
