"""/v1/labelings"""

from typing import Annotated

from fastapi import Depends, Query, Request, Response

from cloudvista.operations.labelings import LABELINGS
from cloudvista.render import frame_stream
from cloudvista.schemas.maps import MAX_CLUSTER, ClusterMap
from cloudvista.service.http.delivery import PARQUET, gives, immutable
from cloudvista.service.http.lifecycle import KindRoutes, Running
from cloudvista.store import downloads
from cloudvista.store.labelings import Snapshots, StoredLabeling, Summary

routes = KindRoutes(LABELINGS)
router = routes.router


def _stored(id: str, service: Running) -> StoredLabeling:
    return service.results[LABELINGS.plural].stored(id)


Stored = Annotated[StoredLabeling, Depends(_stored)]
Cluster = Annotated[
    int | None, Query(ge=0, le=MAX_CLUSTER, description="Only this cluster; 0 is the outliers.")
]
Node = Annotated[
    int, Query(ge=0, description="A map of the tree, in the order in which they apply.")
]


routes.add_create_route(
    LABELINGS, "Label every row of a dataset by a ClusterMap, or by one that is searched for."
)
routes.add_result_routes()


@router.get("/{id}/summary")
def get_labeling_summary(labeling: Stored) -> Summary:
    """Each cluster's size and what sets it apart, and warnings about each map."""
    return labeling.summary


@router.get("/{id}/map", response_model_exclude_none=True)
def get_labeling_map(labeling: Stored) -> ClusterMap:
    """The tree that gave the labels: the grown one if adaptive, the found one if automatic."""
    return labeling.map()


@router.get("/{id}/map.png", response_class=Response, responses=gives("image/png"))
async def get_map_picture(request: Request, labeling: Stored, node: Node = 0) -> Response:
    return await immutable(request, "image/png", lambda: labeling.picture(node))


@router.get("/{id}/snapshots", response_model_exclude_none=True)
def get_snapshots(labeling: Stored, node: Node = 0) -> Snapshots:
    """One map of an adaptive labeling, as it grew on ever more of the rows."""
    return Snapshots(labeling.snapshots(node))


@router.get(
    "/{id}/snapshots/frames", response_class=Response, responses=gives(frame_stream.MEDIA_TYPE)
)
async def stream_snapshots(request: Request, labeling: Stored, node: Node = 0) -> Response:
    """The density of each snapshot, as a frame stream."""
    return await immutable(
        request,
        frame_stream.MEDIA_TYPE,
        lambda: downloads.snapshot_stream(labeling, node),
        compressible=True,
    )


@router.get("/{id}/labels.csv", response_class=Response, responses=gives("text/csv"))
async def get_labels_csv(request: Request, labeling: Stored, cluster: Cluster = None) -> Response:
    """The labelled rows in the input's order. No text in it runs as a spreadsheet's formula."""
    labeling.check_cluster(cluster)
    chunks = ([data] for data in downloads.as_csv(labeling, cluster))
    reply = await immutable(request, "text/csv", lambda: chunks, compressible=True)
    return _attached(reply, cluster, "csv")


@router.get("/{id}/labels.parquet", response_class=Response, responses=gives(PARQUET))
async def get_labels_parquet(
    request: Request,
    labeling: Stored,
    cluster: Cluster = None,
    bare: Annotated[bool, Query(description="Only `row` and `cluster`.")] = False,
) -> Response:
    """The labelled rows in the input's order, as one file."""
    labeling.check_cluster(cluster)
    chunks = ([data] for data in downloads.as_parquet(labeling, cluster, bare=bare))
    return _attached(await immutable(request, PARQUET, lambda: chunks), cluster, "parquet")


def _attached(reply: Response, cluster: int | None, suffix: str) -> Response:
    name = "labels" if cluster is None else f"cluster-{cluster}"
    reply.headers["Content-Disposition"] = f'attachment; filename="{name}.{suffix}"'
    return reply
