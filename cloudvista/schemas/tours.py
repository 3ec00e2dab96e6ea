"""The table of tours. Each is the function of the same name in model/tours/functions.py."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal


@dataclass(frozen=True)
class TourTraits:
    option: str | None = None  # the field of BatchOptions that only this tour reads
    needs_option: bool = False  # if so, giving the option also chooses the tour
    continues: bool = True  # whether a later batch can go on from its last view
    searches: bool = False  # whether it optimizes its views, which takes seconds


TOURS = {
    "randgen": TourTraits(),
    "arr": TourTraits("beta"),
    "addr": TourTraits("dimension"),
    "path": TourTraits("views", needs_option=True, continues=False),
    "grand": TourTraits(),
    "guided": TourTraits("index", continues=False, searches=True),
}

if TYPE_CHECKING:
    TourName = str
else:
    TourName = Literal[*TOURS]
