import sys

IN_PARAVIEW = "paraview" in sys.modules
# tests/in_paraview runs inside pvbatch, and tests/outside with pyvista, which must stay out of ParaView.
collect_ignore = ["outside"] if IN_PARAVIEW else ["in_paraview"]


def pytest_collection_modifyitems(items):
    """The engine's tests run twice: with current numpy, and with ParaView's. For the slow ones, once will do."""
    if IN_PARAVIEW:
        items[:] = [item for item in items if not _is_slow_in_the_engine(item)]


def _is_slow_in_the_engine(item):
    return item.nodeid.startswith("tests/engine") and item.get_closest_marker("slow")
