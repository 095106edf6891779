"""CSV and TSV files: finding the delimiter and the header."""

import csv
import io
import re

import linkwright
from linkwright import InputError, Source, Tables

from .sheets import Line, header_of, read_sheet

_DELIMITERS = ",;\t|"
_TITLE_LINES = 20


@linkwright.part("reader", "csv", fits=(".csv", ".tsv"))
def read_csv(source: Source) -> Tables:
    """A table of sites, links or demands, told apart by its header and then by its file's name."""
    text = source.text()
    top = text.split("\n", _TITLE_LINES)[:_TITLE_LINES]
    for skipped, line in enumerate(top):
        if delimiter := _delimiter(line, following=top[skipped + 1 :]):
            lines = _lines(text.split("\n", skipped)[-1], delimiter, str(source), skipped)
            return read_sheet(lines, source.path.stem, may_have_decimal_commas=delimiter != ",")
    raise InputError(
        f"{source}, line 1: found no header. A table of sites has the column id, and one of links or demands has "
        f"source and target; this begins with {top[0][:60]!r}"
    )


def _delimiter(line: str, following: list[str]) -> str | None:
    """The delimiter under which the line is a header."""
    splits = {
        each: next(csv.reader([line[:100_000]], delimiter=each, skipinitialspace=True), []) for each in _DELIMITERS
    }
    delimiter = max(splits, key=lambda each: len(splits[each]))
    if not header_of(splits[delimiter]):
        return None
    # A lone word such as "Sites" is a title if wider rows follow.
    is_title = sum(map(bool, splits[delimiter])) == 1 and any(
        re.search(r"[^,;\t|][,;\t|]+[^,;\t|]", x) for x in following
    )
    return None if is_title else delimiter


def _lines(text: str, delimiter: str, name: str, skipped: int) -> list[Line]:
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        lines = [Line(f"{name}, line {skipped + reader.line_num}", [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{name}, line {skipped + reader.line_num}: not valid CSV: {error}") from None
    return [line for line in lines if any(line.cells)]
