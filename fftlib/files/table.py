"""A table of named columns, which turns one column at a time into numbers."""

import csv
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._checks import Array
from . import cells
from .dialect import HEAD, cell_at, split, spread
from .labels import is_unit, letters, split_label, words
from .request import Doubt, Key, Remedy, Request, choose, notify

OVERLOAD = 9.9e37  # Instruments that follow SCPI write this, or 9.91e37 for no reading.
OVERLOAD_SPREAD = 0.002  # which takes in both
FIRST_ROWS = 20  # enough to show the cells' unit, a count, or a logarithmic sweep
GLIMPSE = 1000  # rows: enough to tell a clock from a signal that merely starts by rising
MOST_DESCRIBED = 30  # columns in a message


@dataclass(eq=False, kw_only=True)
class Column:
    """One quantity. It may span several cells of a row, as a date and a time of day do."""

    position: int  # among the columns, as `column=` counts them
    places: list[int]  # among the cells of a row
    kind: str
    label: str = ""
    name: str = ""
    unit: str = ""
    above: list[str] = field(default_factory=list)  # the cells over its label, such as 'CH 1'
    first: list[str] = field(default_factory=list)  # its cells in the first rows
    sample: list[str] = field(default_factory=list)  # its cells in rows from all over the table

    @property
    def is_constant(self) -> bool:
        """Whether it seems never to change, as an unused channel or a source does not."""
        return len(set(self.sample)) == 1

    def __str__(self) -> str:
        return f"{self.position}: {self.label!r}" if self.label else f"{self.position} (no name)"

    def cell(self, row: list[str]) -> str:
        return " ".join(row[self.places[0] : self.places[-1] + 1]).strip()

    def name_as(self, label: str, unit: str = "") -> None:
        """Take the name and unit from a label, and from the row of units if there is one."""
        self.label, (self.name, self.unit) = label, split_label(label)
        unit = unit.strip("()[]{} ")
        if is_unit(unit) or (unit.strip("-") and not is_unit(self.unit)):
            self.unit = unit


@dataclass(eq=False, kw_only=True)
class Table:
    """The data rows of a file, with their line numbers and the notes around them."""

    request: Request
    rows: list[str]
    line_numbers: Array
    delimiter: str
    columns: list[Column]
    notes: list[str]

    def __post_init__(self) -> None:
        """Cut, once for all the columns, the rows that they are judged by."""
        first = [split(row, self.delimiter) for row in self.rows[:GLIMPSE]]
        sample = [split(row, self.delimiter) for row in spread(self.rows)]
        for column in self.columns:
            column.first = [column.cell(row) for row in first]
            column.sample = [column.cell(row) for row in sample]

    def text(self, column: Column, rows: Sequence[str] | None = None) -> list[str]:
        """The cells of a column, in all rows or in the given ones."""
        rows, j = self.rows if rows is None else rows, column.places[0]
        if len(column.places) == 1 and self.delimiter != " ":
            with suppress(csv.Error):
                reader = csv.reader(rows, delimiter=self.delimiter, skipinitialspace=True)
                found = [row[j].strip() if j < len(row) else "" for row in reader]
                if len(found) == len(rows):  # Otherwise an unclosed quote has joined two rows.
                    return found
        return [column.cell(split(row, self.delimiter)) for row in rows]

    def glimpse(self, column: Column) -> Array:
        """The good numbers among the first rows: enough to tell what a column is."""
        mark = self.request.decimal or cells.decimal_mark(column.first) or self.mark
        values, _ = cells.numbers(column.first, mark)
        return values[np.isfinite(values)]

    def values(self, column: Column) -> Array:
        """The numbers of a column, with NaN for each empty or bad cell."""
        text = self.text(column)
        if column.kind == "complex":
            values = np.array([cells.complex_value(cell) for cell in text], dtype=complex)
            if len(odd := np.flatnonzero(np.isnan(values))):  # real entries, printed without 0j
                values[odd] = cells.numbers([text[k] for k in odd], ".", grouped=False)[0]
        else:
            values, unit = cells.numbers(text, *self._convention(text))
            column.unit = unit or column.unit
        overload = np.isclose(abs(values), OVERLOAD, rtol=OVERLOAD_SPREAD)
        shifted = self._ragged & (column.position > 0)
        return np.where(np.isfinite(values) & ~overload & ~shifted, values, np.nan)

    @cached_property
    def _ragged(self) -> Array:
        """The rows whose cells a stray comma or space, or a lost cell, has moved sideways."""
        mark, end = self.delimiter, self.columns[-1].places[-1] + 1
        ragged = np.zeros(len(self.rows), dtype=bool)
        if mark in ", ":
            counts = np.array([r.count(",") if mark == "," else len(r.split()) for r in self.rows])
            for k in np.flatnonzero(counts != np.bincount(counts).argmax()):
                row = split(self.rows[k], mark)
                extra = cells.kind(cell_at(row, end)) == "number"
                ragged[k] = extra or (mark == " " and len(row) < end)
        return ragged

    @cached_property
    def _proved_mark(self) -> str | None:
        return cells.decimal_mark(cell for column in self.columns for cell in column.sample)

    @property
    def mark(self) -> str:
        """The decimal mark that the table proves, or else the usual one for its delimiter."""
        return self._proved_mark or ("," if self.delimiter == ";" else ".")

    def _convention(self, text: list[str]) -> tuple[str, bool]:
        """A column's decimal mark, and whether the other mark may group its thousands."""
        if self.request.decimal:
            return self.request.decimal, True
        sample = spread(text, HEAD)
        if mark := cells.decimal_mark(sample):
            return mark, any(len(re.findall("[.,]", n)) > 1 for n in cells.digits(sample))
        doubtful = next(filter(cells.in_doubt, sample), None)
        if doubtful is None:
            return self.mark, False
        mark, other = ",." if "," in doubtful else ".,"
        hundreds = any(re.fullmatch(r"-?\d{3}", number) for number in cells.digits(sample))
        if mark == self.mark and (self._proved_mark or not hundreds):
            return mark, False
        if mark != self.mark and self._proved_mark and hundreds:
            return self.mark, True
        raise Doubt(
            f"Line {self.line_numbers[text.index(doubtful)]} has {doubtful!r}, where {mark!r} may "
            "be the decimal mark or may group thousands.",
            ({"decimal": mark}, "for the first"),
            ({"decimal": other}, "for the second"),
        )

    def describe(self, *columns: Column) -> str:
        """The positions and labels of the given columns, or of all, for a message."""
        return ", ".join(map(str, columns or self.columns[:MOST_DESCRIBED]))

    def key(self, column: Column) -> Key:
        """What asks for this column and no other: its label if possible, or else its position."""
        is_unique = column.label and self.named(column.label) == [column]
        return column.label if is_unique else column.position

    def named(self, key: str) -> list[Column]:
        """The columns that a name fits best: as written, as words, or as part of a longer label."""
        name, unit = split_label(key)
        # Words and numbers alone are compared. A key with none, such as '#', must match as it is.
        wanted, bare = letters(key) or None, is_unit(unit) and letters(name) or None
        part = f" {' '.join(words(key))} " if re.search(r"[^\W\d]\w", letters(key)) else None
        tests: list[Callable[[Column], object]] = [
            lambda c: c.label == key.strip(),
            lambda c: c.label.casefold() == key.strip().casefold(),
            lambda c: wanted == letters(c.label),
            lambda c: wanted in (letters(c.name), letters(f"{c.name} {c.unit}")),
            lambda c: bare == letters(c.name),
            lambda c: wanted == "".join(words(c.label)[:-1]),
            lambda c: part and part in f" {' '.join(words(c.label))} ",
            lambda c: wanted in (_number(c), *map(letters, c.above)),
        ]
        return next(filter(None, (list(filter(test, self.columns)) for test in tests)), [])

    def find(self, key: Key, argument: str, eligible: Sequence[Column]) -> Column:
        """The column with a name or at a position. Failing that, a number is taken as a name."""
        if isinstance(key, str):
            found = self.named(key)
        else:
            found = [self.columns[key]] if -len(self.columns) <= key < len(self.columns) else []
            numbered = [c for c in eligible if _number(c) == str(key) and c not in found]
            if len(numbered) == 1:
                found = [c for c in found if c in eligible] or numbered
                notify(
                    f"A number counts the columns from 0, and {key} also names the channel "
                    f"{numbered[0].label!r}. Column {found[0]} was read. "
                    f"Pass {argument}={self.key(numbered[0])!r} for the channel of that name."
                )
        if len(found) != 1:
            raise Doubt(
                f"{key!r} matches {'several columns' if found else 'no column'}. "
                f"The columns are {self.describe()}.",
                *self.offers(argument, [c for c in found or self.columns if c in eligible]),
            )
        return found[0]

    def offers(self, argument: str, columns: Sequence[Column]) -> list[Remedy]:
        """The remedies of asking for each of these columns."""
        return [({argument: self.key(column)}, "") for column in columns]

    def bad_cell(self, column: Column, row: int, *remedies: Remedy) -> Doubt:
        """The refusal of a cell that holds no number."""
        line, cell = self.line_numbers[row], self.text(column, [self.rows[row]])[0]
        fault = f"{repr(cell[:60]) if cell else 'an empty cell'} in column {column}"
        if self._ragged[row]:
            fault = "more or fewer cells than the other rows"
        elif cells.in_doubt(cell):
            fault += ", whose other cells use the other decimal mark"
            remedies = (({"decimal": "." if "," in cell else ","}, "if it groups thousands"),)
        return Doubt(f"Line {line} has {fault}.", *remedies, *self.either_side(row - 1, row + 1))

    def span(self, first: int = 0, last: int = -1) -> tuple[int, int]:
        """The value of `lines=` that reads these rows."""
        return int(self.line_numbers[first]), int(self.line_numbers[last])

    def either_side(self, last: int, first: int) -> list[Remedy]:
        """The remedies of reading up to one row, or on from another."""
        parts = (0, last, "for the part before"), (first, len(self.rows) - 1, "for the part after")
        return [({"lines": self.span(a, b)}, case) for a, b, case in parts if a < b]

    def run(self, axis: Array) -> Array:
        """The rows of one run of the time or the frequency, less any remarks among them."""
        runs = [(self.span(run[0], run[-1]), run) for run in _runs(axis)]
        rows = choose("runs", "lines", runs)
        bad = {k: split(self.rows[k], self.delimiter) for k in rows[np.isnan(axis[rows])]}
        remarks = [k for k, row in bad.items() if not any(map(cells.is_datum, row))]
        if remarks:
            line = self.line_numbers[remarks[0]]
            notify(f"{len(remarks)} line(s) of text were passed over, the first on line {line}.")
        return np.delete(rows, np.searchsorted(rows, remarks))


def _runs(axis: Array) -> list[Array]:
    """The rows of each run. One begins wherever the axis starts again. A false start goes last."""
    rows, known = np.arange(len(axis)), np.flatnonzero(np.isfinite(axis))
    x = axis[known] * direction(axis[known])
    runs = np.split(np.arange(len(x)), np.flatnonzero(np.diff(x) < 0) + 1)

    def starts_again(before: Array, run: Array) -> bool:
        """Both of its first rows must lie early in the run before: one stray row starts no run."""
        return len(run) > 1 and x[run[1]] < x[before[-1]] and x[run[0]] <= np.median(x[before])

    if len(runs) == 1 or not all(starts_again(*pair) for pair in pairwise(runs)):
        return [rows]
    longest = max(map(len, runs))
    runs.sort(key=lambda run: len(run) < longest / 2)
    return [rows[known[run[0]] : known[run[-1]] + 1] for run in runs]


def direction(axis: Array) -> int:
    """1 if most steps go up, and −1 if most go down."""
    return -1 if np.sign(np.diff(axis)).sum() < 0 else 1


def _number(column: Column) -> str:
    """The 2 of a channel named '2', 'CH2' or 'Channel 2'."""
    return "".join(re.findall(r"^(?:c|ch|chan|channel)?(\d+)$", letters(column.name)))
