"""Builds the Go command into the wheel, as a script that pip puts on the PATH."""

import os
import platform
import shutil
import struct
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PROCESSORS = {"amd64": "x86_64", "arm64": "aarch64"}
MACH_O_PROCESSORS = {0x1000007: "x86_64", 0x100000C: "arm64"}


def macos_tag(binary: bytes) -> str:
    """Reads the processor and the oldest macOS from a Mach-O file.

    Python's own tag tells how Python was built: it may claim two processors, a macOS that Go has
    dropped, or a minor version such as 14_2, which pip refuses.
    """
    build_version, header_size = 0x32, 32
    _, processor, _, _, commands = struct.unpack_from("<5I", binary)
    place = header_size
    for _ in range(commands):
        kind, size = struct.unpack_from("<2I", binary, place)
        if kind == build_version:
            [oldest] = struct.unpack_from("<I", binary, place + 12)
            return f"macosx_{oldest >> 16}_0_{MACH_O_PROCESSORS[processor]}"
        place += size
    raise RuntimeError("the built command does not say which macOS it needs")


def platform_tag(binary: Path, system: str, processor: str) -> str:
    """The system and the processor are Go's names for those that the command was built for."""
    if system == "darwin":
        return macos_tag(binary.read_bytes())
    if system == "windows":
        return "win32" if processor == "386" else f"win_{processor}"
    if system == "linux" and processor in PROCESSORS:
        return f"linux_{PROCESSORS[processor]}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


class GoCommand(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        go = shutil.which("go")
        if go is None:
            raise RuntimeError("building gridfront needs Go 1.26 or later on the PATH: see https://go.dev/dl")
        env = {**os.environ, "GOWORK": "off"}
        if sys.platform == "darwin":
            # Under Rosetta, Python and Go can be for different processors, and pip goes by Python's.
            env.setdefault("GOARCH", "arm64" if platform.machine() == "arm64" else "amd64")
        system, processor = subprocess.check_output([go, "env", "GOOS", "GOARCH"], env=env, text=True).split()
        self.folder = tempfile.TemporaryDirectory()
        binary = Path(self.folder.name, "gridfront.exe" if system == "windows" else "gridfront")
        # An editable install shares Go's build cache with the tests and the notebooks.
        flags = [] if version == "editable" else ["-trimpath", "-ldflags=-s -w"]
        static = {} if version == "editable" else {"CGO_ENABLED": "0"}
        subprocess.run(
            [go, "build", "-buildvcs=false", *flags, "-o", str(binary), "./cmd/gridfront"],
            cwd=self.root,
            env=env | static,
            check=True,
        )
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag(binary, system, processor)}"
        build_data["shared_scripts"] = {str(binary): binary.name}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
