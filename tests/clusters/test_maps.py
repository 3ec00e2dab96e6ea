import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from cloudvista import refine_map
from cloudvista.clusters.maps.labeller import Labeller
from cloudvista.clusters.maps.outlines import trace
from cloudvista.clusters.maps.raster import rasterize
from cloudvista.clusters.maps.trees import as_map
from cloudvista.errors import InputError
from tests.maps import box, flat_map, owners


def labels(map, **columns):
    values = {name: np.array(column, float) for name, column in columns.items()}
    return Labeller(as_map(map)).label(values).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_a_cell_belongs_to_the_last_region_that_holds_its_centre(seed):
    random = np.random.default_rng(seed)
    regions = [(c, random.uniform(-1.4, 1.4, (3 + 2 * c, 2)).tolist()) for c in (1, 2, 0, 3)]
    map = flat_map(*regions, resolution=37)
    np.testing.assert_array_equal(rasterize(as_map(map).regions, 37), owners(map["regions"], 37))


def test_regions_that_share_an_edge_through_centres_share_no_cell_and_miss_none():
    left, right = box(-1, -1, 0, 1), box(0, -1, 1, 1)
    for regions in [((1, left), (2, right)), ((2, right), (1, left))]:
        assert rasterize(as_map(flat_map(*regions)).regions, 3).tolist() == [[1, 2, 2]] * 3


@given(st.integers(1, 12).flatmap(lambda n: arrays(int, (n, n), elements=st.integers(0, 3))))
def test_traced_regions_give_back_exactly_the_cells(grid):
    np.testing.assert_array_equal(rasterize(trace(grid), len(grid)), grid)


def test_the_smallest_map_labels_and_fills_with_the_middle():
    map = flat_map((1, [[-0.5, -0.5], [0.5, -0.5], [0, 0.5]]), lower=[0, 0], resolution=688)
    assert labels(map, a=[0.5, 0.9, np.nan, 7], b=[0.5, 0.9, 0.4, 0.5]) == [1, 0, 1, 0]


def test_a_child_subdivides_its_cluster_and_leaves_the_rest_as_they_were():
    parent = flat_map((1, box(-1, -1, 0, 1)), (4, box(0, -1, 0.5, 1)))
    upper = flat_map((1, box(-1, 0, 1, 1)), columns=("a", "c"))
    nested = refine_map(upper, 1, flat_map((9, box(-1, 0.5, 1, 1)), columns=("a", "c")))
    tree = refine_map(refine_map(parent, 1, nested), 0, upper)
    a, c = [-0.5, -0.5, -0.5, 0.2, 0.8, 0.8], [-0.5, 0.2, 0.8, 0.8, 0.8, -0.5]
    assert labels(tree, a=a, b=[0] * 6, c=c) == [1, 5, 6, 4, 7, 0]
    with pytest.raises(InputError, match=r"no cluster 2\. Give one of 0, 1, 4"):
        refine_map(parent, 2, upper)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3, "regions": "anything"}, "version is 3.* Upgrade"),
        ({"regions": [{"cluster": 1, "polygon": [[0, 0], [1, 1]]}]}, r"regions\[0\].*degenerate"),
        ({"regions": [{"cluster": 1, "polygon": [[0, 0], [0.1, 0.3], [0.2, 0.6]]}]}, "no area"),
        ({"regions": [{"cluster": 1, "polygon": []}]}, "degenerate"),
        ({"regions": [{"cluster": -1, "polygon": box(0, 0, 1, 1)}]}, "greater than or equal to 0"),
        ({"regions": [{"cluster": 1, "polygon": box(0, 0, 1, np.nan)}]}, "polygon"),
        ({"regions": [{"polygon": box(0, 0, 1, 1)}]}, r"lacks regions\[0\].cluster"),
        ({"lower": [0]}, "lower has 1 values for 2 columns"),
        ({"lower": [2, 0]}, "lower bound of 'a' is above"),
        ({"resolution": 10**6}, "resolution"),
        ({"view": {"alpha": [1], "theta": [0], "zoom": 1}}, "alpha has 1 values for 2"),
        ({"children": [{"cluster": 7, "map": flat_map()}]}, "refines cluster 7"),
        ({"regoins": []}, "unknown field 'regoins'"),
    ],
)
def test_a_bad_map_is_refused_with_the_place_and_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        as_map(flat_map((1, box(0, 0, 1, 1))) | change)
