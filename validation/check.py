"""A figure of the manual: the command that gives it, and the range that it must lie in."""
from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Expectation:
    """An expression in the names of results.py, with its reference and its range."""

    expression: str
    reference: str
    low: float
    high: float


@dataclass(frozen=True)
class Check:
    """One command of shearwater, as `COMMAND CASE section.key=value ...`.

    CASE is under runs/, without its .ini. In a value, {NAME} is the folder of another check and
    {data} that of the published data. Without a command, a check only compares others.
    """

    name: str
    command: str
    expectations: tuple[Expectation, ...]


def check(name: str, command: str, *expectations: Expectation) -> Check:
    return Check(name, command, expectations)


def within(expression: str, reference: float, tolerance: float) -> Expectation:
    return Expectation(
        expression,
        f"{reference:.9g} ± {tolerance:.2g}",
        reference - tolerance,
        reference + tolerance,
    )


def near(expression: str, reference: float, part: float) -> Expectation:
    """Within this part of the reference."""
    tolerance = abs(part * reference)
    return Expectation(
        expression,
        f"{reference:.9g} ± {100 * part:.2g}%",
        reference - tolerance,
        reference + tolerance,
    )


def below(expression: str, limit: float) -> Expectation:
    return Expectation(expression, f"at most {limit:.3g}", -inf, limit)


def above(expression: str, limit: float) -> Expectation:
    return Expectation(expression, f"at least {limit:.3g}", limit, inf)


def holds(expression: str) -> Expectation:
    return Expectation(expression, "true", 1, 1)
