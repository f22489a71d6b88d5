"""Pictures that pyvista draws."""

from functools import partial
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import vtkLookupTable
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor

from lithofield import InputError
from lithofield.host import Glance, Meanings, as_fractions, name_key

from ..conversion.inputs.tables import field_texts, read_tables
from ..conversion.looks import DIP_COLOUR, NAMES_OF, NO_UNIT_COLOUR, OBLIQUE, as_plain_text, colours_of, disc_radius

_SOLID = {"ambient": 0.35, "diffuse": 0.75, "line_width": 5, "render_lines_as_tubes": True}
_BEADS = {"point_size": 10, "render_points_as_spheres": True, "ambient": 0.3}


class Scene:
    """A plotter, and the colours of the names that are in it so far."""

    def __init__(self, plotter: pyvista.Plotter | None, exaggeration: float, options: dict[str, Any]) -> None:
        if not 0 < exaggeration < np.inf:
            raise InputError(f"The exaggeration must be positive, not {exaggeration}.")
        self._options = dict(options)
        window = {name: self._options.pop(name) for name in ("off_screen", "window_size") if name in options}
        self._is_own = plotter is None
        self._plotter = plotter or pyvista.Plotter(**window)
        self._exaggeration = exaggeration
        self._legend: dict[str, str] = {}

    def add_named(self, dataset: Any, array: str, opacity: float = 1.0) -> None:
        names = field_texts(dataset, NAMES_OF[array])
        colours = colours_of(names, partial(field_texts, dataset))
        if "air" in names[-1:]:
            dataset = dataset.threshold(len(names) - 1.5, scalars=array, method="lower", all_scalars=True)
        present = np.unique(dataset[array])
        self._legend |= {names[number]: colours[number] for number in present[present >= 0]}
        self._add_coloured(dataset, colours, dataset[array], array in dataset.cell_data, opacity=opacity, **_SOLID)

    def add_values(self, dataset: Any, array: str | None) -> None:
        scale = {"vertical": True, "position_x": 0.88}
        self._plotter.add_mesh(dataset, scalars=array, cmap="viridis", nan_opacity=0.0, scalar_bar_args=scale, **_SOLID)

    def add_plain(self, dataset: Any) -> None:
        if dataset.n_points:
            self._plotter.add_mesh(dataset, color=NO_UNIT_COLOUR, point_size=4, render_points_as_spheres=True)

    def add_data(self, data: Any) -> None:
        """Contacts as beads in their surfaces' colours, and dips as discs with a stalk on their younger side."""
        for table in read_tables(data, "Data"):
            glance = Glance(Meanings(table))
            points, normals, surfaces = glance.points(), glance.normals(), glance.surfaces()
            if points is None:
                continue
            has_dip = np.zeros(len(points), dtype=bool) if normals is None else np.isfinite(normals).all(axis=1)
            if normals is not None and has_dip.any():
                self._add_discs(points[has_dip], normals[has_dip])
            if not has_dip.all():
                names = np.full(len(points), "") if surfaces is None else surfaces
                self._add_beads(points[~has_dip], names[~has_dip])

    def show(self, from_above: bool = False) -> pyvista.Plotter:
        plotter = self._plotter
        if self._legend:
            plotter.add_actor(_legend_of(self._legend), reset_camera=False, name="legend")
        if self._exaggeration != 1:
            plotter.set_scale(zscale=self._exaggeration)
        if self._is_own:
            is_flat = np.ptp(np.reshape(plotter.bounds, (3, 2)), axis=1) == 0
            if from_above or is_flat[2]:
                plotter.enable_parallel_projection()
                plotter.view_xy()
            else:
                plotter.view_vector(np.array([1, -1, 0]) * is_flat if is_flat.any() else OBLIQUE, (0, 0, 1))
            plotter.camera.zoom(0.9)
            plotter.add_axes()
            plotter.show(**self._options)
        return plotter

    def _add_coloured(self, dataset: Any, colours: list[str], numbers: Any, on_cells: bool, **style: Any) -> None:
        """A number of -1 has no unit."""
        table = (
            (255 * np.array([as_fractions(colour) for colour in (*colours, NO_UNIT_COLOUR)])).round().astype(np.uint8)
        )
        place = "cell" if on_cells else "point"
        self._plotter.add_mesh(dataset.copy(deep=False), scalars=table[numbers], rgb=True, preference=place, **style)

    def _add_beads(self, points: Any, names: Any) -> None:
        known = {name_key(name): colour for name, colour in self._legend.items()}
        distinct, numbers = np.unique(names, return_inverse=True)
        colours = [known.get(name_key(name), NO_UNIT_COLOUR) for name in distinct.tolist()]
        self._add_coloured(pyvista.PolyData(points), colours, numbers, False, **_BEADS)

    def _add_discs(self, points: Any, normals: Any) -> None:
        disc = pyvista.Cylinder(radius=1.0, height=0.04, resolution=24)
        stalk = pyvista.Cylinder(center=(0.5 / self._exaggeration, 0, 0), radius=0.09, height=1 / self._exaggeration)
        cloud = pyvista.PolyData(points)
        cloud["normal"] = normals
        radius = disc_radius(self._plotter.bounds, len(points))
        discs = cloud.glyph(orient="normal", scale=False, factor=radius, geom=disc + stalk)
        self._plotter.add_mesh(discs, color=DIP_COLOUR, ambient=0.3)


def _legend_of(colours: dict[str, str]) -> vtkScalarBarActor:
    """pyvista's own legend writes each name in its colour, and the pale ones cannot be read."""
    table = vtkLookupTable()
    table.IndexedLookupOn()
    table.SetNumberOfTableValues(len(colours))
    for number, (name, colour) in enumerate(colours.items()):
        table.SetTableValue(number, *as_fractions(colour))
        table.SetAnnotation(str(number), as_plain_text(name))
    legend = vtkScalarBarActor()
    legend.SetLookupTable(table)
    height = min(0.045 * len(colours), 0.9)
    legend.SetPosition(0.94, 0.97 - height)
    legend.SetPosition2(0.05, height)
    legend.SetUnconstrainedFontSize(True)
    text = legend.GetAnnotationTextProperty()
    text.SetColor(pyvista.global_theme.font.color.float_rgb)
    text.SetFontSize(16)
    for style in (text.SetBold, text.SetItalic, text.SetShadow):
        style(False)
    return legend
