"""The steps from a sample and passes over all rows to groups."""

import operator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cloudvista.clusters.chunks import RunPass
from cloudvista.clusters.groups.cell_sizes import CellSizes
from cloudvista.clusters.groups.grid import Maxima, count_cells, find_maxima, merge_grids
from cloudvista.clusters.groups.kmeans import sum_offsets
from cloudvista.clusters.groups.links import choose_pairs
from cloudvista.clusters.groups.measures import describe, measure
from cloudvista.clusters.groups.rules import make_rule
from cloudvista.clusters.groups.seeds import first_sites
from cloudvista.clusters.groups.space import Fit, Floats, Sites, fit_space
from cloudvista.clusters.groups.summary import GroupSummary
from cloudvista.errors import InputError
from cloudvista.model.normalization import Normalization
from cloudvista.schemas.summaries import GroupOptions, GroupRule


@dataclass(frozen=True)
class FoundGroups:
    summary: GroupSummary
    rule: GroupRule


def plan_grid(sample: Floats, rows: int, weights: Floats, options: GroupOptions) -> CellSizes:
    """Fit the components, and refuse what the sample alone shows cannot work."""
    if options.components and options.components > len(weights):
        raise InputError(
            f"`components` asks for {options.components} components of {len(weights)} columns. "
            f"Ask for {len(weights)} at most."
        )
    if weights.max() < 1e-6:
        raise InputError("`weights` leaves no column to group by. Raise one above 0.000001.")
    fit = fit_space(sample, weights, options.components)
    sizing = CellSizes(fit, fit.space.place(sample), rows)
    if options.cell_size:
        sizing.check(options.cell_size)
    return sizing


def find_groups(
    sizing: CellSizes, normalization: Normalization, options: GroupOptions, run_pass: RunPass
) -> FoundGroups:
    fit, space = sizing.fit, sizing.fit.space
    cell_size, maxima = _maxima(sizing, options.cell_size, run_pass)
    sites, crowded_out = first_sites(maxima, sizing, cell_size)
    sites, centroids = _move_sites(fit, sites, options.iterations, run_pass)
    pairs = choose_pairs(centroids, len(normalization.columns))
    task = partial(measure, space, sites, centroids, pairs)
    found = run_pass("Measuring the groups", task, operator.add)
    numbers = np.lexsort([found.first, -found.rows]).argsort() + 1
    notice = (
        f"{crowded_out:,} remote cells have no group of their own, since only the remotest get "
        "one. Their rows belong to the nearest group."
    )
    summary = GroupSummary(
        rows=int(found.rows.sum()),
        columns=normalization.columns,
        lower=normalization.lower,
        upper=normalization.upper,
        weights=space.weights.tolist(),
        cell_size=cell_size,
        cell_sizes=sorted({*sizing.steps, cell_size}, reverse=True),
        components=space.directions.shape[1],
        explained=fit.explained,
        plane=fit.plane.tolist(),
        groups=describe(found, pairs, space.weights, numbers),
        sample_groups=numbers[sites.nearest(sizing.places)].tolist(),
        notices=[notice] if crowded_out else [],
        transforms=normalization.transforms,
    )
    return FoundGroups(summary, make_rule(normalization, space, sites, numbers))


def _maxima(sizing: CellSizes, asked: float | None, run_pass: RunPass) -> tuple[float, Maxima]:
    """All rows may prove a size too fine that the sample let pass. Then one that works is found."""
    size, fit = asked or sizing.start(), sizing.fit
    while True:
        grid = run_pass(
            "Counting the cells", partial(count_cells, fit, size), partial(merge_grids, fit)
        )
        maxima = find_maxima(grid, sizing.max_groups) if grid else None
        if maxima:
            if asked and size != asked:
                raise sizing.refusal(asked, size)
            return size, maxima
        if size == 1:
            raise InputError(
                "The rows are too scattered for any `cell_size`. Give fewer `components`, or set "
                "`bounds` to minmax."
            )
        size = float(f"{sizing.coarser(size, grid):.6g}")


def _move_sites(fit: Fit, sites: Sites, rounds: int, run_pass: RunPass) -> tuple[Sites, Floats]:
    """The sites that divided the rows last, less the empty ones, and their rows' centroids."""
    while True:
        sums = run_pass("Moving the centres", partial(sum_offsets, fit, sites), operator.add)
        held = sums.rows > 0
        rounds -= 1
        centroids = sums.centroids(fit, sites)[held]
        sites = Sites(sites.places[held], sites.reaches[held])
        moved = np.where(np.isinf(sites.reaches)[:, None], centroids, sites.places)
        if not rounds or np.abs(moved - sites.places).max() < 1e-4 * fit.extent:
            return sites, np.ascontiguousarray(centroids[:, :-1])
        sites = replace(sites, places=moved)
