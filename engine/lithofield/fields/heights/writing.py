"""Picks, vertices and dips written as the rows of a pile, and the rises that keep a mapped pile off the ground.

What was seen is where each trace lies on the map. The density of such a position carries the slope of the field across
the ground, and so how far a surface is from the ground at the next trace: its *rise*. The likelihood gains each rise's
logarithm. Near a rise s, that is the same as a measurement of 2 s with a deviation of s.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.structural import Contacts, Directed, Orientations, StructuralData
from ...selection.splits import steady_places
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints, dot_rows, lengths, unit_vectors
from ...support.records import first_at_same_place, spread_subset
from ..base.steps import Steps
from ..base.traces import enough_vertices, nearest_of_another, votes
from ..potential.preparing import FitContext
from .attitude import Attitude
from .rows import NO_CONTACT, PileRows

# A dip is too steep to be a slope of heights if it has less than this cosine with their axis: about 84 degrees.
LEAST_COSINE = 0.1
# Traces with more votes than this are thinned further, so that they can be learned from all at once.
_MOST_VOTES = 200

# Each is a row of the system, and stands for the vertices around it.
_MOST_CHORDS = 120
# A rise is taken to be at least this share of the usual one, or it would hold a thin bed where it is.
_LEAST_SHARE = 0.2
_LEAST_VOTES = 0.01
# While the variances are still moving, the energy may be this many times too small.
_LEEWAY = 1.5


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


def first_rises(picks: PileRows, dips: Orientations, attitude: Attitude, steps: Steps | None) -> PileRows:
    """Rows at the far ends of chords from trace to trace, for the surfaces at their near ends.

    The first guess at a rise is a geologist's: the width of the outcrop, times the sine of the nearest dip.
    """
    starts, ends, votes = _chords(picks)
    rows = PileRows.reading(picks.functionals[ends], picks.sheets[starts], attitude, steps)
    if len(rows) == 0:
        return rows
    signs = np.sign(picks.positions[starts] - picks.positions[ends])

    normals = np.tile(attitude.normal, (len(starts), 1))
    if len(dips):
        normals = unit_vectors(dips.vectors)[cKDTree(dips.points).query(picks.points[starts])[1]]
    thicknesses = np.abs(dot_rows(picks.points[ends] - picks.points[starts], normals))
    limits = replace(rows, signs=signs, votes=votes, holes=picks.holes[starts])
    return _standing_in(limits, thicknesses, attitude.frame.slack)


def _chords(picks: PileRows) -> tuple[Ints, Ints, Floats]:
    """Vertices from all over, the nearest of another surface to each, and the votes that each stands for."""
    places = steady_places(picks.points)
    traced = np.flatnonzero(picks.votes > 0)
    found: list[tuple[Ints, Ints, Floats]] = [(traced[:0], traced[:0], np.empty(0))]
    for sheet in np.unique(picks.sheets[traced]):
        own, others = traced[picks.sheets[traced] == sheet], traced[picks.sheets[traced] != sheet]
        if len(others):
            starts = own[spread_subset(places[own], 1 + _MOST_CHORDS * len(own) // len(traced))]
            votes = np.bincount(cKDTree(places[starts]).query(places[own])[1], picks.votes[own], len(starts))
            ends = nearest_of_another(places[starts], picks.sheets[starts], places[traced], picks.sheets[traced])
            found.append((starts, traced[ends], votes.astype(float)))
    all_starts, all_ends, all_votes = zip(*found)
    return np.concatenate(all_starts), np.concatenate(all_ends), np.concatenate(all_votes)


def renew_rises(rows: PileRows, weights: Floats, least: float) -> PileRows:
    """The rows with their rises as a fit has them. That misses each row by its noise times its kriging weight."""
    own = rows.is_rise & np.isfinite(weights)
    if not own.any():
        return rows
    rises = rows[own]
    before = np.sqrt(rises.noise * rises.votes)
    limits = replace(rises, values=rises.values - 2 * rises.signs * before)
    found = _standing_in(limits, 2 * before - rises.signs * rises.noise * weights[own], least)
    values, noise = rows.values.copy(), rows.noise.copy()
    values[own], noise[own] = found.values, found.noise
    return replace(rows, values=values, noise=noise)


def weigh_rises(rows: PileRows, energy: float) -> PileRows:
    """The rows with rises that count for little more than the `energy` of the layers' fit.

    Rises make up for what a thicker pile costs in that energy. With exact traces it costs less than their votes, and
    rises at full strength would stand the beds on end.
    """
    factor = np.clip(_LEEWAY * energy, _LEAST_VOTES, rows.votes[rows.is_traced].sum()) / rows.votes[rows.is_rise].sum()
    factors = np.where(rows.is_rise, factor, 1.0)
    return replace(rows, votes=rows.votes * factors, noise=rows.noise / factors)


def _standing_in(limits: PileRows, sizes: Floats, least: float) -> PileRows:
    """`limits` would put the far ends of the chords on the surfaces."""
    sizes = sizes.clip(min=max(_LEAST_SHARE * float(np.median(np.abs(sizes))), least))
    return replace(limits, values=limits.values + 2 * limits.signs * sizes, noise=sizes**2 / limits.votes)
