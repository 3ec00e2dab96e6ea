"""/v1/batches"""

from fastapi import Request

from cloudvista.operations.batches import BATCHES, Batch
from cloudvista.schemas import BatchRequest, ContinuationRequest, OpeningRequest, parse
from cloudvista.service.http import bodies
from cloudvista.service.http.lifecycle import KindRoutes, Posted, Running

routes = KindRoutes(BATCHES)
router = routes.router

_BODY = {
    "application/json": {
        "schema": bodies.one_of(BatchRequest, ContinuationRequest, OpeningRequest),
        "example": {"dataset": "DATASET_ID", "seed": 0, "frames": 100},
    }
}


@routes.post(_BODY)
async def create_batch(request: Request, service: Running, post: Posted) -> Batch:
    """Make a batch of a `dataset`, continue one with `after`, or open a folder as `source`."""
    fields = await bodies.json_object(request)
    jobs = service.batches
    if "after" in fields:
        record = await post.submit(jobs.continue_after, parse(ContinuationRequest, fields))
    elif "source" in fields:
        record = await post.submit(jobs.open_folder, parse(OpeningRequest, fields))
    else:
        record = await post.submit(jobs.submit, parse(BatchRequest, fields))
    return (await post.answer(jobs.records, record)).resource


routes.add_result_routes()
