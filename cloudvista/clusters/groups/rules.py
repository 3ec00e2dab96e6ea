"""A grouping as a document that stands alone, and that document at work."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.groups.space import Sites, Space
from cloudvista.model.columns import Columns
from cloudvista.model.normalization import Normalization
from cloudvista.model.reduction import apply_reduction
from cloudvista.schemas.summaries import GroupRule, Site


def make_rule(
    normalization: Normalization, space: Space, sites: Sites, numbers: NDArray[np.intp]
) -> GroupRule:
    listed = zip(numbers.tolist(), sites.places.tolist(), sites.reaches.tolist(), strict=True)
    normalization = normalization.without_missing_shares()
    fields = normalization.document()
    del fields["value_range"]  # that of a rule is always [-1, 1]
    fields |= {name: np.asarray(value).tolist() for name, value in vars(space).items()}
    fields["sites"] = [
        Site(group=group, place=place, reach=reach if np.isfinite(reach) else None)
        for group, place, reach in listed
    ]
    return GroupRule(format_version=normalization.format_version, **fields)


class Grouper:
    """Repeats the arithmetic of the passes that made the rule, so it finds the very same rows."""

    def __init__(self, rule: GroupRule) -> None:
        self._inputs = rule.inputs
        self._normalization = Normalization.of(rule)
        weights, mean = np.array([rule.weights, rule.mean])
        self._space = Space(weights, mean, np.array(rule.directions), rule.slack)
        reaches = [np.inf if site.reach is None else site.reach for site in rule.sites]
        self._sites = Sites(np.array([site.place for site in rule.sites]), np.array(reaches))
        self._numbers = np.array([site.group for site in rule.sites], np.int32)

    def label(self, columns: Mapping[str, NDArray[np.floating]]) -> NDArray[np.int32]:
        """The group of each row. `columns` holds the raw values of the rule's inputs."""
        values = [columns[name] for name in self._inputs]
        values = list(apply_reduction(self._normalization.reduction, Columns.of(values)))
        points = self._normalization.apply(np.stack(values, axis=1, dtype=np.float64))
        return self._numbers[self._sites.nearest(self._space.place(points))]
