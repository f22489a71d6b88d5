"""The `plot` of each kind of result."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, TypeVar

import pyvista

from lithofield import InputError
from lithofield.host import draw_section, require_choice

from ..conversion.outputs.resources import chart_of_swaths, chart_of_tonnage
from ..conversion.outputs.sections import read_section
from ..conversion.outputs.stereonets import read_net
from ..framework.declaration import keyword_of
from ..framework.filter import Filter
from ..framework.standalone import FilePath, Outputs
from .figures import draw_chart, draw_variogram, showing_figure
from .scenes import Scene

R = TypeVar("R", bound="Result")


class Result:
    """Goes with a named tuple of a filter's outputs."""

    _filter: ClassVar[type[Filter]]
    _inputs: Mapping[str, list[Any]] = {}

    @classmethod
    def of(cls: type[R], outputs: Outputs) -> R:
        named = list(zip(cls._filter.outputs, outputs))
        result = cls(*(dataset for output, dataset in named if output.in_tuple))
        vars(result).update({keyword_of(output.name): dataset for output, dataset in named if not output.in_tuple})
        vars(result)["_inputs"] = outputs.inputs
        return result


class Model(Result):
    def plot(
        self: Any,
        output: Literal["surfaces", "solids", "map", "grid"] | None = None,
        *,
        exaggeration: float = 1.0,
        plotter: pyvista.Plotter | None = None,
        **options: Any,
    ) -> pyvista.Plotter:
        """Show one output in named colours, with the contacts and dips. By default it is Solids, if they were built.

        Given a `plotter`, it only adds to that. `options` are `off_screen`, `window_size`, and those of `Plotter.show`,
        such as `screenshot`.
        """
        is_flat = self.surfaces.n_lines > 0 and self.surfaces.n_lines == self.surfaces.n_cells
        output = output or ("solids" if self.solids.n_cells else "grid" if is_flat else "surfaces")
        require_choice(output, ("surfaces", "solids", "map", "grid"), "The output to plot")
        if getattr(self, output).n_points == 0:
            raise InputError(
                f"The model's {output} output is empty." + " Give build_solids=True." * (output == "solids")
            )
        scene = Scene(plotter, exaggeration, options)
        scene.add_named(getattr(self, output), "SurfaceId" if output == "surfaces" else "Unit")
        if output == "grid" and is_flat:
            scene.add_plain(self.surfaces)
        for data in (*self._inputs.get("Contacts", ()), *self._inputs.get("Orientations", ())):
            scene.add_data(data)
        return scene.show(from_above=output == "map")


class Shells(Result):
    def plot(
        self: Any, *, exaggeration: float = 1.0, plotter: pyvista.Plotter | None = None, **options: Any
    ) -> pyvista.Plotter:
        """Show the shells, by their cut-offs. The options are those of a model."""
        scene = Scene(plotter, exaggeration, options)
        scene.add_named(self.shells, "SurfaceId", opacity=0.5 if self.summary.n_rows > 1 else 1.0)
        return scene.show()


class Holes(Result):
    def plot(
        self: Any, *, exaggeration: float = 1.0, plotter: pyvista.Plotter | None = None, **options: Any
    ) -> pyvista.Plotter:
        """Show the holes as tubes, by their units or else their first assay. The options are those of a model."""
        scene = Scene(plotter, exaggeration, options)
        if "Unit" in self.traces.array_names:
            scene.add_named(self.traces, "Unit")
        else:
            scene.add_values(self.traces, self.traces.active_scalars_name)
        return scene.show()


class Estimate(Result):
    def plot(
        self: Any,
        array: str | None = None,
        *,
        exaggeration: float = 1.0,
        plotter: pyvista.Plotter | None = None,
        **options: Any,
    ) -> pyvista.Plotter:
        """Show an array of Grid, by default the estimate, and where the samples are. The options are a model's."""
        scene = Scene(plotter, exaggeration, options)
        array = array or self.grid.active_scalars_name
        require_choice(array, [*self.grid.point_data, *self.grid.cell_data], "The array to plot")
        scene.add_values(self.grid, array)
        scene.add_plain(self.validation)
        return scene.show()


class Variogram(Result):
    def plot(self: Any, *, screenshot: FilePath | None = None, off_screen: bool | None = None) -> Any:
        """Show the points, the model and the counts of pairs. It gives the matplotlib figure."""
        with showing_figure(screenshot, off_screen) as figure:
            draw_variogram(figure, self.chart)
        return figure


class Swaths(Result):
    def plot(self: Any, *, screenshot: FilePath | None = None, off_screen: bool | None = None) -> Any:
        """Show the means of the blocks and of the samples. It gives the matplotlib figure."""
        with showing_figure(screenshot, off_screen) as figure:
            draw_chart(figure, self.chart, chart_of_swaths(self.chart.keys()))
        return figure


class TonnageTable(pyvista.Table):
    """Grade Tonnage's Table, with its `report` by solid, domain and class."""

    report: pyvista.Table

    @classmethod
    def of(cls, outputs: Outputs) -> "TonnageTable":
        table = cls(outputs[0])
        vars(table).update(report=outputs[1])  # type: ignore[attr-defined]
        return table

    def plot(self, *, screenshot: FilePath | None = None, off_screen: bool | None = None) -> Any:
        """Show the tonnes and their grade against the cut-off. It gives the matplotlib figure."""
        with showing_figure(screenshot, off_screen) as figure:
            draw_chart(figure, self, chart_of_tonnage(self.keys()))
        return figure


class Net(Result):
    def plot(self: Any, *, screenshot: FilePath | None = None, off_screen: bool | None = None) -> Any:
        """Show the poles, their density, and the girdle with its axis. It gives the matplotlib figure."""
        with showing_figure(screenshot, off_screen) as figure:
            read_net(self.net).draw(figure)
        return figure


class Section(Result):
    def plot(
        self: Any,
        *,
        title: str = "",
        exaggeration: float = 0.0,
        screenshot: FilePath | None = None,
        off_screen: bool | None = None,
    ) -> Any:
        """Show the figure that `section_figure_writer` saves. It gives the matplotlib figure."""
        with showing_figure(screenshot, off_screen) as figure:
            draw_section(figure, read_section(self.flat), title, exaggeration)
        return figure
