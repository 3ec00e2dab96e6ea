import re

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score

from benchmarks.glyph_tables import clover
from cloudvista.clusters.groups import grid, links
from cloudvista.errors import InputError
from tests.summaries import grouped, normalized


@pytest.fixture(scope="module")
def leaves():
    values, codes = map(np.concatenate, zip(*clover(1211), strict=True))
    return normalized(values), codes


@pytest.mark.parametrize(("cell_size", "together"), [(0.125, 2), (0.025, 1), (None, 1)])
def test_the_clover_has_three_pairs_that_split_and_seven_outliers(leaves, cell_size, together):
    points, codes = leaves
    found = grouped(points, cell_size=cell_size).summary
    assert sorted(g.first_row for g in found.groups if g.outlier) == list(range(1204, 1211))
    assert adjusted_rand_score(codes[:-7] // together, found.sample_groups[:-7]) == 1


def test_iris_has_three_groups():
    iris = load_iris()
    found = grouped(normalized(iris.data), cell_size=0.1).summary
    assert len(found.groups) == 3
    assert adjusted_rand_score(iris.target, found.sample_groups) > 0.7


def test_the_figures_are_the_papers_formulas(leaves):
    points, weights = leaves[0], np.array([1, 2, 1, 0.5, 1, 1, 1])
    found = grouped(points, cell_size=0.016, components=3, weights=weights, parts=3).summary
    reduced, owners = PCA(3).fit_transform(points * weights), np.array(found.sample_groups)
    members = {g.group: np.flatnonzero(owners == g.group) for g in found.groups}
    offsets = {g: reduced - reduced[rows].mean(axis=0) for g, rows in members.items()}
    away = {g: np.linalg.norm(offset, axis=1) for g, offset in offsets.items()}
    spread = {g: np.mean(away[g][rows] ** 3) for g, rows in members.items()}
    thinnest = max(spread[g] / len(rows) for g, rows in members.items())
    longest = max(link.distance for group in found.groups for link in group.links)

    def distance(g, h):
        one, other = (members[a][away[b][members[a]].argmin()] for a, b in ((g, h), (h, g)))
        return np.linalg.norm((points[one] - points[other]) * weights)

    assert len(members) > 11
    for group in found.groups:
        g, own = group.group, points[members[group.group]]
        assert group.rows == len(own)
        assert group.spread == pytest.approx(spread[g], rel=1e-5)
        assert group.area == pytest.approx(spread[g] / sum(spread.values()), rel=1e-5)
        assert group.density == pytest.approx(1 - spread[g] / len(own) / thinnest, abs=1e-5)
        np.testing.assert_allclose(
            [group.center, group.deviation, group.min, group.max],
            [own.mean(axis=0), own.std(axis=0), own.min(axis=0), own.max(axis=0)],
            atol=1e-8,
        )
        nearest = sorted((distance(g, h), h) for h in members if h != g)[:10]
        np.testing.assert_allclose([(k.distance, k.group) for k in group.links], nearest, 1e-7)
        strengths = [1 - length / longest for length, _ in nearest]
        assert [link.strength for link in group.links] == pytest.approx(strengths, abs=1e-7)


def test_many_groups_still_get_ten_links_each(leaves, monkeypatch):
    whole = grouped(leaves[0], cell_size=0.008).summary.groups
    monkeypatch.setattr(links, "_MAX_VALUES", 1)
    some = grouped(leaves[0], cell_size=0.008).summary.groups
    assert len(some) > 21
    assert {len(group.links) for group in some} == {10}
    same = [a.links[0].distance == b.links[0].distance for a, b in zip(whole, some, strict=True)]
    assert np.mean(same) > 0.9


@pytest.mark.parametrize("axes", [1, 3, 12])
def test_maxima_are_the_cells_that_no_touching_cell_beats(axes):
    random = np.random.default_rng(axes)
    cells = np.unique(random.integers(0, 3 + 600 // axes**4, (400, axes)), axis=0).astype(float)
    counts = random.permutation(len(cells)) + 100
    touching = np.abs(cells[:, None] - cells).max(axis=2) <= 1
    expected = cells[(touching * counts).max(axis=1) == counts]
    found = grid.find_maxima(grid.Grid(cells, counts), 1000)
    assert sorted(found.cells.tolist()) == expected.tolist()


@pytest.mark.parametrize("cell_size", [0.1, 0.04])
def test_outliers_beyond_the_sample_get_groups_and_normal_tails_do_not(cell_size):
    points = np.random.default_rng(0).normal(0, [0.2, 0.2, 0.2, 0.2, 0.01], (200_000, 5))
    # Far out, very far out, and off the components' subspace.
    points[-3:] = [[2.4, 0, 0, 0, 0], [0, -1e30, 0, 0, 0], [0, 0, 0, 0, 0.9]]
    found = grouped(points, cell_size=cell_size, components=4, sample=50_000).summary
    small = {group.first_row: group.rows for group in found.groups if group.rows < 100}
    assert small == {199_997: 1, 199_998: 1, 199_999: 1}


def test_a_heavy_tail_yields_only_its_remotest_rows_and_says_so():
    points = np.random.default_rng(0).standard_cauchy((30_000, 3)) / 100
    found = grouped(points).summary
    assert sum(group.rows for group in found.groups) == 30_000
    assert len(found.groups) < 130
    assert "remote cells" in found.notices[0]


@pytest.mark.parametrize("sample", [None, 300])
def test_too_fine_a_grid_is_refused_with_a_size_that_works(sample):
    points = np.random.default_rng(0).uniform(-1, 1, (3000, 3))
    with pytest.raises(InputError, match="too fine") as refusal:
        grouped(points, cell_size=0.002, sample=sample)
    workable = float(re.search(r"Give ([\d.]+)", str(refusal.value))[1])
    assert 1 < len(grouped(points, cell_size=workable, sample=sample).summary.groups) <= 500


def test_a_task_gives_up_at_too_many_cells(monkeypatch):
    monkeypatch.setattr(grid, "_MAX_VALUES", 3000)
    points = np.random.default_rng(0).uniform(-1, 1, (5000, 2))
    points[:1000] = points[:1000].round()  # the sample shows only nine cells
    with pytest.raises(InputError, match=r"1,000 occupied cells\. Give 0\.04 "):
        grouped(points, cell_size=0.01, sample=1000, parts=2)


@pytest.mark.parametrize("shape", [(1, 2), (2, 2), (3, 50), (40, 400)])
@pytest.mark.parametrize("scale", [0, 1])
def test_any_table_has_defaults(shape, scale):
    found = grouped(scale * np.random.default_rng(0).uniform(-1, 1, shape)).summary
    assert sum(group.rows for group in found.groups) == shape[0]
    assert found.cell_size in found.cell_sizes
    assert all(0 <= group.density <= 1 and group.spread >= 0 for group in found.groups)


def test_an_outlier_in_the_sample_does_not_coarsen_the_default():
    random = np.random.default_rng(0)
    points = random.normal(random.choice([-1, -0.98], (2000, 2)), 0.002)
    points[0] = 1
    assert [g.outlier for g in grouped(points).summary.groups] == [False] * 4 + [True]


def test_a_weight_of_zero_hides_a_column():
    random = np.random.default_rng(0)
    points = random.normal(random.choice([-0.7, 0.7], (2000, 2)), 0.05)
    assert len(grouped(points, cell_size=0.1).summary.groups) == 4
    assert len(grouped(points, cell_size=0.1, weights=[1, 0]).summary.groups) == 2
