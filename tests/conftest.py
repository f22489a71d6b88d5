import sys

import pytest

import shared_data

IN_PARAVIEW = "paraview" in sys.modules
# tests/in_paraview runs inside pvbatch, and tests/outside with pyvista, which must stay out of ParaView.
collect_ignore = ["outside"] if IN_PARAVIEW else ["in_paraview"]

# The cases of a test in these differ by their numbers, which every numpy treats alike, and each is a fit.
FITTING = tuple(
    f"tests/engine/{name}/" for name in ("fields", "modelling", "realizations", "meshing", "solver", "rocks")
)


def pytest_collection_modifyitems(items):
    """The engine's tests run again with ParaView's numpy: not the slow ones, and one case of each that fits."""
    if IN_PARAVIEW:
        first_cases = {}
        items[:] = [
            item
            for item in items
            if not _is_slow_in_the_engine(item)
            and (not item.nodeid.startswith(FITTING) or first_cases.setdefault(item.function, item) is item)
        ]


def _is_slow_in_the_engine(item):
    return item.nodeid.startswith("tests/engine") and item.get_closest_marker("slow")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    shared_data.in_unmarked_test = not item.get_closest_marker("real_data")


@pytest.fixture(scope="module")
def kept_fits():
    """For tests of what is made from a model. Not for those of the fit's own progress, caching or repeatability."""
    from kept_fits import build_model_once

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lithofield.api.modelling.build_model", build_model_once)
        yield
