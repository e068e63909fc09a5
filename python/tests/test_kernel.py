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
tooShort := opf.Settings{Algorithm: opf.NSGA2, Population: 10, Iterations: 10}
problem := must.M1(opf.Open("ieee30", opf.Loss, opf.Cost))
result := must.M1(kernelext.LoadOrRun(context.Background(), problem, tooShort))
must.M(arrowio.WriteFile("front.arrow", result))
kernelext.Front(result)"""


def shown_by(kernel, code):
    messages = []
    reply = kernel.execute_interactive(code, output_hook=messages.append, timeout=300)
    assert reply["content"]["status"] == "ok", reply["content"]
    return {kind: data for message in messages for kind, data in message["content"].get("data", {}).items()}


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
    for how in ("completed", "remembered"):
        with start() as kernel:
            shown_by(kernel, IMPORTS)
            shown = shown_by(kernel, SOLVE)
        assert "image/png" in shown
        assert all(words in shown["text/html"] for words in (how, "seed 0, gridfront", "no optimum", "auto"))
        files.append((tmp_path / "front.arrow").read_bytes())
    assert files[0] == files[1]  # a new run would have a new time


def test_completion(start):
    with start() as kernel:
        shown_by(kernel, IMPORTS)
        shown_by(kernel, SOLVE)
        matches = kernel.complete("%%\nkernelext.Load", reply=True, timeout=120)["content"]["matches"]
    assert {"LoadOrRun", "Loading"} <= set(matches)


def test_a_mistyped_file_name_gives_one_line(start):
    messages = []
    with start() as kernel:
        shown_by(kernel, IMPORTS)
        code = '%%\nmust.M1(opf.Open("my_gird.m"))'
        reply = kernel.execute_interactive(code, output_hook=messages.append, timeout=300)
    said = "".join(m["content"]["text"] for m in messages if m["msg_type"] == "stream")
    [line] = said.replace("exit status 1\n", "").splitlines()  # GoNB adds that
    assert "my_gird.m" in line and reply["content"]["status"] == "error"
