"""Readers for the files that instruments, simulators, phones and spreadsheets write.

`source` turns a file into lines of text, with `workbook` for .xlsx and `touchstone` for network
analysers. `dialect` cuts the lines into cells, and `cells` and `clock` turn cells into values.
`layout` finds the `table`, from its `rows` and the columns that its `header` names. `notes` reads
the settings around it, and `roles` tells from the `labels` what each column is. Then the ways part.
`signal` takes a channel, its times from `timebase`, and an even `grid`; a WAV file needs only
`sound`. `response` takes a trace, and its units from `bode`. Every step answers the caller through
`request`, which tries each remedy on the file before an error offers it.
"""

from .request import FileWarning
from .response import read_frequency_response
from .signal import read_signal

__all__ = ["FileWarning", "read_frequency_response", "read_signal"]
