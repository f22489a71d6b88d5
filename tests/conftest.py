import sys

# tests/in_paraview runs inside pvbatch, and tests/outside with pyvista, which must stay out of ParaView.
collect_ignore = ["outside"] if "paraview" in sys.modules else ["in_paraview"]
