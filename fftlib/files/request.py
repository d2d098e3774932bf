"""What the caller asked for, and what they are told: choices made, and remedies that work."""

import numbers
import os
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from .._checks import choice, positive, warn
from .labels import seconds

FilePath = str | os.PathLike[str]
Key = str | int
Span = tuple[int, int | None]
Arguments = dict[str, Any]
Remedy = tuple[Arguments, str]  # what to pass, and in which case
Item = TypeVar("Item")

DELIMITERS = ("\t", ";", "|", ",", " ")  # On equal evidence the earlier one wins.
AGREES = 0.01  # Intervals that differ by less than this share are one, rounded in two ways.
MOST_OFFERS = 50  # A longer list would bury the message.
# Only the caller knows the interval: any value will do for the trial, and none is printed.
GIVE_DT: Remedy = ({"dt": 1.0}, "with the sampling interval in seconds")

_notices: ContextVar[list[str]] = ContextVar("notices")


class FileWarning(UserWarning):
    """A reader chose, resampled, filled in or left out something. The message says what."""


class Doubt(ValueError):
    """A refusal that one more argument may settle."""

    def __init__(self, fault: str, *remedies: Remedy) -> None:
        super().__init__(fault)
        self.remedies = remedies[:MOST_OFFERS]


@dataclass(frozen=True)
class Request:
    """The arguments of either reader."""

    path: FilePath
    column: Key | None
    lines: Span | None
    sheet: Key | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    dt: float | None = None
    time: Key | None = None
    time_unit: str | None = None
    gaps: str = "error"
    dayfirst: bool | None = None
    columns: Sequence[Key] | None = None
    units: Sequence[str | None] | None = None

    def __post_init__(self) -> None:
        for name, value in ("columns", self.columns), ("units", self.units):
            if value is not None and not (isinstance(value, tuple | list) and 1 <= len(value) <= 3):
                raise TypeError(f"{name} must be a tuple with one entry a column, not {value!r}.")
        keys = [("column", self.column), ("time", self.time), ("sheet", self.sheet)]
        for name, key in keys + [("Each of columns", key) for key in self.columns or ()]:
            if isinstance(key, bool) or not isinstance(key, str | numbers.Integral | None):
                raise TypeError(f"{name} must be a name or a position, not {key!r}.")
        choice("error" if self.gaps is None else self.gaps, "gaps", ("error", "interpolate"))
        choice(self.decimal, "decimal", (".", ",", None))
        choice(self.delimiter, "delimiter", (*DELIMITERS, None))
        if self.time_unit is not None and not seconds(str(self.time_unit)):
            raise ValueError(f"time_unit must be a unit such as 'ms', not {self.time_unit!r}.")
        if self.dt is not None:
            positive(self.dt, "dt")

    @property
    def given_units(self) -> list[str | None]:
        """Those of the frequency and of two columns, with None for any not given."""
        return [*(self.units or ()), None, None, None][:3]


def notify(message: str) -> None:
    """Tell the caller, if the reading succeeds, about something that was done to their data."""
    _notices.get().append(message)


def choose(things: str, argument: str, options: Sequence[tuple[Any, Item]]) -> Item:
    """The first of several things, each given with the argument's value that asks for it."""
    if len(options) > 1:
        offers = [_spell({argument: key}) for key, _ in options[:MOST_OFFERS]]
        notify(
            f"The file has {len(options)} {things}, and the first of these was read: "
            f"{' or '.join(offers)}. Pass one of them to choose."
        )
    return options[0][1]


def answer(read: Callable[[Request], Item], request: Request) -> Item:
    """Read the file and pass on the notices, or else refuse it with the remedies that work."""
    notices: list[str] = []
    _notices.set(notices)
    try:
        result = read(request)
    except Doubt as doubt:
        remedies = _working(read, request, doubt.remedies)
        offers = "; or ".join(f"{_spell(given)} {case}".strip() for given, case in remedies)
        advice = f"Pass {offers}." if offers else "Correct the file, or export it again."
        raise ValueError(f"{doubt} {advice}") from None
    for notice in notices:
        warn(notice, FileWarning)
    return result


def _working(
    read: Callable[[Request], Any], request: Request, remedies: Sequence[Remedy], depth: int = 2
) -> Iterator[Remedy]:
    """The remedies with which the file is read, completed where they lead to a further doubt."""
    for given, case in remedies:
        amended = replace(request, **given)
        try:
            read(amended)
            yield given, case
        except Doubt as doubt:
            # Reading a part of the file is a last resort, and no part of a part is offered.
            whole = [remedy for remedy in doubt.remedies if "lines" not in remedy[0]]
            further = (whole or doubt.remedies) if depth and "lines" not in given else ()
            for more, also in _working(read, amended, further, depth - 1):
                yield given | more, ", and ".join(filter(None, [case, also]))
        except ValueError:
            continue


def _spell(given: Arguments) -> str:
    return ", ".join("dt=" if name == "dt" else f"{name}={given[name]!r}" for name in given)
