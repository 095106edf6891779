"""What only looks like a number."""

import re
import zipfile

import pytest

import linkwright
from linkwright import InputError
from recognising import AB, AC, SITES, costs, everywhere, lengths, pairs, warned
from spreadsheets import ods, xls, xlsx


@everywhere
def test_a_weight_of_one_is_a_default(load):
    links = [("Source", "Target", "Weight"), ("A", "B", 1), ("A", "C", 1.0)]
    with warned("'Weight' is 1 on every link"):
        assert lengths(load(sites=SITES, links=links)) == [AB, AC]
    assert lengths(load({"columns.length": "Weight"}, sites=SITES, links=links)) == [1, 1]


@everywhere
@pytest.mark.parametrize("date", ["01.05.2031", "1. Mai", "5/1/31", "1-May", "2031年5月1日"])
def test_a_date_as_text(load, date):
    with pytest.raises(InputError, match="length must be a number"):
        load(sites=SITES, links=[("from", "to", "fibre_length"), ("A", "B", date)])


def styled(path, *codes, change=("", ""), values=(40, 50)):
    """A workbook whose prices have those number formats, with a change to its XML."""
    book = xlsx(path, {"links": [("from", "to", "km", "cost"), ("A", "B", 1, values[0]), ("B", "C", 1, values[1])]})
    for row, code in enumerate(codes, 2):
        book["links"].cell(row, 4).number_format = code
    book.save(path)
    with zipfile.ZipFile(path) as plain:
        parts = {name: plain.read(name).decode() for name in plain.namelist()}
    with zipfile.ZipFile(path, "w") as changed:
        for name, text in parts.items():
            changed.writestr(name, re.sub(*change, text))
    return path


@pytest.mark.parametrize("code", ["TT.MM.JJJJ", "jj/aa", '[$-411]ge"年"', "[$-F800]dddd", "mm:ss.0", 31, 57, 71])
def test_a_date_in_any_locales_format(tmp_path, code):
    builtin = isinstance(code, int)
    path = styled(tmp_path / "a.xlsx", "0.00" if builtin else code, change=('numFmtId="2"', f'numFmtId="{code}"'))
    with pytest.raises(InputError, match="row 2: cost must be a number, not 'a date"):
        linkwright.load(path)


def test_currencies_in_number_formats(tmp_path):
    same = styled(tmp_path / "a.xlsx", "#,##0.00\\ [$€-407];[Red]\\-#,##0", '_-* #,##0 "EUR"_-')
    assert costs(linkwright.load(same)) == [40, 50]
    assert costs(linkwright.load(styled(tmp_path / "a.xlsx", "0.0E+00", 'General "each"'))) == [40, 50]
    cell = '<table:table-cell office:value-type="currency" office:currency="{}" office:value="4"/>'
    ods(tmp_path / "a.ods", {"links": [("from", "to", "cost"), *(("A", x, cell.format(x)) for x in ("EUR", "USD"))]})
    for path in tmp_path / "a.ods", styled(tmp_path / "a.xlsx", "[$€-407]0", '"$"#,##0.00_)'):
        with pytest.raises(InputError, match=r"row 3: a price in .* one currency"):
            linkwright.load(path)


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('table:formula="of:=1+1"/>', "never calculated"),
        ('office:value-type="date" office:date-value="2031-05-01"/>', "a date"),
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>', "#DIV/0!"),
    ],
)
def test_cells_of_ods_that_are_no_numbers(tmp_path, cell, shown):
    ods(tmp_path / "a.ods", {"links": [("from", "to", "km"), ("A", "B", f"<table:table-cell {cell}")]})
    with pytest.raises(InputError, match=f"row 2: length must be a number, not .*{shown}"):
        linkwright.load(tmp_path / "a.ods")


def test_a_formula_stored_as_zero_until_it_is_calculated(tmp_path):
    path = styled(tmp_path / "a.xlsx", change=(r"<v ?/>|<v></v>", "<v>0</v>"), values=("=C2*100", 5))
    with pytest.raises(InputError, match=r"row 2: cost must be a number, not .*never calculated"):
        linkwright.load(path)
    change = r'(?:(</f>)(?:<v ?/>|<v></v>))|fullCalcOnLoad="1"', lambda found: "</f><v>0</v>" if found[1] else ""
    assert costs(linkwright.load(styled(path, change=change, values=("=C2*0", 5)))) == [0, 5]


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
def test_merged_cells_hold_for_each_row(tmp_path, form):
    path, rows = tmp_path / f"a.{form}", [["from", "to", "km", "cost"], ["A", "B", 1, 1000], [None, "C", 2, None]]
    if form == "xlsx":
        book = xlsx(path, {"links": rows})
        book["links"].merge_cells("A2:A3")
        book["links"].merge_cells("D2:D3")
        book.save(path)
    elif form == "xls":
        xls(path, {"links": rows}, merged=[(1, 2, 0, 0), (1, 2, 3, 3)])
    else:
        tall = '<table:table-cell table:number-rows-spanned="2" {}><text:p>{}</text:p></table:table-cell>'
        rows[1][::3] = tall.format("", "A"), tall.format('office:value-type="float" office:value="1000"', 1000)
        rows[2][::3] = ["<table:covered-table-cell/>"] * 2
        ods(path, {"links": rows})
    with warned("row 2: 1000 stands in merged cells"):
        made = linkwright.load(path)
    assert pairs(made, made.links) == ["AB", "AC"] and costs(made) == [1000, 1000]


def test_an_ods_cell_that_repeats_past_the_limit(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="99999999999"{}</table:table-cell>'
    ods(tmp_path / "a.ods", {"links": [("from", "to", "km", cell.format(">")), ("A", "B", 1)]})
    assert lengths(linkwright.load(tmp_path / "a.ods")) == [1]
    ods(tmp_path / "a.ods", {"links": [(cell.format("><text:p>x</text:p>"),)]})
    with pytest.raises(InputError, match="cells are more than the limit"):
        linkwright.load(tmp_path / "a.ods")
