"""One model per request. The command line, the jobs, REST and Python all validate through these."""

from cloudvista.schemas.base import Model, Request, explain, narrow, parse
from cloudvista.schemas.batches import (
    BatchOptions,
    BatchRequest,
    ContinuationRequest,
    EvaluationOptions,
    OpeningRequest,
)
from cloudvista.schemas.datasets import (
    DELIMITERS,
    DatasetOptions,
    DatasetRequest,
    Format,
    ReadOptions,
)
from cloudvista.schemas.pictures import AnimationOptions, PictureOptions
from cloudvista.schemas.views import MAX_RESOLUTION, MODEL_RANGES

__all__ = [
    "DELIMITERS",
    "MAX_RESOLUTION",
    "MODEL_RANGES",
    "AnimationOptions",
    "BatchOptions",
    "BatchRequest",
    "ContinuationRequest",
    "DatasetOptions",
    "DatasetRequest",
    "EvaluationOptions",
    "Format",
    "Model",
    "OpeningRequest",
    "PictureOptions",
    "ReadOptions",
    "Request",
    "explain",
    "narrow",
    "parse",
]
