"""A running engine that evaluates batches of candidates over an Arrow stream."""

import contextlib
import json
import os
import re
import subprocess
import sys
import threading
import weakref
from collections.abc import Iterator
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from . import _engine, _inputs
from ._engine import GridfrontError, InputError
from ._inputs import AnyCase, Posing
from ._states import States
from ._tables import Table, as_pandas, is_frame, table_path

# The names of controls, and of what a profile sets.
_INPUT = re.compile(r"load$|([pq](d|g|s|max|min)|vg|price|factor|on|tap|qc|dc|shift)_(area_)?\d")
_REQUEST = pa.schema({"controls": pa.large_list(pa.float64()), "action": pa.string()})

Controls = Table | ArrayLike


def _widen(process: "subprocess.Popen[bytes]") -> None:
    """A batch that fits in the pipe crosses without the two sides taking turns."""
    if sys.platform == "linux" and process.stdin is not None:
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, 1 << 20)


class Evaluator:
    """Evaluates control vectors in batches. Use it in a `with` block, or `close` it.

    Keywords: `objectives`, `sum`, `caps`, `hold`, `outages`, `dc_lines` and `data`, as for `solve`.
    Each method takes a candidate in each row of an array, a pandas or polars frame, or a file. An
    array's columns are in the order of `controls`. The others' are found by name.
    """

    controls: pd.DataFrame
    """The min, max, step and the case's own value of each control, by name, in order."""
    objectives: list[str]
    """The objectives' column names."""

    def __init__(self, case: AnyCase, *, workers: int | None = None, **posing: Unpack[Posing]) -> None:
        self._lock = threading.RLock()
        self._busy = False
        with _engine.scratch() as folder:
            path = _inputs.case_path(case, folder / "case.arrow", posing)
            flags = {**_inputs.flags(posing, Posing, folder, path), "workers": workers}
            # In a session of its own, it outlives a Ctrl-C between calls. It ends when its input does.
            self._engine = _engine.Engine(
                "serve", [path], flags, stdout=subprocess.PIPE, start_new_session=True
            )
            self._process, self._close = self._engine.process, weakref.finalize(self, self._engine.end)
            with self._talking():
                _widen(self._process)
                self._layout = self._hear()[0]["layout"]
                self._answers = self._piped(pa.ipc.open_stream, self._process.stdout)
                self._piped(self._answers.read_next_batch)
                self._requests = pa.ipc.new_stream(self._process.stdin, _REQUEST)
                described = json.loads(self._answers.schema.metadata[b"gridfront"])
                for warning in described["warnings"]:
                    _engine.warn(self._engine.reworded(warning))
        controls = pd.DataFrame(described["controls"]).rename(columns=str.lower).set_index("name")
        self._defaults = {str(name): x for name, x in controls["value"][controls.pop("optional")].items()}
        self.controls = controls.astype(float)
        self._signs: list[float] = described["signs"]
        self.objectives = self._answers.schema.names[:-2]

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        """Ends the engine if an exchange is cut short, as the stream is then out of step."""
        with self._lock:
            if not self._close.alive:
                raise GridfrontError("the evaluator is closed")
            if self._busy:
                raise GridfrontError("an evaluator cannot be used within one of its own functions")
            self._busy = True
            try:
                yield
            except BaseException:
                self.close()
                raise
            finally:
                self._busy = False

    def _piped(self, action: Any, *arguments: Any) -> Any:
        """If a pipe breaks, the engine has said why."""
        try:
            return action(*arguments)
        except (pa.ArrowException, OSError, StopIteration):
            raise self._engine.failure() from None

    def _hear(self) -> tuple[dict[str, Any], NDArray[np.float64]]:
        heard = self._engine.listen()
        if heard is None:
            raise self._engine.failure()
        return heard

    def _ask(self, action: str, matrix: NDArray[np.float64]) -> tuple[NDArray[np.float64], Any]:
        """Returns the rows that an action gives, and the scores as a batch of Arrow."""
        offsets = np.arange(0, matrix.size + 1, matrix.shape[1], dtype=np.int64)
        lists = pa.LargeListArray.from_arrays(offsets, matrix.reshape(-1))
        request = pa.record_batch([lists, pa.repeat(action, len(matrix))], schema=_REQUEST)
        with self._talking():
            assert self._process.stdin is not None
            self._piped(self._requests.write_batch, request)
            self._piped(self._process.stdin.flush)
            message, rows = self._hear()
            scores = self._piped(self._answers.read_next_batch)
        if "error" in message:
            raise InputError(self._engine.reworded(message["error"]))
        self._layout = message.get("layout", self._layout)
        return rows, scores

    def _has_schedules(self, table: pd.DataFrame) -> bool:
        """A day's controls are such as pg_2_mw_t1, whereas its front and its long tables have pg_2_mw."""
        return any(f"{column}_t1" in self.controls.index for column in table.columns)

    def _matrix(self, given: Controls) -> NDArray[np.float64]:
        names = self.controls.index
        if isinstance(given, str | os.PathLike):
            return self._ask(f"read {os.path.abspath(given)}", np.zeros((1, 1)))[0].reshape(-1, len(names))
        controls: Any = as_pandas(given) if is_frame(given) else given
        if isinstance(controls, pd.Series) and controls.index.isin(names).any():
            controls = as_pandas(controls)
        if isinstance(controls, pd.DataFrame) and self._has_schedules(controls):
            with _engine.scratch() as folder:
                return self._matrix(table_path(controls, folder / "schedules.arrow"))
        if isinstance(controls, pd.DataFrame) and not controls.columns.equals(names):
            for column in controls.columns.difference(names, sort=False):
                if _INPUT.match(str(column)):
                    advice = "Loads, limits and prices that change go into profile="
                    _engine.warn(f"column {column!r} is not used: it is no control of this problem. {advice}")
                    break
            controls = controls.assign(**{n: x for n, x in self._defaults.items() if n not in controls})
            missing = names.difference(controls.columns, sort=False)
            if len(missing):
                raise InputError(f"missing column: {', '.join(missing[:5])}")
            controls = controls[names]
        try:
            matrix = np.atleast_2d(np.ascontiguousarray(controls, dtype=np.float64))
        except (TypeError, ValueError) as error:
            raise InputError(f"the controls are not a table of numbers: {error}") from error
        if matrix.shape[1:] != (len(names),):
            raise InputError(f"the controls have the shape {matrix.shape}, but need {len(names)} columns")
        if not np.isfinite(matrix).all():
            row, column = np.argwhere(~np.isfinite(matrix))[0]
            raise InputError(f"row {row + 1}: {names[column]} is {matrix[row, column]}")
        return matrix

    def evaluate(self, controls: Controls) -> pd.DataFrame:
        """Returns the objectives, `violation` and `feasible` of each row as it is, without repair.

        A DataFrame's index is kept. Where the power flow fails, objectives are NaN and violation is inf.
        """
        return _scores(self._ask("evaluate", self._matrix(controls))[1], controls)

    def states(self, controls: Controls) -> States:
        """Returns the voltages, outputs and flows of each row as arrays, with NaN if it has no solution."""
        return States(self._ask("states", self._matrix(controls))[0], self._layout)

    def snap(self, controls: Controls) -> pd.DataFrame:
        """Returns the controls, each moved into its range and onto its nearest step."""
        return self._named(self._ask("snap", self._matrix(controls))[0], controls)

    def repair(self, controls: Controls) -> pd.DataFrame:
        """Snaps and repairs each row as our own algorithms do, and returns its scores and new controls."""
        rows, scores = self._ask("repair", self._matrix(controls))
        return pd.concat([_scores(scores, controls), self._named(rows, controls)], axis=1)

    def _named(self, rows: NDArray[np.float64], given: Controls) -> pd.DataFrame:
        names = list(self.controls.index)
        return pd.DataFrame(rows.reshape(-1, len(names)), _index(given, rows.size // len(names)), names)

    def close(self) -> None:
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __deepcopy__(self, memo: object) -> Self:
        """A copy shares the engine, so that pymoo can copy an algorithm that holds one."""
        return self


def _index(given: Controls, count: int) -> "pd.Index[Any] | None":
    """A long table has more rows than points."""
    return given.index if isinstance(given, pd.DataFrame) and len(given) == count else None


def _scores(batch: Any, given: Controls) -> pd.DataFrame:
    columns = [column.to_numpy(zero_copy_only=False, writable=True) for column in batch.columns]
    return pd.DataFrame(
        dict(zip(batch.schema.names, columns, strict=True)), index=_index(given, len(batch)), copy=False
    )
