"""Finding the tables in a file, and the notes that go with each."""

import re
from collections.abc import Callable
from itertools import groupby, pairwise

import numpy as np

from .._checks import Array, count
from . import cells, touchstone
from .dialect import plain_lines, split, spread
from .header import find_columns, labels
from .labels import is_unit
from .request import Request, Span, choose, notify
from .rows import NUMBER_FIRST, Rows, Shape, numbered, usual_shape
from .source import text_lines
from .table import FIRST_ROWS, Table
from .workbook import sheet_lines

MAX_BLOCKS = 1000  # Numbers that are broken up more often than this are one table with remarks.
MIN_ROWS = 5  # Fewer lines of numbers than this, beside a table, are notes.
MAX_NOTES, NOTE_LENGTH = 200, 5000  # lines above a table that are searched, and their characters
MAX_BESIDE = 50  # rows that are searched for notes in the cells beside the data
NAME_LINES = 4  # Names stand no higher above their rows: units and a ruled line may come between.


def read_table(data: bytes, request: Request, suits: Callable[[Table], bool]) -> Table:
    """The table of a text file or workbook. Of several, it is the first that suits the reader."""
    text, delimiter, names = plain_lines(*_lines(data, request), request.decimal)
    is_numbered = numbered(text)
    parts = _parts(text, delimiter, _span(request.lines, len(text)), is_numbered)
    tables = [_table(Rows(text, delimiter, part, is_numbered), part, request) for part in parts]
    table = _chosen(tables, request, suits) if len(tables) > 1 else tables[0]
    if len(names) > len(table.columns):
        raise ValueError(f"The values named {names} cannot be told apart. Pass delimiter=.")
    for column, name in zip(reversed(table.columns), reversed(names), strict=False):
        column.name_as(name)
    for column in table.columns:  # A unit in the cells outranks the label's.
        _, unit = cells.numbers(column.first[:FIRST_ROWS], table.mark)
        column.unit = unit if is_unit(unit) else column.unit
    return table


def _lines(data: bytes, request: Request) -> tuple[list[str], str | None]:
    """Any kind of file as lines of text, with their delimiter if that is known."""
    if data.startswith(b"PK\x03\x04"):
        text = sheet_lines(data, request.sheet)
        # Text pasted into the first column still has its own delimiter.
        return text, "\t" if any("\t" in line.rstrip() for line in text) else request.delimiter
    text = text_lines(data, request.encoding)
    plain = touchstone.plain_table(text, request.path)
    return (plain, "\t") if plain else (text, request.delimiter)


def _span(lines: Span | None, length: int) -> range:
    if lines is None:
        return range(length)
    if not isinstance(lines, tuple | list) or len(lines) != 2:
        raise TypeError(f"lines must be a pair such as (5, 204) or (5, None), not {lines!r}.")
    first = count(lines[0], "The first of lines", most=length)
    last = length if lines[1] is None else count(lines[1], "The last of lines", least=first)
    return range(first - 1, min(last, length))


def _parts(text: list[str], delimiter: str, span: range, is_numbered: Array) -> list[range]:
    """The lines of each table. One begins where numbers resume with a new shape or new names."""
    blank = [k for k in np.flatnonzero(~is_numbered).tolist() if k in span and not text[k].strip()]
    filled = np.delete(np.arange(span.start, span.stop), [k - span.start for k in blank])
    edges = np.diff(is_numbered[filled], prepend=False, append=False)
    blocks = np.flatnonzero(edges).reshape(-1, 2)[:MAX_BLOCKS]
    starts, end = [span.start], span.start
    last_shape: Shape = {}
    last_names: set[tuple[str, ...]] = set()
    for block in (filled[a:b] for a, b in blocks if b - a >= MIN_ROWS):
        some = block[spread(range(len(block)), 2 * MIN_ROWS - 1)]
        if not (shape := usual_shape(split(text[k], delimiter) for k in some)):
            continue
        names = _names(text[end : block[0]], delimiter, shape)
        # New names still begin with that of the axis. A remark among the rows does not.
        same_axis = {row[0] for row in names} & {row[0] for row in last_names}
        if last_shape and (shape != last_shape or same_axis and not names & last_names):
            starts.append(end)
            last_names = set()
        last_shape, last_names, end = shape, last_names or names, block[-1] + 1
    return [range(a, b) for a, b in pairwise([*starts, span.stop])]


def _names(lines: list[str], delimiter: str, shape: Shape) -> set[tuple[str, ...]]:
    """Those of the last few lines that have a word for each value of the shape."""
    rows = (labels(line, delimiter, max(shape) + 1) for line in lines[-NAME_LINES:])
    filled = (tuple(filter(None, row)) for row in rows)
    return {row for row in filled if len(row) >= len(shape) and not any(map(cells.is_datum, row))}


def _table(rows: Rows, span: range, request: Request) -> Table:
    """The table among these lines."""
    text, delimiter = rows.text, rows.delimiter
    notes = heading = [s[:NOTE_LENGTH] for s in text[: rows.used[0]] if s.strip(rows.padding)]
    if span.start:
        notes, heading = _notes_and_heading(notes, delimiter, rows.shape)
    notes, heading = notes[-MAX_NOTES:], heading[-MAX_NOTES:]
    beside = [text[k] for k in rows.used[:MAX_BESIDE] if re.search(r"[^\W\d]{2}|[xt]0", text[k])]
    columns = find_columns(rows, heading, beside, least=len(rows.shape) if span.start else 0)
    if columns[-1].label and cells.kind(rows.model[0]) != "text":
        rows.drop_page_heads(notes)
    if (start := columns[0].places[0]) and delimiter != " ":
        rows.drop_bare_notes(start)
    if len(rows.used) < 2:
        raise ValueError("There are fewer than two rows of data. Put one sample on each row.")
    return Table(
        request=request,
        rows=[text[k] for k in rows.used.tolist()],
        line_numbers=rows.used + 1,
        delimiter=delimiter,
        columns=columns,
        notes=notes + beside,
    )


def _notes_and_heading(
    before: list[str], delimiter: str, shape: Shape
) -> tuple[list[str], list[str]]:
    """Those of rows that follow other rows, whose names they may share."""
    runs = groupby(before, lambda line: bool(NUMBER_FIRST.match(line)))
    groups = [list(group) for is_row, group in runs if not is_row]
    heading = next((g for g in reversed(groups) if _names(g, delimiter, shape)), [])
    notes = [s for g in groups for s in (g[:-1] if heading and g is not heading else g)]
    return notes, heading or notes


def _chosen(tables: list[Table], request: Request, suits: Callable[[Table], bool]) -> Table:
    """The first that suits the reader and has the column asked for. A short one goes last."""
    fitting = list(filter(suits, tables)) or tables
    if isinstance(name := request.column, str):
        fitting = [table for table in fitting if table.named(name)] or fitting
    if len(fitting) == 1:
        first, last = fitting[0].span()
        notify(f"Of the file's {len(tables)} tables, that on lines {first} to {last} was read.")
    longest = max(len(table.rows) for table in fitting)
    ranked = sorted(fitting, key=lambda table: len(table.rows) < longest / 2)
    return choose("tables", "lines", [(table.span(), table) for table in ranked])
