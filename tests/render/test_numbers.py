import pytest

from cloudvista.render.numbers import readable


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.12345, "0.123"),
        (1680.4, "1,680"),
        (-72420.0, "-72,420"),
        (2e20, "2e+20"),
        (1e-9, "1e-09"),
    ],
)
def test_only_a_tiny_or_a_huge_number_gets_an_exponent(value, text):
    assert readable(value, 3) == text
