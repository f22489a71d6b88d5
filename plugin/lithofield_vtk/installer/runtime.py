"""The folder that lets one ParaView run the plugin.

ParaView has a Python of its own, which another numpy or VTK on its path would break. So the folder holds
a copy of Lithofield and only those dependencies that this Python lacks, built for its versions.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib import metadata, util
from pathlib import Path

from ..environment import LAUNCHED, SAMPLES
from .finding import SetupError, find_pvpython, home, program_in

# This file also marks a folder as one that Lithofield made.
LOCK = "lithofield.lock"
_PACKAGES = ("lithofield", "lithofield_vtk")
_PROBE = """
import importlib, json, site, sys, sysconfig, paraview
found = {"python": "%d.%d" % sys.version_info[:2], "paraview": paraview.__version_full__, "executable": sys.executable}
found["site"] = site.getusersitepackages() if site.ENABLE_USER_SITE else sysconfig.get_path("purelib")
for name in NAMES:
    try:
        found[name] = importlib.import_module(name).__version__
    except Exception:
        pass
print("VERSIONS", json.dumps(found))
"""


def package_folder(name: str) -> Path:
    spec = util.find_spec(name)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


def script_for_paraview(name: str) -> Path:
    return package_folder("lithofield_vtk") / "paraview" / name


def samples_folder() -> Path:
    """In a wheel the samples are inside the package, and in a checkout at its top."""
    package = package_folder("lithofield_vtk")
    packaged = package / "sample_states"
    return packaged if packaged.is_dir() else package.parents[1] / "sample_states"


def _version(text: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d+", text)[:2])


def _requirements() -> dict[str, str]:
    """The least version of each dependency."""
    declared = [line for line in metadata.requires("lithofield") or [] if "extra ==" not in line]
    return dict(line.split(">=") for line in declared)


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

    def program(self, name: str) -> str:
        found = program_in(self.pvpython, name) or shutil.which(name)
        if found is None:
            raise SetupError(f"{name} was not found beside {self.pvpython} or on the PATH.")
        return str(found)

    def environment(self) -> dict[str, str]:
        def before(variable: str, *folders: str) -> str:
            paths = [*(str(self.folder / folder) for folder in folders), os.environ.get(variable, "")]
            return os.pathsep.join(filter(None, paths))

        return {
            **os.environ,
            "PYTHONPATH": before("PYTHONPATH", "packages", "dependencies"),
            "PV_PLUGIN_PATH": before("PV_PLUGIN_PATH", "plugin"),
            SAMPLES: str(samples_folder()),
            LAUNCHED: "1",
        }

    def make_ready(self) -> None:
        """Do whatever part of the set-up is missing or out of date."""
        installers = {"dependencies": self._install_dependencies, "packages": self._install_packages}
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / LOCK).open("w") as lock:
            # Two commands may start at once.
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)
            for name, digest in self.outdated().items():
                stamp = self.folder / f"{name}.stamp"
                stamp.unlink(missing_ok=True)
                (self.folder / name).mkdir(exist_ok=True)
                installers[name](self.folder / name)
                stamp.write_text(digest)

    def outdated(self) -> dict[str, str]:
        """The parts that need installing, each with the digest that it will then have."""
        digests = {"dependencies": repr(_requirements()), "packages": _source_digest()}
        whole = {"dependencies": (self.folder / "dependencies").is_dir(), "packages": self.plugin.is_file()}
        stamps = {name: self.folder / f"{name}.stamp" for name in digests}
        return {
            n: d for n, d in digests.items() if not (whole[n] and stamps[n].exists() and stamps[n].read_text() == d)
        }

    def run_python(self, code: str, environment: dict[str, str]) -> str:
        command = [str(self.pvpython), "--dr", "-c", code]
        with tempfile.TemporaryDirectory() as empty:
            done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace", cwd=empty)
        if done.returncode:
            raise SetupError(f"ParaView's Python failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    def probe(self) -> dict[str, str]:
        """The versions of ParaView, its Python and the dependencies that it has, and that Python's own paths."""
        output = self.run_python(_PROBE.replace("NAMES", repr(list(_requirements()))), {**os.environ, LAUNCHED: "1"})
        return dict(json.loads(output.rpartition("VERSIONS")[2].splitlines()[0]))

    def _install_dependencies(self, target: Path) -> None:
        """Install those that ParaView's Python lacks or has too old, chosen to suit its own numpy."""
        shutil.rmtree(target)
        found = self.probe()
        needed = _requirements()
        for name, least in [("python", "3.10"), ("numpy", needed["numpy"])]:
            if _version(found.get(name, least)) < _version(least):
                raise SetupError(f"This ParaView has {name} {found[name]}, and {least} is needed. Use 5.12 or later.")
        wanted = [f"{n}>={least}" for n, least in needed.items() if _version(found.get(n, "0")) < _version(least)]
        target.mkdir()
        if not wanted:
            return
        print(f"Installing {', '.join(wanted)} for ParaView's Python {found['python']}.", file=sys.stderr)
        pinned = [f"numpy=={found['numpy']}"] if "numpy" in found else []
        installer = [sys.executable, "-m"] if util.find_spec("pip") or not shutil.which("uv") else ["uv"]
        pip = [*installer, "pip", "install", "--quiet", "--target", str(target), "--only-binary=:all:"]
        done = subprocess.run([*pip, "--python-version", found["python"], *wanted, *pinned], capture_output=True)
        if done.returncode:
            raise SetupError(f"pip could not install them:\n{done.stderr.decode(errors='replace')}")
        # The pin only steered the other versions: ParaView keeps its own numpy.
        for copy in target.glob("numpy*") if pinned else []:
            shutil.rmtree(copy)

    def _install_packages(self, target: Path) -> None:
        """Copy Lithofield, write the plugin's XML, and compile the loops."""
        print("Compiling Lithofield for ParaView. This is done once for each change of its source.", file=sys.stderr)
        loops = self.folder / "loops.stamp"
        digest = _source_digest(containing=b"compiled")
        # Numba's cache misses changes to the helpers that a loop inlines.
        if not loops.exists() or loops.read_text() != digest:
            shutil.rmtree(target)
        for name in _PACKAGES:
            for old in (target / name).rglob("*.py"):
                old.unlink()
            unwanted = shutil.ignore_patterns("__pycache__", "sample_states")
            shutil.copytree(package_folder(name), target / name, ignore=unwanted, dirs_exist_ok=True)
        plugin = self.plugin
        plugin.parent.mkdir(exist_ok=True)
        plugin.unlink(missing_ok=True)
        code = f"from lithofield_vtk.paraview.prepare import prepare; prepare({str(plugin)!r})"
        self.run_python(code, self.environment())
        loops.write_text(digest)


def _source_digest(containing: bytes = b"") -> str:
    sources = (path.read_bytes() for name in _PACKAGES for path in sorted(package_folder(name).rglob("*.py")))
    return hashlib.sha256(b"".join(source for source in sources if containing in source)).hexdigest()
