"""Reading logs by the column: which surface each change of unit lies on."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache, cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..support.errors import listing, quoted
from ..support.messages import Messages
from .column import BODIES, Entry
from .runs import Run, by_hole, length_of

# Leaving out more than this share of the logs is worth a warning.
_MUCH_CORE = 0.1


class Oddity(Enum):
    """What can be unusual about a change of unit, in the words that tell of it."""

    GAP = "changes of unit across a gap give no contact"
    REVERSED = "contacts have the older unit on top, and are read as overturned"
    FAULTED = "changes to a much younger unit, as across a fault, give no contact"
    SKIPPED = "contacts skip a unit of the column"


class Change(NamedTuple):
    """Where a hole passes from one run into the next. `surface` is blank if that is no contact."""

    upper: Run
    lower: Run
    surface: str
    oddity: Oddity | None


@dataclass(frozen=True, eq=False)
class Succession:
    """`logged` runs down one hole after another."""

    logged: Sequence[Run]
    given_column: Sequence[Entry]
    # The series that are known to onlap their own base, whatever the column says.
    abutting: frozenset[str] = frozenset()
    # Those of the logs as they were given. Without its boulders, a rock that one hole stops in looks like basement.
    known_strays: Collection[str] = ()

    @cached_property
    def _relations(self) -> dict[str, str]:
        return {entry.surface: entry.relation for entry in self.given_column}

    def is_fault(self, unit: str) -> bool:
        return self._relations.get(unit) == "fault"

    def is_body(self, unit: str) -> bool:
        return self._relations.get(unit) in BODIES

    @cached_property
    def _layers(self) -> list[str]:
        return [entry.surface for entry in self.given_column if entry.is_layer]

    @cached_property
    def strays(self) -> list[str]:
        """The units that the column lacks and that are not its basement, such as soil.

        The basement is what holes find beneath the layers. A thrust or a fold may put it on top of them too.
        """
        over_layers, under_layers = Counter[str](), Counter[str]()
        for log in by_hole(self.logged):
            units = [run.unit for run in log]
            listed = [place for place, unit in enumerate(units) if unit in self._layers]
            if listed:
                over_layers.update(set(units[: listed[-1]]))
                under_layers.update(set(units[listed[-1] :]))
        unlisted = {run.unit for run in self.logged} - set(self._relations)
        return sorted(
            unit for unit in unlisted if unit in self.known_strays or over_layers[unit] > 2 * under_layers[unit]
        )

    @cached_property
    def runs(self) -> list[Run]:
        """Those that have a place in the model."""
        return [run for run in self.logged if run.unit not in self.strays]

    @cached_property
    def _neighbours(self) -> list[tuple[Run, Run]]:
        """Successive runs of different rock. Two units that the column lacks are both the basement."""
        pairs = [(upper, lower) for upper, lower in pairwise(self.runs) if upper.hole == lower.hole]
        return [
            (upper, lower)
            for upper, lower in pairs
            if upper.unit != lower.unit
            and not (self.is_fault(upper.unit) or self.is_fault(lower.unit))
            and (upper.unit in self._relations or lower.unit in self._relations)
        ]

    @cached_property
    def _units_in_touch(self) -> set[tuple[str, str]]:
        return {(upper.unit, lower.unit) for upper, lower in self._neighbours}

    def _rank(self, unit: str) -> int:
        """A layer's place among the layers. The basement comes last."""
        return self._layers.index(unit) if unit in self._layers else len(self._layers)

    @cached_property
    def _places(self) -> dict[str, int]:
        logged = {run.unit for run in self.logged}
        counts = accumulate((layer in logged for layer in self._layers), initial=0)
        return dict(zip([*self._layers, ""], counts))

    def place(self, unit: str) -> int:
        """Its rank among the layers that some hole has, since a row that none has parts no two units."""
        return self._places.get(unit, self._places[""])

    # The way up.

    @cached_property
    def _steps(self) -> list[tuple[Run, Run, int]]:
        """Successive runs of layers, with how many places down the column the second is."""
        units = {run.unit for run in self.runs}
        places = {unit: self.place(unit) for unit in units if not (self.is_fault(unit) or self.is_body(unit))}
        pairs = pairwise(run for run in self.runs if run.unit in places)
        return [
            (upper, lower, places[lower.unit] - places[upper.unit])
            for upper, lower in pairs
            if upper.hole == lower.hole
        ]

    @cached_property
    def inverted_holes(self) -> set[int]:
        """Those that run up the column: through overturned beds, or drilled upward.

        A hole runs the way that most do, unless two more of its changes go against that than with it.
        """
        balances = Counter[int]()
        for upper, _, step in self._steps:
            balances[upper.hole] += (step > 0) - (step < 0)
        # Longer steps up the column may be thrusts, so they have no say in the usual way.
        is_usually_inverted = sum(step for _, _, step in self._steps if abs(step) == 1) < 0
        return {hole for hole, balance in balances.items() if balance <= (1 if is_usually_inverted else -2)}

    @cached_property
    def reversals(self) -> list[tuple[Run, Run]]:
        """Successive runs of layers that go against their hole's way."""
        return [
            (upper, lower)
            for upper, lower, step in self._steps
            if (step > 0 if upper.hole in self.inverted_holes else step < 0)
        ]

    @property
    def before_jumps(self) -> list[Run]:
        """The runs from which a hole passes straight into a much younger unit."""
        return [change.upper for change in self.changes if change.oddity is Oddity.FAULTED]

    # The column.

    @cached_property
    def onlap_surfaces(self) -> list[str]:
        """The oldest unit of each onlapping series whose own base is the surface that the series abuts.

        Otherwise that surface is the base of the next unit in the column, which fills the hollows below the series.
        """
        found = [
            *{
                entry.field_name: entry.surface for entry in self.given_column if entry.field_name in self.abutting
            }.values()
        ]
        for name in dict.fromkeys(entry.field_name for entry in self.given_column if entry.relation == "onlap"):
            *higher, oldest = [entry.surface for entry in self.given_column if entry.field_name == name]
            filling = self._rank(oldest) + 1
            resting = {
                (upper, self._rank(lower))
                for upper, lower in self._units_in_touch
                if upper in (*higher, oldest) and self._rank(lower) >= filling and not self.is_body(lower)
            }
            higher_on_filling = any((unit, filling) in resting for unit in higher)
            if higher and resting and (higher_on_filling or (oldest, filling) not in resting):
                found.append(oldest)
        return found

    @cached_property
    def column(self) -> list[Entry]:
        """The column with a series of its own for each of the `onlap_surfaces`."""

        def as_modelled(entry: Entry) -> Entry:
            if entry.surface in self.onlap_surfaces:
                return replace(entry, series=f"base of {entry.field_name}", relation="erode")
            return replace(entry, relation="onlap") if entry.field_name in self.abutting else entry

        return [as_modelled(entry) for entry in self.given_column]

    # The contacts.

    @cached_property
    def changes(self) -> list[Change]:
        read = cache(self._read)
        return [
            Change(upper, lower, *read(upper.unit, lower.unit, upper.hole in self.inverted_holes))
            if upper.touches(lower)
            else Change(upper, lower, "", Oddity.GAP)
            for upper, lower in self._neighbours
        ]

    def _read(self, upper: str, lower: str, is_inverted: bool) -> tuple[str, Oddity | None]:
        surface = surface_between(self.column, upper, lower)
        if self.is_body(upper) or self.is_body(lower):
            return surface, None
        step = self.place(lower) - self.place(upper)
        if step < 0:
            return ("", Oddity.FAULTED) if step < -1 and not is_inverted else (surface, Oddity.REVERSED)
        return surface, Oddity.SKIPPED if self.place(lower) - self.place(surface) > 1 else None

    @property
    def passed_through(self) -> set[str]:
        """The layers that some hole leaves for an older one, with or without a contact."""
        return {upper.unit for upper, _, step in self._steps if step > 0}

    @cached_property
    def picks_within(self) -> list[tuple[Run, str]]:
        """Runs whose middle is on a surface: those of faults, and of bodies that have taken a contact's place."""
        found = [(run, run.unit) for run in self.runs if self.is_fault(run.unit)]
        hidden = []
        for above, below in pairwise(self.changes):
            hosts = above.upper.unit, below.lower.unit
            is_between = (
                above.lower == below.upper and above.surface and below.surface and self.is_body(above.lower.unit)
            )
            if (
                is_between
                and not any(map(self.is_body, hosts))
                and abs(self.place(hosts[0]) - self.place(hosts[1])) == 1
            ):
                hidden.append((above.lower, surface_between(self.column, *hosts)))
        # A body that only happens to cut a contact does not say where that was.
        times_seen = Counter(change.surface for change in self.changes)
        times_hidden = Counter(surface for _, surface in hidden)
        return found + [(run, surface) for run, surface in hidden if times_hidden[surface] > times_seen[surface]]

    def check_strays(self, messages: Messages) -> None:
        length = length_of(run for run in self.logged if run.unit in self.strays)
        share = length / (length_of(self.logged) or 1.0)
        if self.strays:
            tell = messages.warn if share > _MUCH_CORE else messages.note
            tell(f"{quoted(self.strays)} have no place in the column, so {length:.4g} of the logs' length is not used.")

    def check_basement(self, holes: Sequence[str], messages: Messages) -> None:
        """Basement on a layer means a fault that the column lacks, unless some hole shows an overturned limb."""
        reversals = [change for change in self.changes if change.oddity in (Oddity.REVERSED, Oddity.FAULTED)]
        has_overturned_unit = any(first.lower == second.upper for first, second in pairwise(reversals))
        lifted = [change for change in reversals if change.surface and change.upper.unit not in self._relations]
        if has_overturned_unit or not lifted or "fault" in self._relations.values():
            return
        basement = quoted(sorted({change.upper.unit for change in lifted}))
        layers = quoted(sorted({change.lower.unit for change in lifted}))
        places = listing([f"{holes[change.lower.hole]} at {change.lower.top:.6g}" for change in lifted], 20)
        messages.conflict(
            f"{basement} is not in the column, so it is the basement, but it lies on {layers} in {places}. "
            "This is modelled as a fold. If it is a thrust or an intrusion, add that to the column."
        )


def surface_between(column: Sequence[Entry], first: str, second: str) -> str:
    """The surface on which two units meet: the younger one's base, or the floor that it onlaps."""
    units = [entry for entry in column if not entry.is_fault]
    names = [entry.surface for entry in units]
    younger, older = sorted(names.index(name) if name in names else len(names) for name in (first, second))
    surface = younger
    for row in range(younger + 1, older):
        if units[surface].relation != "onlap":
            break
        if units[row].field_name != units[surface].field_name and not units[row].is_body:
            surface = row
    return names[surface]
