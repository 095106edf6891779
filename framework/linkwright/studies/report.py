"""`report.html`: one file with no script, which asks the network for nothing."""

import json
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2
import numpy as np
import tomli_w

from . import charts, findings, wording
from .findings import Line
from .scores import FrontGaps, Scores, present
from .statistics import LEVEL

_VERDICTS = ("worse", "better", "no clear difference", "identical", "cannot tell")
_MOST_INSTANCES = 60
"""That get a section of their own."""


@cache
def _template() -> jinja2.Template:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {each.__name__: each for each in (wording.number, wording.share, wording.chance, wording.interval)}
    pages.filters |= {"counts": wording.counts, "box": charts.box, "sample": charts.sample}
    pages.tests["finite"] = math.isfinite
    return pages.get_template("report.html")


def report(scores: Scores, overall: Sequence[Line], cautions: Sequence[str]) -> str:
    counted = findings.distinct(scores)
    instances = [_instance(scores, place) for place in range(len(scores.instances))[:_MOST_INSTANCES]]
    fronts = [isinstance(each, FrontGaps) for each in scores.measures if each]
    others = _by_effect(overall)[1:]
    return _template().render(
        title=scores.study["title"],
        extent=wording.extent(scores),
        cautions=cautions,
        overall=_view(scores, overall, "instance" if len(counted) > 1 else "seed"),
        verdicts={each: [line for line in others if line.versus and line.versus.verdict == each] for each in _VERDICTS},
        uneven=_uneven(scores) if scores.clock == "evaluations" else [],
        instances=instances,
        undetailed=len(scores.instances) - len(instances),
        heat=charts.Axis(line.gap for each in instances for line in each["lines"]),
        operators=_operators(scores),
        algorithms=[_as_toml(arm["algorithms"]) for arm in scores.arms],
        kept=json.loads(scores.study["kept"]),
        versions=json.loads(scores.study["versions"]),
        seeds=scores.seeds,
        clock=scores.clock,
        has_fronts=any(fronts),
        has_costs=not all(fronts),
        level=LEVEL,
    )


def _by_effect(lines: Sequence[Line]) -> list[Line]:
    def harm(line: Line) -> float:
        return line.versus.effect if line.versus and len(line.versus.differences) else -math.inf

    return [lines[0], *sorted(lines[1:], key=harm, reverse=True)]


def _uneven(scores: Scores) -> list[tuple[str, float]]:
    """The arms whose runs took far more or less time than the baseline's, and by what factor.

    It is the median over paired runs, since the first run of a process is slow.
    """
    baseline = np.where(scores.seconds[:, 0] > 0.01, scores.seconds[:, 0], np.nan)
    ratios = (present(scores.seconds[:, at] / baseline) for at in range(len(scores.arms)))
    least = max(1, len(present(scores.seconds[:, 0])) / 2)
    factors = (
        (arm["name"], float(np.median(each)))
        for arm, each in zip(scores.arms, ratios, strict=True)
        if len(each) >= least
    )
    return [(name, factor) for name, factor in factors if factor > 2 or factor < 0.5]


def _view(scores: Scores, lines: Sequence[Line], unit: str) -> dict[str, Any]:
    """What is drawn of some instances: of all together, or of one."""
    comparisons = [line.versus for line in lines if line.versus]
    # An interval from two or three units can be vast. It runs off the axis before it may flatten all else.
    limit = 2 * max((abs(each.differences).max(initial=0) for each in comparisons), default=0)
    spread = [value for each in comparisons for value in (each.effect, each.low, each.high) if abs(value) <= limit]
    return {
        "lines": lines,
        "by_effect": _by_effect(lines),
        "unit": unit,
        "effects": charts.Axis(
            [*spread, *(value for each in comparisons for value in charts.sample(each.differences, 2))]
        ),
        "gaps": charts.Axis(value for line in lines for value in charts.sample(line.gaps, 9)),
        "convergence": charts.Convergence(lines, scores.checkpoints),
    }


def _instance(scores: Scores, place: int) -> dict[str, Any]:
    instance, lines = scores.instances[place], findings.lines(scores, [place])
    return {
        **instance,
        **_view(scores, lines, "seed"),
        "measure": scores.measures[place],
        "objective": json.loads(instance["objectives"])[0],
        "least": min((line.gap for line in lines if len(line.gaps)), default=0),
    }


def _operators(scores: Scores) -> dict[str, list[tuple[int, int]]]:
    """For each operator and arm, how many genomes it made, and how many of those were better."""
    names = sorted({name for counts in scores.operators for name, _ in counts})
    return {
        name: [(counts[name, "applied"], counts[name, "improved"]) for counts in scores.operators] for name in names
    }


def _as_toml(stored: str) -> str:
    tables = (
        f"# For {problem}\n" + tomli_w.dumps({key: value for key, value in record.items() if key != "name"})
        for problem, record in json.loads(stored).items()
    )
    return "\n".join(tables)
