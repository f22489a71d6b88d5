"""The formats of GIS, CAD, mining and reservoir packages, each read and written in one place."""
