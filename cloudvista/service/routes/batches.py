"""/v1/batches"""

from fastapi import Request

from cloudvista.schemas import BatchRequest, ContinuationRequest, OpeningRequest, parse
from cloudvista.service.resources import Batch
from cloudvista.service.routes import bodies
from cloudvista.service.routes.lifecycle import Kind, Posted, Running

kind = Kind("batches", "batch", Batch, lambda service: service.batches)
router = kind.router

_BODY = {
    "application/json": {
        "schema": bodies.one_of(BatchRequest, ContinuationRequest, OpeningRequest),
        "example": {"dataset": "DATASET_ID", "seed": 0, "frames": 100},
    }
}


@kind.post(_BODY)
async def create_batch(request: Request, service: Running, post: Posted) -> Batch:
    """Make a batch of a `dataset`, continue one with `after`, or open a folder as `source`."""
    fields = await bodies.json_object(request)
    asked: BatchRequest | ContinuationRequest | OpeningRequest
    if "after" in fields:
        asked = parse(ContinuationRequest, fields)
    elif "source" in fields:
        asked = parse(OpeningRequest, fields)
    else:
        asked = parse(BatchRequest, fields)
    record = await post.submit(service.batches.submit, asked)
    return (await post.answer(service.batches.records, record)).resource


kind.add_result_routes()
