"""Packages that bring compiled libraries of their own."""

import os
import sys
from importlib import import_module
from typing import Any


def import_with_own_libraries(package: str) -> Any:
    """Import one so that it uses its own PROJ or GEOS, and not the one that ParaView has loaded."""
    if sys.platform != "linux" or "paraview" not in sys.modules:
        return import_module(package)
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | getattr(os, "RTLD_DEEPBIND", 0))
    try:
        return import_module(package)
    finally:
        sys.setdlopenflags(flags)
