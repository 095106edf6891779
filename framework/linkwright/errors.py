"""What can go wrong, in words meant for the user."""

import difflib
import sysconfig
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """A file, a parameter or an algorithm is wrong. The message names the place and the cause."""


class PartError(RuntimeError):
    """A registered part raised, or broke the rules of its interface. The message names the part."""


class LinkwrightWarning(UserWarning):
    """Something was assumed or left out, and the work went on."""


def warn(message: str) -> None:
    """Tell the user what was assumed or left out."""
    warnings.warn(message, LinkwrightWarning, stacklevel=2)


@contextmanager
def blaming(subject: str) -> Iterator[None]:
    """Name the part in which an exception arises. The innermost is named, and the exception is kept as the cause."""
    try:
        yield
    except (InputError, PartError, Warning):
        raise
    except Exception as error:
        raise PartError(f"{subject} raised {describe(error)}") from error


def describe(error: BaseException) -> str:
    """An exception in a plugin, with the last line of the author's own code that it passed, for want of a traceback."""
    libraries = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), str(Path(__file__).parent), "<frozen")
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith(libraries)]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=likeness)
    return by_folded[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest one, and all that would do."""
    names = sorted(set(known))
    guess = nearest(word, names)
    choices = f"Choose from: {', '.join(names)}." if names else "There is none to choose from."
    return f"Did you mean '{guess}'? {choices}" if guess else choices


def some(names: Iterable[str], most: int = 5) -> str:
    """A list for a message, cut short where it is long."""
    listed = list(names)
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def shown(value: object) -> str:
    """A user's value, quoted for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
