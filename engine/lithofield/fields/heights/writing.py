"""Picks, vertices and dips, written as the rows of a pile."""

from dataclasses import replace

import numpy as np

from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.structural import Contacts, Directed, StructuralData
from ...selection.splits import steady_places
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ...support.records import first_at_same_place, spread_subset
from ..base.traces import enough_vertices, votes
from ..potential.posing import FitContext
from .attitude import Attitude
from .rows import NO_CONTACT, PileRows

# A dip is too steep to be a slope of heights if it has less than this cosine with their axis: about 84 degrees.
LEAST_COSINE = 0.1
# Traces with more votes than this are thinned further, so that they can be learned from all at once.
_MOST_VOTES = 200


def rows_of_picks(contacts: Contacts, sheets: Ints, attitude: Attitude, context: FitContext) -> PileRows:
    rows = PileRows.reading(Functionals.values(context.frame.place(contacts.points)), sheets, attitude, context.steps)
    holes = contacts.hole_numbers(SAME_PLACE * context.frame.diameter)
    noise = contacts.errors_or(context.options.contact_error) ** 2
    return replace(rows, noise=noise, holes=holes, contacts=np.arange(len(contacts)))


def find_repeats(picks: PileRows, blocks: Ints, attitude: Attitude) -> tuple[Bools, Bools]:
    """Exact picks at one place in plan, of one surface and fault block: those that agree, and those that do not.

    The one that is kept is the middle one, or the upper of two.
    """
    tolerance = SAME_PLACE * attitude.frame.diameter
    places = attitude.in_plan(picks.points)
    kinds = picks.sheets + (picks.sheets.max() + 1) * blocks
    places[:, 2] = 10 * tolerance * np.where(picks.noise > 0, -1 - np.arange(len(picks)), kinds)
    stacks = np.unique(first_at_same_place(places, tolerance), return_inverse=True)[1]
    order = np.lexsort((picks.values, stacks))
    counts = np.bincount(stacks)
    kept = order[np.cumsum(counts) - counts + (counts - 1) // 2][stacks]
    is_other = kept != np.arange(len(picks))
    agrees = np.abs(picks.values - picks.values[kept]) <= tolerance
    return is_other & agrees, is_other & ~agrees


def share_votes(picks: PileRows, is_traced: Bools, frame: Frame) -> tuple[PileRows, PileRows]:
    """The picks that are kriged, and the vertices that are too many for that."""
    traced = np.flatnonzero(is_traced[picks.contacts])
    worth = votes(picks.points, picks.sheets, is_traced[picks.contacts], frame)
    share = min(1, _MOST_VOTES / max(worth[traced].sum(), 1))
    is_between = np.zeros(len(picks), dtype=bool)
    for sheet in np.unique(picks.sheets[traced]):
        own = traced[picks.sheets[traced] == sheet]
        kept = spread_subset(steady_places(picks.points[own]), enough_vertices(share * worth[own].sum()))
        is_between[np.delete(own, kept)] = True
    kriged = picks[~is_between]
    worth = votes(kriged.points, kriged.sheets, is_traced[kriged.contacts], frame)
    return replace(kriged, votes=worth * is_traced[kriged.contacts], noise=kriged.noise / worth), picks[is_between]


def older_of_ties(picks: PileRows, attitude: Attitude) -> Bools:
    """The picks at the same point as a pick of a younger surface. A surface keeps them if it has no others."""
    first = first_at_same_place(picks.points, SAME_PLACE * attitude.frame.diameter)
    youngest = np.full(len(picks), np.inf)
    np.minimum.at(youngest, first, picks.positions)
    is_tied = picks.positions > youngest[first]
    return is_tied & np.isin(picks.sheets, picks.sheets[~is_tied])


def missing_beds(vertices: PileRows, contacts: Contacts, surfaces: tuple[str, ...]) -> PileRows:
    """Where a map has a unit lie straight on a much older one, the bases of those between are tied to its own."""
    beneath = contacts.top_of[vertices.contacts]
    numbers = {name: number for number, name in enumerate(surfaces)} | {"": 0}
    first_present = np.array([numbers.get(name, len(surfaces)) for name in beneath.tolist()], dtype=int)
    sheets = np.arange(len(surfaces))[:, None]
    missing, where = np.nonzero((sheets > vertices.sheets) & (sheets < first_present))
    count = len(where)
    ties = replace(vertices[where], positions=missing.astype(float), signs=np.full(count, -1.0))
    return replace(ties, votes=np.zeros(count), contacts=np.full(count, NO_CONTACT))


def rows_of_dips(directions: StructuralData, attitude: Attitude, context: FitContext) -> PileRows:
    """A row for each direction that lies in the bedding. Their places in the pile are not known yet."""
    dips, tangents = directions.orientations, directions.tangents
    normals = unit_vectors(dips.vectors)
    upright = np.flatnonzero(normals @ attitude.axis > LEAST_COSINE)
    along = unit_vectors(tangents.vectors)
    lying = np.flatnonzero(lengths(along @ attitude.plan_axes.T) > LEAST_COSINE)

    def rows_of(data: Directed, which: Ints, vectors: Floats, first_number: int) -> PileRows:
        functionals = Functionals.slopes(context.frame.place(data.points[which]), vectors)
        rows = PileRows.reading(functionals, np.zeros(len(which)), attitude, context.steps)
        errors = np.radians(data.errors_or(context.options.orientation_error))[which]
        cosines = lengths(vectors @ attitude.plan_axes.T)
        return replace(rows, noise=(errors / cosines) ** 2, steepness=1 / cosines, holes=first_number + which)

    parts = [rows_of(dips, upright, vectors, 0) for vectors in _in_bedding(normals[upright], attitude)]
    return PileRows.join([*parts, rows_of(tangents, lying, along[lying], len(dips))])


def _in_bedding(normals: Floats, attitude: Attitude) -> list[Floats]:
    """Unit directions along the strike and down the dip or, on a section, the one that lies in it."""
    if attitude.frame.across is not None:
        return [np.cross(normals, attitude.frame.across)]
    strikes = np.cross(normals, attitude.axis)
    strikes = unit_vectors(np.where(lengths(strikes)[:, None] > 1e-9, strikes, attitude.plan_axes[0]))
    return [strikes, np.cross(normals, strikes)]
