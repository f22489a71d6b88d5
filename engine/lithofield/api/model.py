"""A geological model, and all that can be asked of it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..data.structural import Contacts, StructuralData
from ..fields.rivals.methods import local_tensors
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh
from ..geometry.spline import RegularGrid
from ..geostatistics.layering.layering import Layering, layering_of_grid
from ..meshing.maps import GeologicalMap, geological_map
from ..meshing.solids import unit_solids
from ..meshing.surfaces import Mesher
from ..modelling.model.fault_blocks import FaultBlocks
from ..modelling.model.fitted import FittedModel
from ..modelling.model.throws import measure_throws
from ..modelling.report import results
from ..modelling.report.score import Selection, validation_columns
from ..modelling.report.self_check import check_grid
from ..modelling.report.uncertainty import ModelValidation
from ..realizations.models import ModelSimulator
from ..realizations.probabilities import Ensemble, bytes_for_probabilities
from ..sections.section import Section
from ..support.arguments import as_names, as_range, require_type
from ..support.arrays import Columns, Floats, Ints
from ..support.colours import legend_colours
from ..support.errors import InputError, quoted
from ..support.lengths import Units
from ..support.messages import Messages, telling
from .drillholes import Drillholes
from .evaluations import as_points, evaluation
from .realizations import Realizations
from .results import Results
from .units import ModelOfUnits, cut_solids, labelled, with_holes


@dataclass(frozen=True, eq=False)
class GeologicalModel(ModelOfUnits):
    """The units of a column, with their faults and the ground. `fit_model` makes it.

    A method that takes a `lattice` uses `model.lattice()` if it is given none. Tables are dicts of arrays.

    Attributes
    ----------
    unit_names : tuple of str
        Youngest first, then the basement and, if there is a ground, the air.
    messages : tuple of str
        The score, what was assumed, and what is doubtful.

    Examples
    --------
    >>> data = lf.examples.data()
    >>> model = lf.fit_model(data)
    >>> model.unit_names
    ('sand', 'shale', 'basement')
    >>> model.units([[500, 500, 200], [500, 500, -200]]).tolist()
    [0, 2]
    >>> [surface.name for surface in model.surfaces()]
    ['sand', 'shale']
    >>> box = lf.Lattice((0, 0, -100), (1000, 1000, 200), (30, 30, 30))
    >>> round(sum(solid.volume for solid in model.solids(box)))
    300000000
    """

    unit_names: tuple[str, ...]
    messages: tuple[str, ...]
    _fitted: FittedModel = field(repr=False)
    # The colours that the column gives, and what finds the corners of the box around the data.
    _colours: Mapping[str, str] = field(repr=False)
    _box: Callable[[], tuple[Floats, Floats]] = field(repr=False)
    _length_units: Units = Units()

    # What it is made of.

    @property
    def isovalues(self) -> dict[str, float]:
        """The value of each surface in its own field, by name: the contacts, youngest first, and then the faults."""
        return {surface.name: surface.isovalue for surface in self._fitted.named_surfaces}

    @property
    def fault_names(self) -> tuple[str, ...]:
        """Each comes after those that move it."""
        return tuple(fault.name for fault in self._fitted.faults)

    @property
    def colours(self) -> dict[str, str]:
        """Of each unit and fault, as `#rrggbb`."""
        names = [*self.unit_names, *self.fault_names]
        return dict(zip(names, legend_colours(names, self.fault_names, self._colours)))

    @property
    def selection(self) -> tuple[Selection, ...]:
        """For each series: the `misses` of each rival at hidden data, their `shares` in the model, and the `winner`."""
        return tuple(map(Selection.of, self._fitted.series))

    @property
    def grid_fields(self) -> Columns:
        """The field data of a model's Grid: `UnitNames`, and what `Layering` reads besides the point arrays."""
        return results.grid_fields(self._fitted)

    # At points.

    def units(self, points: ArrayLike | Lattice) -> Ints:
        """The index into `unit_names` at each of (n, 3) points."""
        return evaluation(self._fitted, points).units

    def evaluate(self, points: ArrayLike | Lattice, *, gradient: bool = False, uncertainty: bool = False) -> Columns:
        """The arrays of a model's Grid: `Unit`, `FaultBlock` and each field's `Potential`, and those asked for."""
        where = as_points(points)
        self._require_memory(len(where), self.bytes_per_point(gradient=gradient, uncertainty=uncertainty))
        rock = evaluation(self._fitted, where)
        arrays = results.usual_arrays(rock, self._blocks)
        if gradient:
            arrays["Gradient"] = self._fitted.fields[0].gradient(where[:], with_steps=True)
        if uncertainty:
            arrays["Uncertainty"] = self._validation.of_rock(rock)
        return Results(arrays, self._length_units, self.unit_names)

    def uncertainty(self, points: ArrayLike | Lattice) -> Floats:
        """At each point, the standard deviation of the nearest contact's position, as a length."""
        return self._validation.of_rock(evaluation(self._fitted, points))

    def anisotropy(self, points: ArrayLike | Lattice) -> Floats:
        """For a model fitted by convolution: its first series' squared ellipsoids, as xx, yy, zz, xy, yz and xz."""
        return local_tensors(self._fitted.fields[0], as_points(points))

    def layering(self, lattice: Lattice | None = None) -> Layering:
        """Its beds, for a variogram, a kriging or a simulation to follow. The lattice must cover the samples."""
        lattice = self._usable(lattice)
        arrays = self.evaluate(lattice)
        origin, *ends = lattice.locate(np.vstack([np.zeros(3), np.eye(3)]))

        def array(name: str) -> RegularGrid:
            return RegularGrid("the model's grid", origin, ends - origin, arrays[name].reshape(*lattice.shape, 1))

        return layering_of_grid(array, self.grid_fields)

    def bytes_per_point(self, *, gradient: bool = False, uncertainty: bool = False, realizations: bool = False) -> int:
        """The memory that `evaluate` needs, and with `realizations` their probabilities too."""
        arrays = results.bytes_for_arrays(self._fitted, gradient, uncertainty)
        return arrays + realizations * bytes_for_probabilities(self._fitted)

    # As meshes.

    def surfaces(
        self,
        lattice: Lattice | None = None,
        *,
        refinement: int = 0,
        uncertainty: bool = False,
        only: Collection[str] | None = None,
        messages: Messages | None = None,
    ) -> list[Mesh]:
        """A mesh for each of `isovalues`, facing its younger side, and cut at faults, younger rock and the ground.

        Each step of `refinement` halves the cells. Points have a fault's `Throw`, and if asked the `Uncertainty`.
        A surface that misses the lattice, or is not among the `only` ones wanted, has no cells.
        """
        wanted = tuple(self.isovalues) if only is None else as_names(only)
        if unknown := [name for name in wanted if name not in self.isovalues]:
            raise InputError(f"`only` names {quoted(unknown)}. The surfaces are {quoted(list(self.isovalues))}.")
        lattice = self._usable(lattice)
        mesher = Mesher(evaluation(self._fitted, lattice), lattice, refinement)
        with telling(messages) as said:
            meshes = mesher.meshes(wanted, said)
        validation = self._validation if uncertainty else None
        arrays = results.arrays_on_surfaces(self._fitted, meshes, lattice.entire, validation)
        named = zip(meshes, self.isovalues, arrays)
        return self._in_colour([replace(mesh, name=name, on_points=own) for mesh, name, own in named])

    def solids(
        self, lattice: Lattice | None = None, *, split_at_faults: bool = False, messages: Messages | None = None
    ) -> list[Mesh]:
        """A watertight shell for each unit but the air, closed in each fault block if split.

        On a flat lattice the list is empty.
        """
        lattice = self._usable(lattice)
        with telling(messages) as said:
            return self._in_colour(unit_solids(evaluation(self._fitted, lattice), lattice, said, split_at_faults))

    def map(self, lattice: Lattice | None = None) -> GeologicalMap | None:
        """The units on the ground, or else on the lattice's top, and the faults' traces. None for a vertical section.

        Iterate over it for a mesh of each.
        """
        found = geological_map(self._fitted, self._box_of(lattice))
        if found is None:
            return None
        outcrops, *traces = (replace(mesh, units=self._length_units) for mesh in (found.outcrops, *found.traces))
        return replace(found, outcrops=outcrops, traces=traces, colours=self.colours)

    def section(
        self,
        points: ArrayLike | None = None,
        lattice: Lattice | None = None,
        *,
        holes: Drillholes | None = None,
        contacts: Contacts | StructuralData | None = None,
        reach: float = 0.0,
        messages: Messages | None = None,
    ) -> Section:
        """A vertical cut along a line through some (n, 2) points, or else through the middle, with its faults.

        The `holes` and `contacts` within `reach` are drawn on it. A reach of 0 is a twentieth of the line's length.
        """
        contacts = contacts.contacts if isinstance(contacts, StructuralData) else contacts
        require_type(contacts, Contacts | None, "contacts", "Contacts, as `io.read_contacts` gives")
        lattice = self._usable(lattice)
        rock = evaluation(self._fitted, lattice)
        section = cut_solids(unit_solids(rock, lattice, Messages()), points)
        if self.fault_names:
            faults, numbers = labelled(Mesher(rock, lattice).meshes(self.fault_names, Messages()))
            section = section.draw_faults(faults, np.array(list(self.isovalues))[numbers])
        with telling(messages) as said:
            section = with_holes(section, holes, self._length_units, reach, said)
            if contacts is not None:
                section = section.draw_contacts(contacts, self.fault_names, reach, said)
        return replace(section, colours=legend_colours(section.unit_names, self.fault_names, self._colours))

    # How far to trust it.

    def residuals(self, *, uncertainty: bool = False) -> Columns:
        """A row for each datum, with its `Misfit` or `AngleMisfit`. With `uncertainty`, those when it is left out."""
        return results.residuals(self._fitted, self._validation if uncertainty else None)

    def validation(self) -> Columns:
        """A row for each contact that was hidden: the model's `Error` there, and the nearest hole's `NearestError`.

        Form surfaces have a row for each hidden dip, with errors in degrees.
        """
        return validation_columns(self._fitted)

    def throws(self) -> Columns:
        """A row for each `fault`, with its `least`, `median` and `greatest` throw. NaN if no layer shows one."""
        spans = np.reshape([throw.span() for throw in self._fitted.throws], (-1, 3))
        return {"fault": np.array(self.fault_names, dtype=str), **dict(zip(("least", "median", "greatest"), spans.T))}

    def check(self, lattice: Lattice, *, messages: Messages | None = None) -> None:
        """Warn of nonsense in a lattice that reaches well beyond the data. The fit has looked only around them."""
        with telling(messages) as said:
            check_grid(self._fitted, self._box_of(lattice), said)

    def simulate(
        self, realizations: int | range, seed: int = 0, lattice: Lattice | None = None
    ) -> "Realizations[GeologicalModel]":
        """So many other models that fit the data as well, or those with these numbers. Volumes are in `lattice`."""
        numbers = as_range(realizations, "realizations")
        ensemble = Ensemble(self._simulator, seed, numbers, self._box_of(lattice))
        return Realizations(ensemble, lambda drawn: replace(self, _fitted=replace(drawn, throws=measure_throws(drawn))))

    # Work that is kept.

    @cached_property
    def _validation(self) -> ModelValidation:
        return ModelValidation(self._fitted)

    @cached_property
    def _simulator(self) -> ModelSimulator:
        return ModelSimulator(self._validation)

    @cached_property
    def _blocks(self) -> FaultBlocks:
        return FaultBlocks(self._fitted)

    def _usable(self, lattice: Lattice | None) -> Lattice:
        lattice = self._box_of(lattice)
        self._require_memory(len(lattice), self.bytes_per_point())
        return lattice
