"""Each way to install, in a clean environment outside the checkout, as far as a solved front."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT
from packaging.tags import mac_platforms
from packaging.utils import parse_wheel_filename

pytestmark = pytest.mark.install

MODULE = "github.com/gridfront/gridfront"
SOLVE = "import gridfront; print(len(gridfront.solve('paper1').front))"


def run(*words, cwd=None, **env):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("JUPYTER")}
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, env={**inherited, **env}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def new_environment(*requirements):
    run(sys.executable, "-m", "venv", "env")
    run(
        "env/bin/pip",
        "install",
        "--no-compile",
        "--constraint",
        ROOT / "requirements/base.txt",
        *requirements,
    )
    return Path("env/bin").resolve()


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a tagged repository, so that changes are tested before their commit."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in ("init --quiet", "add --all", "commit --quiet --message=test", "tag v0.0.1"):
        run(*git, *step.split(), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, repository)  # by way of the source archive
    [built] = folder.glob("*.whl")
    return built


def test_the_wheel_needs_no_go(wheel):
    assert not wheel.name.endswith("-any.whl")
    only = new_environment(wheel)
    assert json.loads(run("gridfront", "solve", "--json", PATH=str(only)))["feasible"]
    assert int(run(only / "python", "-c", SOLVE, PATH="")) > 90


def test_pip_install_target_finds_the_engine(wheel):
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "libraries", wheel)
    code = f"{SOLVE}; print(gridfront._engine.binary())"
    points, engine = run(sys.executable, "-c", code, PYTHONPATH="libraries", PATH="").splitlines()
    assert int(points) > 90 and Path(engine).resolve() == Path("libraries/bin/gridfront").resolve()


def test_a_wheel_for_macos_has_a_tag_that_pip_accepts(repository):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", ".", repository, GOOS="darwin", GOARCH="arm64")
    [built] = Path().glob("*.whl")
    [tag] = parse_wheel_filename(built.name)[3]
    assert tag.platform in mac_platforms((15, 1), "arm64")
    assert tag.platform not in [*mac_platforms((15, 1), "x86_64"), *mac_platforms((11, 7), "arm64")]


def test_pip_from_git(repository):
    assert int(run(new_environment(f"git+{repository.as_uri()}") / "python", "-c", SOLVE)) > 90


def test_a_go_module_that_requires_ours(repository, tmp_path):
    page = (ROOT / "docs" / "installing.md").read_text()
    [program] = [block for block in page.split("```") if "package main" in block]
    Path("main.go").write_text(program.removeprefix("go"))
    env = {
        "GOPRIVATE": MODULE,
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{repository.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": f"https://{MODULE}",
        "GIT_ALLOW_PROTOCOL": "file",
        # A cache of its own keeps the test's tag out of the user's, which serves the other modules.
        "GOMODCACHE": str(tmp_path / "modules"),
        "GOPROXY": Path(run("go", "env", "GOMODCACHE"), "cache/download").as_uri()
        + ","
        + run("go", "env", "GOPROXY"),
        "GOFLAGS": "-modcacherw -buildvcs=false",
    }
    run("go", "mod", "init", "example.org/mine")
    run("go", "get", f"{MODULE}/opf@v0.0.1", f"{MODULE}/arrowio@v0.0.1", **env)
    cost, loss = map(float, run("go", "run", ".", **env).strip("[]\n").split())
    assert (cost, loss) == pytest.approx((840, 4.7), rel=0.03)  # the knee of the first trial's front
    assert Path("front.arrow").read_bytes().startswith(b"ARROW1")


def test_the_kernel_from_the_wheel(wheel, tmp_path):
    programs = new_environment(wheel, "nbconvert")
    others = [folder for folder in os.get_exec_path() if not folder.startswith(str(ROOT))]
    env = {"PATH": os.pathsep.join([str(programs), *others]), "JUPYTER_DATA_DIR": str(tmp_path / "jupyter")}
    run("gridfront", "kernel", "install", **env)
    Path("empty").mkdir()
    shutil.copy(ROOT / "notebooks/01_quickstart.ipynb", "empty/mine.ipynb")
    run("jupyter", "nbconvert", "--execute", "--inplace", "mine.ipynb", cwd="empty", GOPROXY="off", **env)
    outputs = [
        output for cell in nbformat.read("empty/mine.ipynb", 4).cells for output in cell.get("outputs", [])
    ]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert "same" in run("gridfront", "replay", "empty/front.arrow", **env)


def test_the_command_cross_compiles_for_windows(tmp_path):
    """The wheel for macOS builds it for arm64."""
    run("go", "build", "-o", tmp_path / "built", "./cmd/gridfront", cwd=ROOT, GOOS="windows", GOARCH="amd64")
    assert (tmp_path / "built").read_bytes().startswith(b"MZ")
