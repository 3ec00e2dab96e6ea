"""Numbers as people read them."""


def readable(value: float, digits: int) -> str:
    """`value` to so many significant digits, with no exponent unless it is tiny or huge."""
    text = f"{value:.{digits}g}"
    large = "e+" in text or abs(value) >= 1e4
    return f"{value:,.0f}" if large and abs(value) < 1e13 else text
