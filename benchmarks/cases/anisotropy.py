"""The benchmarks of variable anisotropy, together."""

from pathlib import Path

from .forms import forms
from .layered import layered
from .learned import learned
from .sources import sources


def anisotropy(folder: Path) -> None:
    """anisotropy that follows a model or is learned, and form surfaces"""
    for case in (layered, learned, sources, forms):
        print(f" {case.__doc__}", flush=True)
        case(folder)
