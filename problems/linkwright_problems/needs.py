"""What several problems need of an instance, and how they ask for it when it is missing."""

from typing import Annotated

from pydantic import Field

from linkwright import Instance

Positive = Annotated[float, Field(gt=0, le=1e100)]


def missing_demands(instance: Instance, *, traffic: bool) -> str | None:
    if instance.demands:
        return None
    columns, also = ("source, target and traffic", " --set traffic=10") if traffic else ("source and target", "")
    return (
        f"there are no demands. Give a file of them, with the columns {columns}, or use --set demands=all-pairs{also}."
    )


def missing_traffic(instance: Instance) -> str | None:
    if bare := next((demand for demand in instance.demands if demand.traffic is None), None):
        return (
            f"the demand {instance.called(bare.source)} - {instance.called(bare.target)} ({bare.place}) has no "
            "traffic. Give it in a column named traffic, or use --set traffic=10 for all demands that have none."
        )
    return None
