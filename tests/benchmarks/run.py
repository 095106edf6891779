"""Measure, and write each part's tables into docs/benchmarks.md. Run nothing else meanwhile."""

import argparse
import io
import re
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "benchmarks.md"
SECTION = r"(<!-- {0} -->\n).*?(<!-- end of {0} -->)"


class Echo(io.StringIO):
    def write(self, text):
        print(text, end="", file=sys.__stdout__, flush=True)
        return super().write(text)


def store(part, tables):
    page = PAGE.read_text(encoding="utf-8")
    page = re.sub(SECTION.format(part), lambda old: f"{old[1]}\n{tables.strip()}\n\n{old[2]}", page, flags=re.DOTALL)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    parts = re.findall(r"<!-- (\w+) -->", PAGE.read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="run this part; may be repeated")
    parser.add_argument("--quick", action="store_true", help="only show that it works, and leave the page alone")
    arguments = parser.parse_args()
    for name in arguments.only or parts:
        with redirect_stdout(Echo()) as printed:
            import_module(name).run(arguments.quick)
        if not arguments.quick:
            store(name, printed.getvalue())
