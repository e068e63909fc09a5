"""A running engine that evaluates batches of candidates over an Arrow stream."""

import contextlib
import json
import subprocess
import sys
import threading
import weakref
from collections.abc import Iterator
from typing import Self, Unpack

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from . import _engine, _inputs
from ._engine import GridfrontError, InputError
from ._inputs import Case, Posing

_REQUEST = pa.schema({"controls": pa.large_list(pa.float64())})


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout, process.stderr):
        if pipe is not None:
            with contextlib.suppress(OSError):
                pipe.close()


def _widen(process: "subprocess.Popen[bytes]") -> None:
    """A batch that fits in the pipe crosses without the two sides taking turns."""
    if sys.platform == "linux" and process.stdin is not None:
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, 1 << 20)


class Evaluator:
    """Evaluates control vectors as they are, without repair. Use it in a `with` block, or `close` it.

    Keywords: `objectives`, `caps` and `data`, as for `solve`.
    """

    controls: pd.DataFrame
    """The min, max, step and the case's own value of each control, by name, in order."""
    objectives: list[str]
    """The objectives' column names."""

    def __init__(self, case: Case, *, workers: int | None = None, **posing: Unpack[Posing]) -> None:
        self._lock = threading.Lock()
        with _engine.scratch() as folder:
            flags = {**_inputs.flags(posing, Posing, folder), "workers": workers}
            words = _engine.command("serve", [_inputs.case_path(case, folder / "case.arrow")], flags)
            # In a session of its own, it outlives a Ctrl-C between calls. It ends when its input does.
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                words, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
            self._close = weakref.finalize(self, _end, self._process)
            with self._talking():
                _widen(self._process)
                self._answers = pa.ipc.open_stream(self._process.stdout)
                self._answers.read_next_batch()
                self._requests = pa.ipc.new_stream(self._process.stdin, _REQUEST)
        described = json.loads(self._answers.schema.metadata[b"gridfront"])
        self.controls = (
            pd.DataFrame(described["controls"]).rename(columns=str.lower).set_index("name").astype(float)
        )
        self.objectives = self._answers.schema.names[:-2]
        for warning in described["warnings"]:
            _engine.warn(warning)

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        """Ends the engine if an exchange is cut short, as the stream is then out of step."""
        with self._lock:
            if not self._close.alive:
                raise GridfrontError("the evaluator is closed")
            try:
                yield
            except (pa.ArrowException, OSError, StopIteration):
                said = self._process.communicate()[1].decode(errors="replace").splitlines()
                self.close()
                raise _engine.failure(self._process.returncode, said) from None
            except BaseException:
                self.close()
                raise

    def _matrix(self, controls: pd.DataFrame | ArrayLike) -> NDArray[np.float64]:
        names = self.controls.index
        if isinstance(controls, pd.DataFrame) and not controls.columns.equals(names):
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

    def evaluate(self, controls: pd.DataFrame | ArrayLike) -> pd.DataFrame:
        """Returns the objectives, `violation` and `feasible` of each row.

        A DataFrame's columns are found by name, and its index is kept. An array's columns are in
        the order of `controls`. Where the power flow fails, objectives are NaN and violation is inf.
        """
        matrix = self._matrix(controls)
        offsets = np.arange(0, matrix.size + 1, matrix.shape[1], dtype=np.int64)
        lists = pa.LargeListArray.from_arrays(offsets, matrix.reshape(-1))
        with self._talking():
            self._requests.write_batch(pa.record_batch([lists], schema=_REQUEST))
            assert self._process.stdin is not None
            self._process.stdin.flush()
            answer = self._answers.read_next_batch()
        columns = [column.to_numpy(zero_copy_only=False, writable=True) for column in answer.columns]
        index = controls.index if isinstance(controls, pd.DataFrame) else None
        return pd.DataFrame(dict(zip(answer.schema.names, columns, strict=True)), index=index, copy=False)

    def close(self) -> None:
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __deepcopy__(self, memo: object) -> Self:
        """A copy shares the engine, so that pymoo can copy an algorithm that holds one."""
        return self
