"""Studies: arms, instances and seeds in; a database, a table and a report out."""

from .outcome import Study
from .running import study

__all__ = ["Study", "study"]
