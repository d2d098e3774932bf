"""Which lines are a table's rows. The commonest pattern of values, its shape, marks them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from .._checks import Array
from . import cells
from .dialect import cell_at, is_comment, split, spread
from .labels import TIME, is_unit, split_label
from .request import notify

MAX_COLUMNS = 1000
Shape = dict[int, str]  # the kind of value at each place in a row

NUMBER_FIRST = re.compile(r'[\s",;|]*[-+(]?\.?\d')
_DAMAGED_NUMBER = re.compile(r"([-+]?\d[^\s/:-]*)?")  # such as 1.2.3, or nothing; but no date


def numbered(text: list[str]) -> Array:
    """Whether each line starts with a number. Only the few others need a closer look."""
    return np.fromiter(map(bool, map(NUMBER_FIRST.match, text)), bool, len(text))


def shape(row: list[str]) -> Shape:
    return {j: kind for j, kind in enumerate(map(cells.kind, row)) if kind in cells.VALUES}


def usual_shape(rows: Iterable[list[str]]) -> Shape:
    """The shape that holds the most values."""
    shapes = Counter(tuple(shape(row).items()) for row in rows)
    return dict(max(shapes or [()], key=lambda shape: shapes[shape] * len(shape)))


class Rows:
    """The rows within a span of lines. `used` holds their indices in `text`."""

    def __init__(self, text: list[str], delimiter: str, span: range, is_numbered: Array) -> None:
        self.text, self.delimiter = text, delimiter
        self.padding = f' \t"\xa0\f{delimiter}-=_*'  # A ruled line is empty. A lone dash is a cell.
        self.is_numbered, self.used = is_numbered, np.arange(span.start, span.stop)
        self._drop(self._is_empty)
        sample = self.sample()
        if any(len(row) > MAX_COLUMNS for row in sample):
            raise ValueError(f"A row has over {MAX_COLUMNS} cells. Put one sample on each row.")
        self.shape = usual_shape(sample)
        if not self.shape:
            raise ValueError("No rows of numbers were found. Check the file, or pass delimiter=.")
        self.typical = [row for row in sample if shape(row) == self.shape]
        self.model = self.typical[-1]  # the last, since notes may stand beside the first
        self.width = max(j for j, cell in enumerate(self.model) if cell) + 1
        self._trim()

    def __getitem__(self, k: int) -> list[str]:
        """The cells of a row, and none before the first row or after the last."""
        return split(self.text[self.used[k]], self.delimiter) if 0 <= k < len(self.used) else []

    def sample(self) -> list[list[str]]:
        chosen = spread(range(len(self.used)))
        longest = 100 * MAX_COLUMNS  # characters: enough to show that there are too many cells
        return [split(self.text[k][:longest], self.delimiter) for k in self.used[chosen]]

    def drop_page_heads(self, notes: list[str]) -> None:
        """Leave out the lines that repeat the names, or that open with the key of a note."""
        keys = {cell_at(split(line, self.delimiter), 0) for line in notes}
        keys = {key for key in keys if key and not cells.is_datum(key)}

        def is_head(line: str) -> bool:
            return split(line, self.delimiter)[0] in keys or line in notes[-2:]

        self._drop(is_head)

    def drop_bare_notes(self, start: int) -> None:
        """Leave out the lines on which notes, left of the place `start`, outrun the data."""
        data = ("".join(self.text[k].split(self.delimiter)[start : self.width]) for k in self.used)
        self.used = self.used[[bool(text.strip(' "')) for text in data]]

    def _drop(self, test: Callable[[str], bool]) -> None:
        """Leave out the lines that pass a test. One that starts with a number is not tested."""
        worded = np.flatnonzero(~self.is_numbered[self.used])
        self.used = np.delete(self.used, [j for j in worded if test(self.text[self.used[j]])])

    def _is_empty(self, line: str) -> bool:
        return is_comment(line) or not line.strip(self.padding) and line not in ("-", "--")

    def _trim(self) -> None:
        """Keep from the first row of data to the last. A damaged row at either end is kept in."""
        first, last = next(filter(self._is_sound, range(len(self.used))), 0), len(self.used) - 1
        while first and self._is_data(first - 1):
            first -= 1
        if len(self[first - 1]) <= max(self.shape) and self[first + 2]:
            first += _is_numbering(self[first], self[first + 1])
        while last > first and not self._is_data(last):
            last -= 1
        if footer := next(filter(self._holds_figures, range(last + 1, len(self.used))), None):
            line = self.used[footer]
            notify(f"Line {line + 1}, {self.text[line][:60]!r}, follows the data and was left out.")
        self.used = self.used[first : last + 1]

    def _is_sound(self, k: int) -> bool:
        """Whether a row has the usual shape, and is no setting: labelled, or above the names."""
        row, following = self[k], self[k + 1]
        is_labelled = any(cell_at(row, j) and not self.model[j] for j in range(min(self.shape)))
        names_follow = 0 < max(self.shape) < len(following)
        names_follow = names_follow and not any(map(cells.is_datum, following))
        return self.shape.items() <= shape(row).items() and not (is_labelled or names_follow)

    def _is_data(self, k: int) -> bool:
        """Whether a line at either end is a row, though perhaps a damaged one."""
        lead = min(self.shape)
        first, *rest = found = [cell_at(self[k], j) for j in self.shape]
        values = sum(map(cells.is_datum, found))
        if cells.kind(first) == self.shape[lead] or cells.MISSING.fullmatch(first):
            # With spaces between cells, a title such as '3 kHz test' also starts with a number.
            is_longer = self.delimiter == " " and len(self[k]) > len(self.model)
            return values == len(found) or not is_longer
        if _DAMAGED_NUMBER.fullmatch(first):
            return values > 0 or bool(first and not rest)
        name = cell_at(self[k - 1], lead)  # Right under 'Time', a word is a bad time.
        is_axis = is_unit(split_label(name)[1]) or re.fullmatch(TIME, name.casefold())
        return bool(is_axis) and not is_unit(first) and 0 < values == len(rest)

    def _holds_figures(self, k: int) -> bool:
        inside = "".join(self[k][min(self.shape) : max(self.shape) + 1])
        return bool(re.search(r"\d", inside) or inside and len(self.shape) == 1)


def _is_numbering(row: list[str], following: list[str]) -> bool:
    """Whether the row is '0,1,2', the names that a data frame gives to nameless columns."""
    names = row[1:] if row[0] == "" and following[0] else row
    if names != [str(k) for k in range(len(names))]:
        return False
    return names != row or len(row) > 1 and bool(re.fullmatch(r"0\.0*|-.*", following[0]))
