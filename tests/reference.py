"""Normalization, projection and binning in plain float64, independent of the kernel.

On the display [-1, 1]², column = floor((u + 1) * R / 2) and row = floor((1 - v) * R / 2), both at
most R - 1, and the cell is row * R + column.
"""

import numpy as np


def normalize(values, lower, upper, fill, value_range):
    values = np.where(np.isfinite(values), values, fill)
    lower, upper = np.array(lower), np.array(upper)
    span = np.where(upper > lower, upper - lower, 1.0)
    unit = np.where(upper > lower, (values - lower) / span, 0.5)
    return value_range[0] + (value_range[1] - value_range[0]) * unit


def project(points, view):
    """u and v of each row under a view with the attributes alpha, theta, zoom and center."""
    weighted = points * view.alpha
    u = view.zoom * (weighted @ np.cos(view.theta) - view.center[0])
    v = view.zoom * (weighted @ np.sin(view.theta) - view.center[1])
    return u, v


def cells(points, view, resolution, nudge=0.0):
    """Each row's cell, or resolution² if it is out of area."""
    u, v = (axis + nudge for axis in project(points, view))
    column = np.minimum(np.floor((u + 1) * resolution / 2), resolution - 1)
    row = np.minimum(np.floor((1 - v) * resolution / 2), resolution - 1)
    inside = (np.abs(u) <= 1) & (np.abs(v) <= 1)
    return np.where(inside, row * resolution + column, resolution**2).astype(np.int64)


def assert_counts_match(frame, points):
    """The frame's counts are the reference's, but for rows within rounding of a cell's edge."""
    size, rounding = frame.resolution, 2e-6 * max(1.0, frame.view.zoom)
    expected = np.bincount(cells(points, frame.view, size), minlength=size**2 + 1)
    found = np.append(frame.dense(), frame.out_of_area)
    on_edge = cells(points, frame.view, size, -rounding) != cells(
        points, frame.view, size, rounding
    )
    assert found.sum() == frame.rows == len(points)
    assert np.abs(found - expected).sum() <= 2 * on_edge.sum()


def clusters(rows, columns, *, classes=4, seed=0):
    """A Gaussian mixture as a dict of columns x0, x1, … and a `kind` of names."""
    random = np.random.default_rng(seed)
    codes = random.integers(classes, size=rows)
    values = random.normal(size=(classes, columns))[codes] * 3 + random.normal(size=(rows, columns))
    named = {f"x{place}": column for place, column in enumerate(values.T)}
    return named | {"kind": np.char.add("k", codes.astype(str))}
