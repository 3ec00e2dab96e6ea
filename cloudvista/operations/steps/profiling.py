"""Profiling an open table: the passes, the preparing, and the fit of bounds and components."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from cloudvista.errors import InputError
from cloudvista.model.bounds import Bounds
from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.reduction import fit_reduction, reduce_vectors
from cloudvista.model.scaling import fit_scaling
from cloudvista.model.transforms import fit_rank
from cloudvista.operations.steps.conversion import Opened
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.outliers import outlier_pass
from cloudvista.passes.profile import profile_pass
from cloudvista.runners.engine import Engine
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions
from cloudvista.schemas.transforms import Transform
from cloudvista.tables.names import listing
from cloudvista.tables.preparation import notices
from cloudvista.tables.preparation.findings import Findings, examine
from cloudvista.tables.preparation.heavy_tails import clip_to
from cloudvista.tables.profile.column_stats import ColumnStats, StatsPlan
from cloudvista.tables.profile.measures import Drawn, Measures, draw, sample_share
from cloudvista.tables.scan.blocks import Scan
from cloudvista.tables.scan.selection import Choice, choose
from cloudvista.tables.schema.cells import Cells
from cloudvista.tables.schema.columns import Column


@dataclass(frozen=True, eq=False)
class Profiled:
    choice: Choice
    measures: Measures  # of the chosen columns
    components: Measures | None  # of the axes, if those are reduced
    done: list[str]  # notices of the preparing
    advice: list[str]  # of what preparing would do


class Profiler:
    def __init__(
        self, engine: Engine, opened: Opened, options: DatasetOptions, progress: Progress
    ) -> None:
        self._engine, self._options, self._progress = engine, options, progress
        self._table, self._schema = opened.table, opened.schema

    def profile(self) -> Profiled:
        options = self._options
        choice, drawn = self._first_pass(choose(self._schema, options))
        findings = examine(
            choice, drawn.stats.moments, drawn.sample.values, self._schema.conventions, options
        )
        auto = options.prepare == "auto"
        said = list(notices.sentinel_notices(findings, drawn, applied=auto))
        said += notices.flat_curve_notices(choice.transforms, drawn)
        if not auto:
            measures = self._fit(choice, drawn)
            said += notices.advice(findings, measures)
            return Profiled(*self._reduce(choice, measures, Findings()), [], said)

        choice, drawn = self._prepared(findings.applied_to(choice), drawn)
        measures = self._fit(choice, drawn)
        clips = _clips(choice, measures, findings)
        if clips:
            findings = replace(findings, curves=findings.curves | clips)
            choice = replace(choice, transforms=choice.transforms | clips)
            measures = self._fit(choice, drawn)
        said += notices.applied_notices(findings)
        said += notices.squeeze_notices(measures, set())
        return Profiled(*self._reduce(choice, measures, findings), said, [])

    def _first_pass(self, choice: Choice) -> tuple[Choice, Drawn]:
        stats = self._run(self._plan(choice))
        while empty := _empty_columns(choice, stats):
            kept = [at for at, name in enumerate(choice.selection.names) if name not in empty]
            choice, stats = choice.without_empty(empty, self._options), stats.select(kept)
            if not stats.usable:  # the empty columns had every row dropped as incomplete
                stats = self._run(self._plan(choice))
        return choice, draw(self._run, self._plan(choice), stats)

    def _prepared(self, choice: Choice, drawn: Drawn) -> tuple[Choice, Drawn]:
        """The rows are read again only if other values or other rows now count."""
        selection, missing = choice.selection, drawn.stats.missing
        place = {name: at for at, name in enumerate(drawn.names)}
        kept = [place[name] for name in selection.names]
        if selection.drop_incomplete:
            same_rows = missing[kept].sum() == missing.sum()
        else:
            same_rows = len(kept) == len(missing) or not missing[kept].all()
        if selection.sentinels or not same_rows:
            return self._first_pass(choice)
        return choice, drawn.select(kept)

    def _fit(self, choice: Choice, drawn: Drawn) -> Measures:
        selection, moments = choice.selection, drawn.stats.moments
        transforms: dict[int, Transform] = {}
        for place, name in enumerate(drawn.names):
            transform = choice.transforms.get(name, Transform())
            if transform.kind == "rank":
                ends = moments[place].lowest, moments[place].highest
                transform = fit_rank(drawn.sample.values[:, place], *ends)
            if transform.kind != "none" or name in selection.sentinels:
                missing = selection.sentinels.get(name, [])
                transforms[place] = transform.model_copy(update={"missing": missing})

        def count_outside(limits: Mapping[int, Bounds]) -> int:
            reading = Reading(self._engine, self._table, selection)
            return reading.run(outlier_pass(selection, limits), self._progress)

        names = enumerate(drawn.names)
        scaling = fit_scaling(
            self._options.bounds,
            moments,
            drawn.sample,
            given={at: Bounds(*choice.bounds[name]) for at, name in names if name in choice.bounds},
            transforms=transforms,
            count_outside=count_outside,
        )
        named = {drawn.names[place]: transform for place, transform in transforms.items()}
        return Measures(**vars(drawn), scaling=scaling, transforms=named)

    def _reduce(
        self, choice: Choice, measures: Measures, findings: Findings
    ) -> tuple[Choice, Measures, Measures | None]:
        selection, sample = choice.selection, measures.sample.values
        inputs = measures.normalization(selection)
        if self._options.reduce:
            kept, reduction = [], fit_reduction(sample, inputs, self._options.reduce)
        elif findings.vectors:
            kept = [column.name for column in selection.dimensions if not findings.reduces(column)]
            vectors = inputs.select(range(len(kept), len(inputs.columns)))
            reduction = reduce_vectors(sample[:, len(kept) :], vectors, kept)
        else:
            return choice, measures, None
        choice = replace(choice, selection=replace(selection, reduction=reduction))
        plan = replace(self._plan(choice), label_candidates=())
        axes = replace(
            choice,
            bounds={name: pair for name, pair in choice.bounds.items() if name in kept},
            transforms={name: one for name, one in choice.transforms.items() if name in kept},
        )
        return choice, measures, self._fit(axes, draw(self._run, plan, self._run(plan)))

    def _plan(self, choice: Choice) -> StatsPlan:
        scan = Scan(self._table.fields, self._table.numbers, choice.selection)
        share, deviations = sample_share(scan, self._table.rows), self._options.bounds == "standard"
        return StatsPlan(scan, share, deviations, self._label_candidates(choice))

    def _run(self, plan: StatsPlan) -> ColumnStats:
        reading = Reading(self._engine, self._table, plan.scan.selection)
        return reading.run(profile_pass(plan), self._progress)

    def _label_candidates(self, choice: Choice) -> list[Column]:
        """The skipped text columns that have few enough values in the first rows to be a label."""
        blocks = [Cells(block, self._schema.numbers) for block in self._schema.head]
        return [
            column
            for column in self._schema.columns
            if column.kind == "text"
            and column.name in choice.skipped
            and len({name for cells in blocks for name in cells.names(column).names.to_pylist()})
            <= MAX_CLASSES
        ]


def _clips(choice: Choice, measures: Measures, findings: Findings) -> dict[str, Transform]:
    """For the columns whose far values are too many to leave out of the picture."""
    columns, settled = choice.selection.dimensions, {*choice.transforms, *choice.bounds}
    return {
        columns[place].name: clip_to(ordinary)
        for place, ordinary in measures.scaling.squeezed.items()
        if columns[place].name not in settled and not findings.reduces(columns[place])
    }


def _empty_columns(choice: Choice, stats: ColumnStats) -> list[str]:
    """The dimensions with no value at all. A table with no usable row is refused."""
    if not stats.matching and choice.selection.within:
        raise InputError(
            "No row lies in that cluster, so the selection is empty. Choose another, or draw its "
            "region over some rows."
        )
    if not stats.matching:
        raise InputError("No row passes `where`, so the table is empty. Loosen the filter.")
    names = choice.selection.names
    empty = [
        name for name, count in zip(names, stats.missing, strict=True) if count == stats.matching
    ]
    if not empty and not stats.usable:
        worst = [names[place] for place in (-stats.missing).argsort(kind="stable")[:3]]
        raise InputError(
            "Every row lacks some value, so dropping them leaves the table empty. Set `missing` "
            f"to mean, or `exclude` the emptiest columns, such as {listing(worst)}."
        )
    return empty
