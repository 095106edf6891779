"""Design communication networks by metaheuristics.

The names in `__all__` are the public interface. They load on first use, so that `--help` answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .checking import check
    from .design import Design, Report
    from .encoding import Encoding, Evaluator, Genomes, Scores
    from .errors import InputError, LinkwrightWarning, PartError, warn
    from .files import Source
    from .fronts import hypervolume, igd_plus, knee
    from .hooks import hookimpl
    from .inputs.tables import Row, Tables
    from .instance import Demand, Instance, Link, Node
    from .kernels import kernel, routine
    from .loading import generate, load
    from .local_plugins import register
    from .operators import Operator, operator
    from .parameters import Amount, Count, Share, Slot
    from .parts import Part, Preset, part
    from .problem import BillItem, Problem
    from .result import Interrupted, Result
    from .run import Outcome, Progress, Run
    from .search import Search
    from .solving import solve
    from .studies import Study, study

_HOMES = {
    "checking": ["check"],
    "design": ["Design", "Report"],
    "encoding": ["Encoding", "Evaluator", "Genomes", "Scores"],
    "errors": ["InputError", "LinkwrightWarning", "PartError", "warn"],
    "files": ["Source"],
    "fronts": ["hypervolume", "igd_plus", "knee"],
    "hooks": ["hookimpl"],
    "inputs.tables": ["Row", "Tables"],
    "instance": ["Demand", "Instance", "Link", "Node"],
    "kernels": ["kernel", "routine"],
    "loading": ["generate", "load"],
    "local_plugins": ["register"],
    "operators": ["Operator", "operator"],
    "parameters": ["Amount", "Count", "Share", "Slot"],
    "parts": ["Part", "Preset", "part"],
    "problem": ["BillItem", "Problem"],
    "result": ["Interrupted", "Result"],
    "run": ["Outcome", "Progress", "Run"],
    "search": ["Search"],
    "solving": ["solve"],
    "studies": ["Study", "study"],
}

__all__ = [
    "Amount", "BillItem", "Count", "Demand", "Design", "Encoding", "Evaluator", "Genomes", "InputError", "Instance",
    "Interrupted", "Link", "LinkwrightWarning", "Node", "Operator", "Outcome", "Part", "PartError", "Preset", "Problem",
    "Progress", "Report", "Result", "Row", "Run", "Scores", "Search", "Share", "Slot", "Source", "Study", "Tables",
    "check", "generate", "hookimpl", "hypervolume", "igd_plus", "kernel", "knee", "load", "operator", "part",
    "register", "routine", "solve", "study", "warn",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("linkwright")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f".{home}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
