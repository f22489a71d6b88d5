"""Lithofield as VTK filters: for ParaView, and as functions in `lithofield_vtk.pyvista`."""
