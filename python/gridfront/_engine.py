"""Runs the Go command, and turns what it says into progress, warnings and exceptions."""

import functools
import json
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.metadata import distribution
from pathlib import Path

from tqdm import tqdm


class GridfrontError(Exception):
    """The engine failed. The message is its cause."""


class InputError(GridfrontError, ValueError):
    """A case, a table or an option is wrong."""


class UnsolvedError(GridfrontError):
    """The input is fine, but there is no solution: no convergence, or no such point."""


class GridfrontWarning(UserWarning):
    """Something in a case is not modelled, or some solves failed."""


@functools.cache
def binary() -> str:
    """Finds the command that was installed with this package, whatever the PATH."""
    package = distribution("gridfront")
    for file in package.files or []:
        if file.name in ("gridfront", "gridfront.exe") and Path(str(package.locate_file(file))).is_file():
            return str(package.locate_file(file))
    found = shutil.which("gridfront")
    if found is None:
        raise GridfrontError("the gridfront command is missing: install the package again")
    return found


def command(name: str, operands: Sequence[object], flags: Mapping[str, object]) -> list[str]:
    """Spells out a call so that no value can be read as a flag. A list repeats its flag."""
    words = [binary(), name]
    for flag, values in flags.items():
        for value in values if isinstance(values, list) else [values]:
            if value is not None and value is not False:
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
    warnings.warn(message, GridfrontWarning, stacklevel=4)


def failure(status: int, lines: Sequence[str]) -> GridfrontError:
    causes = [line.removeprefix("gridfront: ") for line in lines if line.startswith("gridfront: ")]
    if causes and status in (1, 2):
        return UnsolvedError(causes[-1]) if status == 1 else InputError(causes[-1])
    return GridfrontError("\n".join([f"the engine ended with status {status}", *lines[:20]]))


def run(name: str, operands: Sequence[object], flags: Mapping[str, object], progress: bool = False) -> str:
    """Returns the command's output. Whatever ends the wait, an interrupt too, ends the command."""
    words = command(name, operands, {**flags, "progress": "json" if progress else None})
    said = []
    with (
        tempfile.TemporaryFile() as output,
        progress_bar(name, progress) as bar,
        subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        try:
            for line in process.stderr or []:
                if line.startswith('{"done"'):
                    bar.update(json.loads(line)["done"] - bar.n)
                elif line.startswith("warning: "):
                    warn(line.removeprefix("warning: ").strip())
                else:
                    said.append(line.strip())
            status = process.wait()
        finally:
            # The command's writes are atomic, so a kill damages nothing.
            process.kill()
            process.wait()
        if status != 0:
            raise failure(status, said)
        output.seek(0)
        return output.read().decode()
