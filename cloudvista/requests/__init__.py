"""One model per request. The command line, the jobs, REST and Python all validate through these."""

from cloudvista.requests.base import Model, Request, explain, narrow, parse
from cloudvista.requests.batches import (
    BatchOptions,
    BatchRequest,
    ContinuationRequest,
    EvaluationOptions,
    OpeningRequest,
)
from cloudvista.requests.datasets import (
    DELIMITERS,
    DatasetOptions,
    DatasetRequest,
    Format,
    ReadOptions,
)
from cloudvista.requests.pictures import AnimationOptions, PictureOptions
from cloudvista.requests.views import MAX_RESOLUTION, MODEL_RANGES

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
