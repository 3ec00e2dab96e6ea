"""The brackets of JSON text, found without parsing it, since parsers recurse into them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_QUOTE, _COMMA = b'",'
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
_MARKS = np.isin(np.arange(256), list(b'[]{}",'))
_NO_BRACKETS = bytes(set(range(256)) - set(b'[]{}"'))


@dataclass(frozen=True, eq=False)
class Structure:
    """The brackets and commas outside strings."""

    places: NDArray[np.intp]
    depths: NDArray[np.int32]  # just after each
    commas: NDArray[np.bool_]


def structure_of(data: bytes) -> Structure:
    """`data` must start outside a string."""
    content = np.frombuffer(_without_escapes(data), np.uint8)
    places = np.flatnonzero(_MARKS[content])
    quotes = content[places] == _QUOTE
    places = places[~(np.logical_xor.accumulate(quotes) | quotes)]
    marks = content[places]
    return Structure(places, np.cumsum(_STEPS[marks], dtype=np.int32), marks == _COMMA)


def deepest(data: bytes) -> int:
    brackets = _without_escapes(data).translate(None, _NO_BRACKETS).replace(b'""', b"")
    return int(structure_of(brackets).depths.max(initial=0))


def _without_escapes(data: bytes) -> bytes:
    return data.replace(b"\\\\", b"__").replace(b'\\"', b"__") if b"\\" in data else data
