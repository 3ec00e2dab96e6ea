"""Colouring a dataset's sample by an algorithm's clusters, or by landmark rows."""

from pydantic import BaseModel, Field

from cloudvista.clusters.colorings import algorithm_codes, nearest
from cloudvista.errors import InputError
from cloudvista.runners.progress import Progress
from cloudvista.schemas.colorings import ColoringOptions
from cloudvista.service.jobs.datasets import DatasetJobs
from cloudvista.tables.scan.blocks import read_rows


class Coloring(BaseModel):
    classes: list[str]
    codes: list[int] = Field(description="For each row of the sample, its place in `classes`.")
    landmarks: list[list[float]] = Field(description="The landmark rows, normalized.")


def color_sample(datasets: DatasetJobs, id: str, options: ColoringOptions) -> Coloring:
    dataset = datasets.stored(id)
    sample = dataset.normalized_sample(options.model)
    if options.method != "landmarks":
        classes, codes = algorithm_codes(sample, options)
        return Coloring(classes=classes, codes=codes.tolist(), landmarks=[])
    rows = list(dict.fromkeys(options.rows))
    if not rows:
        raise InputError("There is no landmark. Give the positions of some rows in `rows`.")
    reading = datasets.session.open(dataset.description, Progress())
    values = read_rows(reading.scan, reading.table, rows)
    points = dataset.description.normalization.for_model(options.model).apply(values)
    return Coloring(
        classes=[f"row {row}" for row in rows],
        codes=nearest(points, sample.values).tolist(),
        landmarks=points.tolist(),
    )
