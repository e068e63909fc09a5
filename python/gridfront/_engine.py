"""Runs the Go command, and turns what it says into progress, warnings and exceptions."""

import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ._origin import Origin
from ._states import Objective, States
from ._wording import in_python

# Among the flags, this key holds the user's own functions by name, with None for one known only by name.
FUNCTIONS = "functions"
_MOST_LINES = 80  # of a failure, which is enough for its stack
_REPEATED = {"cap", "claim", "data", "label", "mark", "name", "option", "profile"}


class GridfrontError(Exception):
    """The engine failed. The message is its cause, and `result` the front so far, if there is one."""

    result: Any = None
    _printed = ""  # what the command had put out by then


class InputError(GridfrontError, ValueError):
    """A case, a table or an option is wrong."""


class UnsolvedError(GridfrontError):
    """The input is fine, but there is no solution: no convergence, or no such point."""


class GridfrontWarning(UserWarning):
    """Something in a case is not modelled, or some solves failed."""


class Operand(str):
    """A case's name or path, which knows what its elements are called in pandapower."""

    origin: Origin | None
    converted: object = None
    """For a net with a profile, what the series of its elements need."""

    def __new__(cls, path: str | os.PathLike[str], origin: Origin | None = None) -> Self:
        operand = super().__new__(cls, os.fspath(path))
        operand.origin = origin
        return operand


@functools.cache
def binary() -> str:
    """Finds the command that was installed with this package, whatever the PATH."""
    package, name = distribution("gridfront"), "gridfront.exe" if os.name == "nt" else "gridfront"
    # pip install --target moves the scripts beside the package, and leaves their record as it was.
    places = [Path(__file__).parents[1] / scripts / name for scripts in ("bin", "Scripts")]
    places += [Path(str(package.locate_file(file))) for file in package.files or [] if file.name == name]
    found = next((str(place) for place in places if place.is_file()), None) or shutil.which("gridfront")
    if found is None:
        raise GridfrontError("the gridfront command is missing: install the package again")
    return found


def command(name: str, operands: Sequence[object], flags: Mapping[str, object]) -> list[str]:
    """Spells out a call so that no value can be read as a flag. A list repeats its flag."""
    words = [binary(), name]
    for flag, values in flags.items():
        if isinstance(values, list) and flag not in _REPEATED:
            raise TypeError(f"{flag} takes one value, not a list")  # or the last would count alone
        for value in values if isinstance(values, list) else [values]:
            if value is not None and value is not False and flag != FUNCTIONS:
                words.append(f"--{flag.replace('_', '-')}={value}")
    return [*words, "--", *map(str, operands)]


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="gridfront-") as folder:
        yield Path(folder)


def progress_bar(label: str, shown: bool, total: float = 1) -> "tqdm[None]":
    """A bar that appears only once the work has taken a moment."""
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return tqdm(desc=label, total=total, disable=not shown, delay=0.5, leave=False, bar_format=layout)  # type: ignore[return-value]


def warn(message: str) -> None:
    """Points at the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GridfrontWarning, stacklevel=level)


class Engine:
    """A running command. Its standard error carries progress, warnings, errors and arrays of numbers."""

    def __init__(
        self, name: str, operands: Sequence[object], flags: Mapping[str, Any], **options: Any
    ) -> None:
        functions: Mapping[str, Objective | None] = flags.get(FUNCTIONS) or {}
        self._functions = {name: own for name, own in functions.items() if own is not None}
        self._origin: Origin | None = getattr(operands[0], "origin", None) if len(operands) == 1 else None
        self._said: list[str] = []
        units = json.dumps({name: own and own.unit for name, own in functions.items()})
        self.process: subprocess.Popen[bytes] = subprocess.Popen(
            command(name, operands, flags),
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "GRIDFRONT_PYTHON_FUNCTIONS": units},
            **options,
        )

    def listen(
        self, progress: Callable[[float], object] = float
    ) -> tuple[dict[str, Any], NDArray[np.float64]] | None:
        """Answers the calls to the user's functions, until some other array comes or the engine ends."""
        assert self.process.stderr is not None
        for line in self.process.stderr:
            if line.startswith(b'{"rows"'):
                message = json.loads(line)
                rows = np.empty((message["rows"], message["width"]), "<f8")
                if rows.size and self.process.stderr.readinto(rows) < rows.nbytes:  # type: ignore[attr-defined]
                    break
                if "function" not in message:
                    return message, rows
                self._answer(self._functions[message["function"]].values(States(rows, message["layout"])))
            elif line.startswith(b'{"done"'):
                progress(json.loads(line)["done"])
            elif line.startswith(b"warning: "):
                warn(self.reworded(line.decode(errors="replace").removeprefix("warning: ").strip()))
            else:
                self._said.append(line.decode(errors="replace").strip())
        return None

    def _answer(self, values: NDArray[np.float64]) -> None:
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):  # the engine's status says why
            self.process.stdin.write(values.astype("<f8").tobytes())
            self.process.stdin.flush()

    def reworded(self, message: str) -> str:
        return in_python(self._origin.reworded(message) if self._origin else message)

    def failure(self) -> GridfrontError:
        """Waits for the end of an engine that has failed."""
        self.listen()
        status, mark = self.process.wait(), "gridfront: "
        causes = [self.reworded(line.removeprefix(mark)) for line in self._said if line.startswith(mark)]
        if causes and status in (1, 2):
            return UnsolvedError(causes[-1]) if status == 1 else InputError(causes[-1])
        return GridfrontError(
            "\n".join([f"the engine ended with status {status}", *self._said[:_MOST_LINES]])
        )

    def end(self) -> None:
        """The command's writes are atomic, so a kill damages nothing."""
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout, self.process.stderr):
            if pipe is not None:
                with suppress(OSError):
                    pipe.close()


def run(name: str, operands: Sequence[object], flags: Mapping[str, object], progress: bool = False) -> str:
    """Returns the command's output. Whatever ends the wait, an interrupt too, ends the command."""
    with tempfile.TemporaryFile() as output, progress_bar(name, progress) as bar:
        engine = Engine(name, operands, {**flags, "progress": "json" if progress else None}, stdout=output)
        try:
            engine.listen(lambda done: bar.update(done - bar.n))
            error = engine.failure() if engine.process.wait() else None
        finally:
            engine.end()
        output.seek(0)
        printed = output.read().decode()
    if error is not None:
        error._printed = printed
        raise error
    return printed
