"""A grouping as a document that stands alone, and that document at work."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.groups.space import Sites, Space
from cloudvista.clusters.maps.normalization import normalization_of, reduction_of
from cloudvista.clusters.maps.trees import Scale
from cloudvista.schemas import MODEL_RANGES
from cloudvista.schemas.summaries import RULE_VERSION, GroupRule, Site


def make_rule(scale: Scale, space: Space, sites: Sites, numbers: NDArray[np.intp]) -> GroupRule:
    listed = zip(numbers.tolist(), sites.places.tolist(), sites.reaches.tolist(), strict=True)
    fields = {name: value for name, value in vars(scale).items() if name != "value_range"}
    fields |= {name: np.asarray(value).tolist() for name, value in vars(space).items()}
    fields["sites"] = [
        Site(group=group, place=place, reach=reach if np.isfinite(reach) else None)
        for group, place, reach in listed
    ]
    return GroupRule(format_version=RULE_VERSION, **fields)


class Grouper:
    """Repeats the arithmetic of the passes that made the rule, so it finds the very same rows."""

    def __init__(self, rule: GroupRule) -> None:
        self._inputs = rule.inputs
        self._normalization = normalization_of(rule, MODEL_RANGES["vista"])
        self._reduction = reduction_of(rule.reduction)
        weights, mean = np.array([rule.weights, rule.mean])
        self._space = Space(weights, mean, np.array(rule.directions), rule.slack)
        reaches = [np.inf if site.reach is None else site.reach for site in rule.sites]
        self._sites = Sites(np.array([site.place for site in rule.sites]), np.array(reaches))
        self._numbers = np.array([site.group for site in rule.sites], np.int32)

    def label(self, columns: Mapping[str, NDArray[np.floating]]) -> NDArray[np.int32]:
        """The group of each row. `columns` holds the raw values of the rule's inputs."""
        values = [columns[name] for name in self._inputs]
        values = self._reduction.apply(values) if self._reduction else values
        points = self._normalization.apply(np.stack(values, axis=1, dtype=np.float64))
        return self._numbers[self._sites.nearest(self._space.place(points))]
