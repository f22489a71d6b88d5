"""Run in pvpython, with the path of threadpoolctl and some packages' names: prints what that Python is and has.

It must also run in a Python that is too old for Lithofield, so that this can be said.
"""

import json
import platform
import runpy
import site
import sys
import sysconfig
from importlib import import_module
from pathlib import Path

import paraview

# A bundle may hold only a part of a package.
_PARTS = {"scipy": ["fft", "integrate", "interpolate", "linalg", "ndimage", "optimize", "spatial", "special"]}
_MODULES = {"pyshp": "shapefile"}


def _version(package: str) -> str:
    try:
        for part in _PARTS.get(package, []):
            import_module(f"{package}.{part}")
        return str(import_module(_MODULES.get(package, package)).__version__)
    except Exception:
        return ""


def _has_optimised_blas(threadpoolctl: str) -> bool:
    """Asked before scipy is imported, so it is numpy's. Reference BLAS is none of those that threadpoolctl knows."""
    _version("numpy")
    try:
        return any(pool["user_api"] == "blas" for pool in runpy.run_path(threadpoolctl)["threadpool_info"]())
    except Exception:
        return False


def _processor() -> str:
    """As wheels name it. On Windows, `platform.machine` gives the computer's, even to an emulated program."""
    return sysconfig.get_platform().split("-")[-1] if sys.platform == "win32" else platform.machine()


def probe(threadpoolctl: str, packages: list[str]) -> dict[str, object]:
    return {
        "paraview": paraview.__version_full__,
        "python": ".".join(platform.python_version_tuple()[:2]),
        "program": runpy.run_path(str(Path(__file__).with_name("startup.py")))["running_program"](),
        "site": site.getusersitepackages() if site.ENABLE_USER_SITE else sysconfig.get_path("purelib"),
        "system": sys.platform,
        "system_version": platform.mac_ver()[0] or platform.libc_ver()[1],
        "processor": _processor(),
        "has_optimised_blas": _has_optimised_blas(threadpoolctl),
        "packages": {name: _version(name) for name in packages if _version(name)},
    }


if __name__ == "__main__":
    print("FOUND", json.dumps(probe(sys.argv[1], sys.argv[2:])))
