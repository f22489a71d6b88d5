"""The folder that lets one ParaView run the plugin.

ParaView has a Python of its own, which another version of numpy or VTK on its path would break. So the folder holds
a copy of Lithofield and only those dependencies that this Python lacks, built for its versions.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import threadpoolctl

from ..environment import GATEWAY, LAUNCHED, SAMPLES
from .dependencies import Probed, install_dependencies, requirements
from .finding import SetupError, find_pvpython, home, package_folder, program_in, samples_folder, script_for_paraview

# This file also marks a folder as one that Lithofield made.
LOCK = "lithofield.lock"
_PACKAGES = ("lithofield", "lithofield_vtk")
# Raise this when `dependencies.py` comes to choose differently, so that existing folders are filled again.
_DEPENDENCIES_EDITION = 2


@dataclass(frozen=True)
class Runtime:
    """One ParaView, known by its `pvpython`, and the folder that is kept for it."""

    pvpython: Path
    folder: Path

    @classmethod
    def find(cls) -> "Runtime | None":
        pvpython = find_pvpython()
        if pvpython is None:
            return None
        identity = f"{pvpython.resolve()} {pvpython.stat().st_mtime_ns}"
        return cls(pvpython, home() / hashlib.sha256(identity.encode()).hexdigest()[:12])

    @property
    def plugin(self) -> Path:
        return self.folder / "plugin" / "Lithofield.xml"

    @property
    def gateway(self) -> Path:
        return self.folder / "plugin" / "python" / f"{GATEWAY}.py"

    def program(self, name: str) -> str:
        """Never one from the PATH, which may be another ParaView's."""
        found = program_in(self.pvpython, name)
        if found is None:
            raise SetupError(f"There is no {name} beside {self.pvpython}.")
        return str(found)

    def plain_environment(self) -> dict[str, str]:
        """As when the user starts this ParaView. On Windows, conda's programs find their libraries by the PATH."""
        plain = {name: value for name, value in os.environ.items() if name != LAUNCHED}
        programs = self.pvpython.parent
        if programs.parent.name == "Library":
            plain["PATH"] = os.pathsep.join([str(programs.parents[1]), str(programs), plain.get("PATH", "")])
        return plain

    def environment(self) -> dict[str, str]:
        """With this folder's plugin, installed or not."""

        def before(variable: str, *folders: str) -> str:
            paths = [*(str(self.folder / folder) for folder in folders), os.environ.get(variable, "")]
            return os.pathsep.join(filter(None, paths))

        return {
            **self.plain_environment(),
            "PYTHONPATH": before("PYTHONPATH", "packages", "dependencies", "plugin/python"),
            "PV_PLUGIN_PATH": before("PV_PLUGIN_PATH", "plugin"),
            SAMPLES: str(samples_folder()),
            LAUNCHED: "1",
        }

    @cached_property
    def probed(self) -> Probed:
        """What ParaView has of its own."""
        arguments = [str(script_for_paraview("probe.py")), threadpoolctl.__file__, *requirements()]
        output = self._run_python(arguments, {**self.plain_environment(), LAUNCHED: "1"})
        if "FOUND" not in output:
            raise SetupError(f"{self.pvpython} did not answer as ParaView's Python would:\n{output}")
        return Probed(**json.loads(output.rpartition("FOUND")[2].splitlines()[0]))

    def outdated(self) -> dict[str, str]:
        """The parts that need installing, each with the digest that it will then have."""
        digests = {"dependencies": f"{_DEPENDENCIES_EDITION} {requirements()}", "packages": _source_digest()}
        signs = {
            "dependencies": [self.folder / "dependencies"],
            "packages": [self.folder / "packages", self.plugin, self.gateway],
        }
        return {
            part: digest
            for part, digest in digests.items()
            if self._stamped(part) != digest or not all(path.exists() for path in signs[part])
        }

    def make_ready(self, afresh: bool = False) -> None:
        """Do whatever part of the set-up is missing or out of date, or else all of it."""
        with self._locked():
            for stamp in self.folder.glob("*.stamp") if afresh else ():
                stamp.unlink()
            if digest := self.outdated().get("dependencies"):
                install_dependencies(self.probed, self.folder / "dependencies")
                # Another numba must compile the loops again.
                self._stamp("packages", "")
                self._stamp("dependencies", digest)
            if digest := self.outdated().get("packages"):
                self._stamp("packages", "")
                self._install_packages(self.folder / "packages")
                self._stamp("packages", digest)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Two commands may start at once."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / LOCK).open("w") as lock:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _stamped(self, part: str) -> str:
        stamp = self.folder / f"{part}.stamp"
        return stamp.read_text() if stamp.exists() else ""

    def _stamp(self, part: str, digest: str) -> None:
        (self.folder / f"{part}.stamp").write_text(digest)

    def _run_python(self, arguments: list[str], environment: dict[str, str]) -> str:
        command = [str(self.pvpython), "--dr", *arguments]
        with tempfile.TemporaryDirectory() as empty:
            done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace", cwd=empty)
        if done.returncode:
            raise SetupError(f"ParaView's Python failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    def _install_packages(self, target: Path) -> None:
        """Copy Lithofield, write the plugin's XML, and compile the loops."""
        print("Compiling Lithofield for ParaView. This is done once for each change of its source.", file=sys.stderr)
        digest = _source_digest(containing=b"compiled")
        # Numba's cache misses changes to the helpers that a loop inlines.
        if self._stamped("loops") != digest:
            shutil.rmtree(target, ignore_errors=True)
        for name in _PACKAGES:
            for old in (target / name).rglob("*.py"):
                old.unlink()
            unwanted = shutil.ignore_patterns("__pycache__", "sample_states")
            shutil.copytree(package_folder(name), target / name, ignore=unwanted, dirs_exist_ok=True)
        self.gateway.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(script_for_paraview("gateway.py"), self.gateway)
        self.plugin.unlink(missing_ok=True)
        steps = [
            f"__import__({GATEWAY!a}).use_our_packages()",
            "from lithofield_vtk.paraview.prepare import prepare",
            f"prepare({str(self.plugin)!a})",
        ]
        # As pip does, leave bytecode even where Python is told to write none. It saves a third of each start.
        self._run_python(["-c", "; ".join(steps)], {**self.environment(), "PYTHONDONTWRITEBYTECODE": ""})
        self._stamp("loops", digest)


def _source_digest(containing: bytes = b"") -> str:
    sources = (path.read_bytes() for name in _PACKAGES for path in sorted(package_folder(name).rglob("*.py")))
    return hashlib.sha256(b"".join(source for source in sources if containing in source)).hexdigest()
