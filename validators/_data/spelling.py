"""A parameter's value as a person would write it, and exactly."""

from collections.abc import Mapping
from decimal import Decimal


def spell(value: float) -> str:
    """The shortest text that reads back as `value`, such as 0.25, 745 or 3e13."""
    sign, digits, exponent = Decimal(repr(value) if isinstance(value, float) else value).as_tuple()
    figures = "".join(map(str, digits))
    kept, power = figures.rstrip("0"), len(figures) - 1 + int(exponent)
    if not kept:
        return "0"
    scientific = f"{'-' if sign else ''}{kept[0]}.{kept[1:]}".rstrip(".") + f"e{power}"
    plain = repr(value).removesuffix(".0")
    usual = -4 <= power < 6 or len(plain) <= len(scientific)
    return plain if (usual and "e" not in plain) or float(scientific) != value else scientific


def spell_point(point: Mapping[str, float], separator: str = ", ") -> str:
    return separator.join(f"{name}={spell(value)}" for name, value in point.items())
