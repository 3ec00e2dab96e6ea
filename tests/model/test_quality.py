import numpy as np
import pytest

from cloudvista.model.frames import Frame
from cloudvista.model.quality import Quality, error_rate, measure_frame


def frame(cells, classes, counts, out_of_area):
    return Frame(
        0, 5, None, sum(counts) + out_of_area, out_of_area, np.array(cells, int), counts, classes
    )


def test_the_measures_are_the_papers():
    # A corner covers 4 cells, the middle 9, and they share one. The right edge covers 6 and does
    # not wrap round; 3 of those are the middle's. Only the middle is mixed.
    found = measure_frame(frame([0, 12, 12, 14], np.array([0, 0, 1, 1]), [3, 1, 1, 1], 2))
    assert found == Quality(coverage=15 / 25, purity=2 / 3, out_of_area=2 / 8)


def test_a_frame_with_no_label_has_no_purity_and_an_empty_one_covers_nothing():
    assert measure_frame(frame([], None, [], 4)) == Quality(0, None, 1)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({(1, "b"): 5, (2, "a"): 5}, 0),
        ({(1, "a"): 5, (1, "b"): 4, (2, "a"): 4}, 5 / 13),  # the greedy match would get 8 wrong
        ({(1, "a"): 3, (2, "a"): 2, (3, "a"): 5}, 0.5),
    ],
)
def test_the_error_rate_is_that_of_the_best_one_to_one_matching(rows, expected):
    assert error_rate(rows) == pytest.approx(expected)
