"""Fetching the packages that ParaView's Python lacks, built for it and not for the Python that runs the installer."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from importlib import metadata, util
from pathlib import Path

from .finding import SetupError

_LEAST_PYTHON = "3.10"


@dataclass(frozen=True)
class Probed:
    """What `paraview/probe.py` found. `system_version` is that of macOS or of glibc."""

    paraview: str
    python: str
    program: str
    site: str
    system: str
    system_version: str
    processor: str
    has_optimised_blas: bool
    packages: dict[str, str]


def version_of(text: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d+", text)[:2])


def requirements() -> dict[str, str]:
    """The least version of each dependency."""
    declared = [line for line in metadata.requires("lithofield") or [] if "extra ==" not in line]
    return dict(line.split(">=") for line in declared)


def too_old(probed: Probed) -> str:
    """Why this ParaView cannot be used, if it cannot. Its Python and its numpy are the two that must stay."""
    has = {"Python": probed.python, **probed.packages}
    for name, least in [("Python", _LEAST_PYTHON), ("numpy", requirements()["numpy"])]:
        if version_of(has.get(name, least)) < version_of(least):
            return f"This ParaView has {name} {has[name]}, and {least} is needed. Use 5.12 or later."
    return ""


def lacking(probed: Probed) -> list[str]:
    """The packages to bring. The wheels of numpy and scipy have an optimised BLAS in them."""
    slow = () if probed.has_optimised_blas else ("numpy", "scipy")
    return [
        name
        for name, least in requirements().items()
        if name in slow or version_of(probed.packages.get(name, "0")) < version_of(least)
    ]


def wheel_platforms(probed: Probed) -> list[str]:
    """The tags of the wheels that this ParaView can load, the best first."""
    if probed.system == "win32":
        return [f"win_{probed.processor}"]
    major, minor = (*version_of(probed.system_version), 0, 0)[:2]
    if probed.system == "darwin":
        # Programs built for an older macOS are told that any version from 11 on is 10.16. pip adds the earlier ones.
        major, minor = (11, 0) if (major, minor) == (10, 16) else (major, minor if major == 10 else 0)
        return [f"macosx_{major}_{minor}_{probed.processor}"]
    if major != 2:
        return [f"musllinux_1_{each}_{probed.processor}" for each in (2, 1)]
    by_glibc = [f"manylinux_2_{each}" for each in range(minor, 4, -1)]
    return [f"{tag}_{probed.processor}" for tag in (*by_glibc, "manylinux2014")]


def _uv_platform(probed: Probed) -> str:
    processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(probed.processor, probed.processor)
    systems = {"win32": "pc-windows-msvc", "darwin": "apple-darwin"}
    return f"{processor}-{systems.get(probed.system, 'unknown-linux-gnu')}"


def fetching_command(probed: Probed, target: Path) -> list[str]:
    """numpy is held to ParaView's own version, which ParaView's other packages were built against."""
    versions = {name: f">={requirements()[name]}" for name in lacking(probed)}
    if "numpy" in probed.packages:
        versions["numpy"] = f"=={probed.packages['numpy'].partition('+')[0]}"
    wanted = [name + version for name, version in versions.items()]
    common = ["install", "--quiet", "--target", str(target), "--only-binary=:all:", "--python-version", probed.python]
    if util.find_spec("pip"):
        platforms = [f"--platform={tag}" for tag in wheel_platforms(probed)]
        interpreter = ["--implementation=cp", f"--abi=cp{probed.python.replace('.', '')}"]
        return [sys.executable, "-m", "pip", *common, "--no-user", "--no-compile", *interpreter, *platforms, *wanted]
    if shutil.which("uv"):
        return ["uv", "pip", *common, "--python", sys.executable, "--python-platform", _uv_platform(probed), *wanted]
    raise SetupError(f"Neither pip nor uv was found. Run: {sys.executable} -m ensurepip")


def install_dependencies(probed: Probed, target: Path) -> None:
    """What `target` held stays there if this fails."""
    if reason := too_old(probed):
        raise SetupError(reason)
    names = lacking(probed)
    draft = target.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    if names:
        print(f"Installing {', '.join(names)} for ParaView's Python {probed.python}.", file=sys.stderr)
        environment = {**os.environ, "PIP_REQUIRE_VIRTUALENV": "0"}
        done = subprocess.run(fetching_command(probed, draft), capture_output=True, env=environment)
        if done.returncode:
            raise SetupError(f"They could not be installed:\n{done.stderr.decode(errors='replace')}")
    if "numpy" not in names:
        # It was named only to steer the other versions.
        for copy in draft.glob("numpy*"):
            shutil.rmtree(copy)
    shutil.rmtree(target, ignore_errors=True)
    draft.rename(target)
