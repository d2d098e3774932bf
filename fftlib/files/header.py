"""The columns of a table: their places in a row, and their names and units."""

import re
from itertools import pairwise

from . import cells
from .dialect import cell_at, is_comment, split
from .labels import FREQUENCY, TIME, UNIT, hertz, is_unit, says, seconds, split_label
from .request import DELIMITERS
from .rows import Rows, Shape, shape
from .table import FIRST_ROWS, Column

# How far above the data a line may stand: any name of a column, a row of names that is marked as
# one, and a row of words that is not.
MAX_HEADING, MAX_MARKED, MAX_UNMARKED = 30, 12, 5
_AXIS = f"{TIME}|{FREQUENCY}"


def labels(line: str, delimiter: str, width: int) -> list[str]:
    """The cells of a line of names, for data that is `width` cells wide."""
    if is_comment(line) and not re.match(rf"\s*#\s*[{delimiter.strip() or ','}]", line):
        line = line.lstrip("#%/! ")
        # A comment is typed by hand, and need not use the delimiter of the data.
        delimiter = next(d for d in (delimiter, *DELIMITERS) if d in line or d == " ")
    aligned = re.split(r"\s{2,}|\t", line.strip(' "\t'))
    if delimiter != " " and (delimiter in line or delimiter != "\t" or len(line.split()) != width):
        return aligned if delimiter not in line and len(aligned) > 2 else split(line, delimiter)
    with_units = re.findall(r"[^\s(\[]*(?:\s*[(\[][^)\]]*[)\]])+\S*|\S+", line)
    tries = [
        split(line, " ") if '"' in line else with_units,
        aligned,
        re.findall(r"\S.*?[)\]]|\S.*", line),
        re.findall(r"\S+(?: (?:/|in) \S+)?", line),
        line.split(),
        split(line, ","),
    ]
    whole = [line.strip()] if width == 1 else tries[0]
    return next((found for found in tries if len(found) == width), whole)


def find_columns(rows: Rows, heading: list[str], beside: list[str], least: int) -> list[Column]:
    """The columns, named by the lines of the heading that have at least so many cells."""
    above = [labels(line, rows.delimiter, rows.width) for line in reversed(heading)]
    above = [row for row in above if len(row) >= least]
    if above and len(above[0]) == rows.width - 1 > 1 and _is_counted(rows):
        above[0] = ["", *above[0]]  # A data frame may have no name over its index.
    columns = _joined(_places(rows, above[:2]), rows)
    _name_from_above(columns, above[:MAX_HEADING])
    _name_from_beside(columns, [split(line, rows.delimiter) for line in beside])
    overflows = columns[0].label and not columns[-1].label and len(above[0]) < rows.width
    if overflows and rows.delimiter == "," and not any("." in "".join(r) for r in rows.sample()):
        raise ValueError(
            f"Line {rows.used[0] + 1} has more cells than there are names, as if commas were both "
            "delimiter and decimal mark. Export it with semicolons, or name every column."
        )
    return columns


def _is_counted(rows: Rows) -> bool:
    """Whether the first cells count the rows, from 0 or from 1."""
    firsts = [rows[k][0] for k in range(min(len(rows.used), FIRST_ROWS))]
    return any(firsts == [str(k + base) for k in range(len(firsts))] for base in (0, 1))


def _places(rows: Rows, above: list[list[str]]) -> Shape:
    """The usual places of values, and the next ones if they have a name and a few values."""
    places = dict(rows.shape)
    for row in rows.sample():
        for j, kind in shape(row).items():
            is_named = any(cells.kind(cell_at(names, j)) == "text" for names in above)
            is_note = j > 0 and cells.kind(row[j - 1]) == "text"
            if is_named and not is_note and (j <= max(rows.shape) + 1 or j - 1 in places):
                places.setdefault(j, kind)
    return places


def _joined(places: Shape, rows: Rows) -> list[Column]:
    """A column for each place, but a time of day joins its date, and a unit its number."""
    columns: list[Column] = []
    for j, kind in sorted(places.items()):
        follows_stamp = columns and columns[-1].places == [j - 1] and columns[-1].kind == "stamp"
        is_clock = j in rows.shape and kind == "stamp" and re.match(r"\d+:", rows.model[j])
        if follows_stamp and is_clock and ":" not in rows.model[j - 1]:
            columns[-1].places.append(j)
        else:
            columns.append(Column(position=len(columns), places=[j], kind=kind))
        suffix = "[AP]M" if kind == "stamp" else UNIT
        if all(re.fullmatch(suffix, cell_at(row, j + 1)) for row in rows.typical):
            columns[-1].places.append(j + 1)
    return columns


def _name_from_above(columns: list[Column], above: list[list[str]]) -> None:
    """The rows above come nearest first."""
    rows = [[column.cell(row) for column in columns] for row in above]
    complete = [len(row) > columns[-1].places[0] for row in above]
    names, units = _names_and_units(rows[:MAX_MARKED], complete, columns[0].kind == "stamp")
    for j, column in enumerate(columns):
        column.name_as(names[j] if names else "", units[j] if units else "")
        column.above = [row[j] for row in rows if cells.kind(row[j]) == "text"]


def _name_from_beside(columns: list[Column], beside: list[list[str]]) -> None:
    """'Source,CH1' stands to the left of a channel and its times."""
    for row in beside:
        for j, (key, name) in enumerate(pairwise(row)):
            pair = [column for column in columns if column.places[0] > j + 1][:2]
            if key.casefold() in ("source", "channel") and pair and not pair[-1].label:
                pair[-1].name_as(name)


def _names_and_units(
    rows: list[list[str]], complete: list[bool], stamped: bool
) -> tuple[list[str], list[str]]:
    # 'Time (ms)' marks the row of names, whatever remarks stand between it and the data.
    # A bare 'Time' may be the key of a note, so only one title may stand under it.
    for k, row in enumerate(rows):
        name, unit = split_label(row[0])
        is_sure = _is_axis_unit(unit) or stamped and name.casefold() == "timestamp"
        is_near = k == 1 and len(rows[0][0]) > 1 and not says(rows[0][0], _AXIS)
        is_marked = complete[k] and re.fullmatch(_AXIS, name.casefold()) and (is_sure or is_near)
        if is_marked and not any(cells.is_value(cell) and len(cell) > 1 for cell in row):
            return row, []
        if _gives_units(row):
            break
    for row, upper in pairwise([*rows[:MAX_UNMARKED], []]):
        # In 'Source,CH1' above 'Second,Volt' the upper row still names the channel.
        if _gives_units(row) and upper and _names_all(upper):
            return upper, row
        if _names_all(row):
            return row, upper if upper and _is_axis_unit(upper[0]) else []
    return [], []


def _is_axis_unit(unit: str) -> bool:
    return bool(seconds(unit) or hertz(unit))


def _names_all(row: list[str]) -> bool:
    """Whether the row has words, or channel numbers, over the columns."""
    has_words = any(cells.kind(cell) == "text" and re.search(r"\w", cell) for cell in row)
    has_data = any(cells.is_value(cell) and not re.fullmatch(r"\d", cell) for cell in row)
    enough = all(row[1:] or row) or sum(map(bool, row)) > 1
    return enough and not has_data and (has_words or row[0] in ("", "0"))


def _gives_units(row: list[str]) -> bool:
    """Whether the row has units, and neither numbers nor a name such as 'Time (s)'."""
    has_units = any(re.fullmatch(r"[(\[].*[)\]]", cell) or is_unit(cell) for cell in row)
    has_data = any(cells.is_value(cell) and cell != "1" for cell in row)
    has_axis = any(re.match(r"(?i)(time|t|freq\w*)\b", cell) for cell in row)
    has_label = any(" (" in cell and is_unit(split_label(cell)[1]) for cell in row)
    return has_units and not (has_data or has_axis or has_label)
