import sys

# The engine's tests run twice: with current numpy, and with ParaView's. These long ones test geology, so once will do.
LONG = ["engine/inference/test_worlds.py", "engine/inference/test_layer_cases.py", "engine/anisotropy/test_folds.py"]
# tests/in_paraview runs inside pvbatch, and tests/outside with pyvista, which must stay out of ParaView.
collect_ignore = ["outside", *LONG] if "paraview" in sys.modules else ["in_paraview"]
