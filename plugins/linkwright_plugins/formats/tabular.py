"""What text files and workbooks share: from the top lines of a sheet to the reader for its form."""

from collections.abc import Sequence
from dataclasses import replace

from linkwright import Tables, warn

from .headers import Header, Line, text_of
from .matrices import read_matrix
from .numerals import is_number
from .sheets import Sheet, read_list

NO_HEADER = (
    "found no header. A table of sites has the column id, one of links or demands has source and target, and a matrix "
    "has the same names along its top and down its left side"
)


def read_sheet(sheet: Sheet, top: Sequence[Line], header: Header) -> Tables:
    above = top[: header.at]
    for line in above:
        filled = [cell for cell in line.cells if cell != ""]
        if len(filled) >= max(2, header.width) and (any(map(is_number, filled)) or line is not above[0]):
            warn(f"{sheet.place(line)}: left out, with all else above the header at {top[header.at].number}")
            break
    title = " ".join(text_of(cell) for line in above for cell in line.cells)
    sheet = replace(sheet, names=[*sheet.names, title])
    if header.form == "matrix":
        return read_matrix(sheet, next(at for at, cell in enumerate(top[header.at + 1].cells) if cell != ""))
    return read_list(sheet, header.form)
