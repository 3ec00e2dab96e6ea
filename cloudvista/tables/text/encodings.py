"""Guessing a text file's encoding from its first bytes."""

import codecs
import re

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What Windows and spreadsheets save in. Offering more only adds wrong guesses.
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950"),
]
_WESTERN_SIGNS = "°µ€£§©®±²³·½¼¾×–—‘’“”…\u00a0"
_WESTERN_LETTERS = "áàâäãåæçéèêëíîïñóôöõøúùûüßœ"


def guess_encoding(start: bytes) -> str:
    for mark, name in _BOMS.items():
        if start.startswith(mark):
            return name
    even, odd = start[:4096:2].count(0), start[1:4096:2].count(0)
    if abs(even - odd) > min(len(start), 4096) / 6:
        return "utf-16-be" if even > odd else "utf-16-le"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    faults = text.count("\ufffd") - start.count("\ufffd".encode())
    valid = len(text) - len(text.encode("ascii", "ignore")) - faults
    # Text in a code page is seldom valid UTF-8 by chance, so a few faults are stray bytes.
    return "utf-8" if valid >= 2 * faults else _guess_code_page(start)


def splits_at_newlines(encoding: str) -> bool:
    """Whether the text can be decoded from any byte that follows a newline byte."""
    stateful = encoding.startswith(("utf-16", "utf-32", "utf-7", "iso2022", "hz"))
    return not stateful and "\n".encode(encoding).endswith(b"\n")


def _guess_code_page(start: bytes) -> str:
    """A code page does not name itself, so this can be wrong. Digits read the same in all."""
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    words = dict.fromkeys(re.findall(rb"[^\n\r\t,;\"]+", start[: start.rfind(b"\n") + 1] or start))
    text = b" ".join([word for word in words if not word.isascii()][:500])
    western = text.decode("cp1252", "replace").lower()
    usual = all(char.isascii() or char in _WESTERN_SIGNS + _WESTERN_LETTERS for char in western)
    if usual and not re.search(rb"[\x80-\xff]{3}", text):
        return "cp1252"
    best = from_bytes(text, cp_isolation=_CODE_PAGES).best()
    return codecs.lookup(best.encoding).name if best else "cp1252"
