"""Tours: each is a function from a start to the alpha of every frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class TourStart:
    alpha: NDArray[np.float64]  # (columns,)
    alpha_range: tuple[float, float]
    frames: int
    step: float
    random: np.random.Generator


def start_tour(
    alpha: Sequence[float] | None,
    *,
    columns: int,
    alpha_range: tuple[float, float],
    frames: int,
    step: float,
    seed: int,
    steps_taken: int = 0,
) -> TourStart:
    """Start from `alpha`, or from a random one.

    The start and the walk draw from separate streams, so a random start that is passed back as
    `alpha` replays the same tour. With `steps_taken`, the walk goes on from that step.
    """
    start_seed, walk_seed = np.random.SeedSequence(seed).spawn(2)
    for_start = np.random.Generator(np.random.PCG64(start_seed))
    # A step draws one 64-bit number per column.
    for_walk = np.random.Generator(np.random.PCG64(walk_seed).advance(steps_taken * columns))
    first = for_start.uniform(*alpha_range, columns) if alpha is None else np.array(alpha, float)
    return TourStart(first, alpha_range, frames, step, for_walk)


def randgen(start: TourStart) -> NDArray[np.float64]:
    """Chen's RandGen (eq. 10): each alpha moves by +step or -step and stops at the bounds.

    Returns shape (frames, columns).
    """
    alphas = np.empty((start.frames, len(start.alpha)))
    alphas[0] = start.alpha
    for frame in range(1, start.frames):
        moves = np.where(start.random.random(len(start.alpha)) < 0.5, -start.step, start.step)
        alphas[frame] = np.clip(alphas[frame - 1] + moves, *start.alpha_range)
    return alphas


TOURS: dict[str, Callable[[TourStart], NDArray[np.float64]]] = {"randgen": randgen}
