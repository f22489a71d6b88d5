"""The formats of GIS, CAD, mining and reservoir packages."""
