"""Exceptions and warnings."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager

from . import _native

# The library names its settings as Rust fields. These are the ones whose keyword has another name.
_KEYWORDS = {
    "planning": "planner",
    "allocation": "mixture` or `split",
    "encounters": "simulate",
    "key": "vary",
    "values": "vary",
}


class Error(Exception):
    """Why a question was not answered. `kind` names the cause, as in "deadline_too_tight"."""

    kind: str = "input"


class InputError(Error, ValueError):
    """A scenario, a route or a keyword is not valid."""


class FileError(InputError, OSError):
    """A file or a folder cannot be read or written."""


class NoAnswer(Error):
    """The input is valid, but the question has no answer.

    `fastest` is the least transit time if the deadline was too tight, and `least` the least leakage if the limit was.
    """

    fastest: float | None = None
    least: float | None = None


class SolverError(Error, RuntimeError):
    """The GPU or a numerical method failed on valid input."""


class QuietwakeWarning(UserWarning):
    """Something to know about a scenario or an answer."""


class DoubtWarning(QuietwakeWarning):
    """A reason why an answer may not be the best. The result's `doubts` lists them too."""


def with_keywords(message: str) -> str:
    """`message`, with "`settings.nodes` = 81" written as "`nodes` = 81"."""
    message = re.sub(r"(?<=`)(?:settings|request)\.(\w+)", lambda field: _KEYWORDS.get(field[1], field[1]), message)
    message = re.sub(r"\b(?:Backend|Planning|Method)::(\w+)", lambda variant: f'"{variant[1].lower()}"', message)
    return message.replace("` = true", "` = True")


@contextmanager
def translated() -> Iterator[None]:
    """Raises the native module's failures as the classes above."""
    try:
        yield
    except _native.Failure as failure:
        name, message, details = failure.args
        classes = {kind.__name__: kind for kind in (InputError, FileError, NoAnswer, SolverError)}
        error = classes[name](with_keywords(message))
        vars(error).update(json.loads(details))
        raise error from None
