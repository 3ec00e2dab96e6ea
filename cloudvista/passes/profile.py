"""The profile pass: each column's sums and range, the classes, and the rows of the sample."""

from functools import partial

from cloudvista.passes.rows import RowPass
from cloudvista.tables.profile.column_stats import ColumnStats, StatsPlan, collect_stats


def profile_pass(plan: StatsPlan) -> RowPass[ColumnStats]:
    merge = partial(ColumnStats.merge, plan=plan)
    return RowPass(partial(collect_stats, plan), merge, also=plan.label_candidates)
