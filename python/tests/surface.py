"""Lists what a user's program can rely on, a line each, by running the installed product.

`python python/tests/surface.py` prints the listing that a release stores in testdata/released.
"""

import importlib
import inspect
import json
import re
import subprocess
import tempfile
import typing
from pathlib import Path

from pyarrow import feather

from gridfront._engine import binary


def run(*words, folder=None):
    done = subprocess.run([binary(), *map(str, words)], capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout


def arguments(name, function):
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.kind == p.VAR_KEYWORD:
            for keywords in typing.get_args(p.annotation):
                yield from (f"{name} keyword {key}" for key in keywords.__annotations__)
            continue
        if p.kind != p.KEYWORD_ONLY:
            yield f"{name} position {place} {p.name}"
        yield f"{name} keyword {p.name}"
        yield (
            f"{name} requires {p.name}" if p.default is p.empty else f"{name} default {p.name}={p.default!r}"
        )


def python_names():
    for module in map(importlib.import_module, ["gridfront", "gridfront.pymoo"]):
        for short in module.__all__:
            name, value = f"python {module.__name__}.{short}", getattr(module, short)
            yield name
            if not inspect.isclass(value):
                yield from arguments(name, value) if callable(value) else ()
                continue
            yield from (f"{name} is {base.__name__}" for base in value.__mro__[1:-1])
            members = {}
            for base in reversed(value.__mro__):
                if base.__module__.startswith("gridfront"):
                    members |= {**vars(base).get("__annotations__", {}), **vars(base)}
            for key, member in members.items():
                if not key.startswith("_") or key in ("__init__", "__enter__"):
                    yield f"{name}.{key}"
                    yield from arguments(f"{name}.{key}", member) if inspect.isfunction(member) else ()


def commands(*path):
    text, name = run(*path, "--help"), " ".join(["command gridfront", *path])
    yield name
    for flag, kind, words in re.findall(r"^ +(?:-\w, )?--([\w-]+) ?(\w*) +(.*)", text, re.MULTILINE):
        yield f"{name} --{flag} {kind}".strip()
        yield from (f"{name} --{flag} default {value}" for value in re.findall(r"\(default (\S+)\)$", words))
    listed = text.partition("Available Commands:\n")[2].partition("\n\n")[0]
    for child in re.findall(r"^  (\w+)", listed, re.MULTILINE):
        if child not in ("help", "completion"):
            yield from commands(*path, child)


def keys(name, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{name}.{key}"
            yield from keys(f"{name}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from keys(name, inner)


def outputs():
    tables = "--buses {0}buses.arrow --generators {0}generators.arrow --branches {0}branches.arrow"
    objectives = "cost,valve_cost,loss,emission,voltage_deviation"
    with tempfile.TemporaryDirectory() as folder:
        for line in [
            f"solve ieee30 --objectives {objectives} --iterations 30 --history --out front.arrow --json",
            "solve ieee30 --algorithm ipm --population 4 --cap emission=0.3 --out rates.arrow --json",
            f"state rates.arrow {tables.format('state_')} --limits limits.arrow --json",
            f"flow ieee30 {tables.format('flow_')} --json",
            "history front.arrow --out history.arrow",
            "evaluate ieee30 --controls rates.arrow --out evaluated.arrow",
            "study paper1 --dir study --seeds 2 --iterations 30 --population 10",
            "show rates.arrow --json",
            "compare rates.arrow rates.arrow --json",
            "replay rates.arrow --json",
            "certify rates.arrow --solves 2 --out certified.arrow --json",
            "outages ieee30 --out outages.arrow --json",
            "solve ieee30 --sum cost=1,l_index=100 --hold qc --outages generators --out sum.arrow",
        ]:
            said = run(*line.split(), folder=folder)
            if line.endswith("--json"):
                yield from keys(f"json {line.split()[0]}", json.loads(said))
        for path in Path(folder).rglob("*.arrow"):
            schema, name = feather.read_table(path).schema, path.relative_to(folder).as_posix()
            if path.parent.name != "paper1" or path.stem == "reference_front":
                yield from (f"column {name} {field.name} {field.type}" for field in schema)
                yield from keys(f"metadata {name}", json.loads(schema.metadata[b"gridfront"]))
            yield f"file {name}"


def surface():
    return {*python_names(), *commands(), *outputs()}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
