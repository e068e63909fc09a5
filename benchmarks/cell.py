"""A warm notebook cell that plots a remembered result, beside an empty one."""

import itertools
import os
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from jupyter_client.manager import start_new_kernel

from .measure import cores, figure, in_turn, row, spread, table, timed

IMPORTS = """import (
    "context"
    "github.com/gridfront/gridfront/kernelext"
    "github.com/gridfront/gridfront/opf"
    "github.com/janpfeifer/must"
)"""
PLOT = """problem := must.M1(opf.Open("paper6"))
kernelext.Front(must.M1(kernelext.LoadOrRun(context.Background(), problem, opf.Settings{})))"""


def against_empty() -> None:
    table("A warm cell, on two cores", "empty (s)", "plotting a remembered result (s)", "ratio")
    env, edits = {**os.environ, "GRIDFRONT_CACHE": str(Path("cache").resolve())}, itertools.count()
    kernel: Any
    with cores(2), ExitStack() as ending:
        manager, kernel = start_new_kernel(kernel_name="gridfront", env=env, stderr=subprocess.DEVNULL)
        ending.callback(manager.shutdown_kernel)  # a kill would leave gopls behind
        ending.callback(kernel.stop_channels)

        def execute(code: str) -> None:
            reply = kernel.execute_interactive(code, output_hook=lambda message: None)["content"]
            if reply["status"] != "ok":
                raise RuntimeError(reply)

        def seconds(body: str) -> float:
            """Each cell differs from the last, as after an edit, so that it is built anew."""
            return timed(lambda: execute(f"%%\nprintln({next(edits)})\n{body}"))

        execute(IMPORTS)
        seconds(PLOT)
        empty, plotting = in_turn(lambda: seconds(""), lambda: seconds(PLOT))
    row(figure(empty), figure(plotting), spread(plotting / empty))
