"""Builds the Go command into the wheel, as a script that pip puts on the PATH."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GoCommand(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        go = shutil.which("go")
        if go is None:
            raise RuntimeError("building gridfront needs Go 1.26 or later on the PATH: see https://go.dev/dl")
        self.folder = tempfile.TemporaryDirectory()
        binary = Path(self.folder.name, "gridfront.exe" if os.name == "nt" else "gridfront")
        # An editable install shares Go's build cache with the tests and the notebooks.
        flags = [] if version == "editable" else ["-trimpath", "-ldflags=-s -w"]
        static = {} if version == "editable" else {"CGO_ENABLED": "0"}
        subprocess.run(
            [go, "build", "-buildvcs=false", *flags, "-o", str(binary), "./cmd/gridfront"],
            cwd=self.root,
            env={**os.environ, **static, "GOWORK": "off"},
            check=True,
        )
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform}"
        build_data["shared_scripts"] = {str(binary): binary.name}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
