"""Column names: making them unique, and matching them as a person would."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from cloudvista.errors import InputError


def fold(name: str) -> str:
    """`name` without the differences of case, blanks and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts part-2 before part-10."""
    parts = re.split(r"([0-9]+)", text)
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if place % 2 else (0, part)
        for place, part in enumerate(parts)
    ] + [(-1, text)]


def unique_names(names: Sequence[str]) -> list[str]:
    """Trim the names. A blank one becomes c<position>, and a repeated one gains _2, _3, …"""
    trimmed = [
        " ".join(name.replace("\ufeff", "").split()) or f"c{place}"
        for place, name in enumerate(names, start=1)
    ]
    taken, seen, unique = set(trimmed), Counter[str](), []
    for name in trimmed:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}_{seen[name]}" in taken:
                seen[name] += 1
            name = f"{name}_{seen[name]}"
            taken.add(name)
        unique.append(name)
    return unique


def align(names: Sequence[str], known: Sequence[str]) -> list[str]:
    """Respell a file's unique `names` as in `known`, where they `fold` alike and unambiguously."""
    exact, present = set(known), set(names)
    if present <= exact:
        return list(names)
    free = [name for name in known if name not in present]
    uses = Counter(map(fold, [*free, *(name for name in names if name not in exact)]))
    spelling = {fold(name): name for name in free if uses[fold(name)] == 2}
    return [name if name in exact else spelling.get(fold(name), name) for name in names]


def match(wanted: str, names: Sequence[str], option: str, *, noun: str = "column") -> str:
    """The one of `names` that the user means by `wanted`."""
    if wanted in names:
        return wanted
    alike = [name for name in names if fold(name) == fold(wanted)]
    if len(alike) == 1:
        return alike[0]
    if alike:
        raise InputError(
            f"{wanted!r} in `{option}` could be any of {listing(alike)}. Spell it exactly."
        )
    close = difflib.get_close_matches(wanted, names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise InputError(
        f"There is no {noun} {wanted!r} (named in `{option}`).{hint} "
        f"The {noun}s are {listing(names, limit=30)}."
    )


def listing(items: Sequence[str], *, limit: int = 5) -> str:
    """A few of a user's names or values, quoted, for a message."""
    shown = ", ".join(repr(shorten(item)) for item in items[:limit])
    return shown + (f" and {len(items) - limit:,} more" if len(items) > limit else "")


def shorten(text: str, limit: int = 60) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def counted(number: int, noun: str) -> str:
    """As in '1 row' and '1,200 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
