"""The pass that tries a labeling's types on the values that they may not hold."""

from cloudvista.passes.task_progress import Report, TaskProgress
from cloudvista.tables.output.checks import Checks, Doubt, check_split
from cloudvista.tables.scan.splits import Split


def check_share(checks: Checks, splits: list[Split], report: Report) -> set[Doubt]:
    progress = TaskProgress(report, sum(len(split.rows) for split in splits))
    followed = progress.follow(splits, lambda split: len(split.rows))
    return {doubt for split in followed for doubt in check_split(checks, split)}
