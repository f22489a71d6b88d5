import sys

IN_PARAVIEW = "paraview" in sys.modules
# tests/in_paraview runs inside pvbatch, and tests/outside with pyvista, which must stay out of ParaView.
collect_ignore = ["outside"] if IN_PARAVIEW else ["in_paraview"]

# The engine's tests run twice: with current numpy, and with ParaView's. These long ones test the quality of a method,
# so once will do.
LONG = (
    "test_worlds.py",
    "test_logs.py",
    "test_bodies.py",
    "test_faults.py",
    "test_layer_cases.py",
    "test_folds.py",
    "test_real_wells.py",
    "test_rough_worlds.py",
    "test_hole_cases.py",
    "test_calibration.py",
    "test_realized_models.py",
    "test_many_realizations_have",
    "test_the_default_fit_finds_anisotropy",
)


def pytest_collection_modifyitems(items):
    if IN_PARAVIEW:
        items[:] = [item for item in items if not any(name in item.nodeid for name in LONG)]
