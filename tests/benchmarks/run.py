"""Print the tables of docs/benchmarks.md. Run nothing else meanwhile."""

import argparse

import papers
import quality
import speed

PARTS = {"speed": speed, "quality": quality, "papers": papers}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part; may be repeated")
    parser.add_argument("--quick", action="store_true", help="only show that it works; the figures mean nothing")
    arguments = parser.parse_args()
    for name in arguments.only or PARTS:
        PARTS[name].run(arguments.quick)
