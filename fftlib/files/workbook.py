"""A sheet of an .xlsx workbook, as tab-separated lines."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from .request import Doubt, Key, choose
from .source import MAX_LINES, check_size

MAX_CELLS = 10_000_000
CORNER = {"max_row": 500, "max_col": 100}  # A sheet with no numbers there holds no data.


def sheet_lines(data: bytes, sheet: Key | None) -> list[str]:
    """One line for each row of the chosen sheet, or of the first sheet that holds numbers."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(part.file_size for part in archive.infolist()), "It unpacks to")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _lines(_choose(book.worksheets, sheet))
    except ValueError:
        raise
    except Exception as error:  # A damaged archive fails in the zip, XML or workbook layer.
        raise ValueError(
            f"This is not a readable .xlsx workbook ({error}). "
            "Unpack it if it is a zip archive, or save it again as .xlsx or CSV."
        ) from error


def _choose(sheets: list[Any], wanted: Key | None) -> Any:
    for position, page in enumerate(sheets):
        page.reset_dimensions()  # Some writers state a wrong size, which would cut rows off.
        if wanted == position or isinstance(wanted, str) and wanted.lower() == page.title.lower():
            return page
    filled = [(page.title, page) for page in list(filter(_has_data, sheets)) or sheets[:1]]
    if wanted is None:
        return choose("sheets", "sheet", filled)
    raise Doubt(f"There is no sheet {wanted!r}.", *[({"sheet": name}, "") for name, _ in filled])


def _has_data(page: Any) -> bool:
    rows = page.iter_rows(values_only=True, **CORNER)
    cells = ([_text(cell).lstrip("+-")[:1] for cell in row if cell is not None] for row in rows)
    return sum(sum(map(str.isdigit, row)) > len(row) / 2 for row in cells) >= 2


def _lines(page: Any) -> list[str]:
    lines: list[str] = []
    cells = 0
    for row in page.iter_rows(values_only=True):
        cells += len(row)
        if cells > MAX_CELLS or len(lines) >= MAX_LINES:
            raise ValueError(
                f"The sheet is past the limit of {MAX_CELLS:,} cells or {MAX_LINES:,} rows. "
                "Copy the columns that you need to a new workbook."
            )
        lines.append("\t".join(map(_text, row)))
    return lines


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        text = repr(cell)  # A fourth decimal shows that the point does not group thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime.datetime):  # A date alone may have its time in the next cell.
        return str(cell).removesuffix(" 00:00:00")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else " ".join(str(cell).split())
