"""The kernel that make installs, in an empty folder and without the network."""

import os
from contextlib import contextmanager

import pytest
from jupyter_client.manager import start_new_kernel

IMPORTS = """import (
    "context"
    "github.com/gridfront/gridfront/arrowio"
    "github.com/gridfront/gridfront/kernelext"
    "github.com/gridfront/gridfront/opf"
    "github.com/janpfeifer/must"
)"""
SOLVE = """%%
result := must.M1(kernelext.LoadOrRun(context.Background(), must.M1(opf.Open("paper1")), opf.Settings{}))
must.M(arrowio.WriteFile("front.arrow", result))
kernelext.Front(result)"""


def shown_by(kernel, code):
    messages = []
    reply = kernel.execute_interactive(code, output_hook=messages.append, timeout=300)
    assert reply["content"]["status"] == "ok", reply["content"]
    return [kind for message in messages for kind in message["content"].get("data", {})]


@pytest.fixture
def start(tmp_path):
    env = {**os.environ, "GOPROXY": "off", "GRIDFRONT_CACHE": str(tmp_path / "cache")}

    @contextmanager
    def started():
        manager, kernel = start_new_kernel(kernel_name="gridfront", env=env)
        try:
            yield kernel
        finally:
            kernel.stop_channels()
            manager.shutdown_kernel()  # a kill would leave gopls behind

    return started


def test_a_result_lasts_across_a_restart(start, tmp_path):
    files = []
    for _ in range(2):
        with start() as kernel:
            shown_by(kernel, IMPORTS)
            assert "image/png" in shown_by(kernel, SOLVE)
        files.append((tmp_path / "front.arrow").read_bytes())
    assert files[0] == files[1]  # a new run would have a new time


def test_completion(start):
    with start() as kernel:
        shown_by(kernel, IMPORTS)
        shown_by(kernel, SOLVE)
        matches = kernel.complete("%%\nkernelext.Load", reply=True, timeout=120)["content"]["matches"]
    assert {"LoadOrRun", "Loading"} <= set(matches)
