"""The contacts that logs give, under the model's own column. Drillholes may have had another, or none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..data.structural import Contacts
from ..support.arrays import Floats, Ints, Texts
from .column import Entry
from .logs import Logs
from .out_of_order import find_inclusions
from .runs import Run
from .succession import Succession


@dataclass(frozen=True, eq=False)
class Reading:
    """Contacts, single points and logs as they were given, and what a column makes of them."""

    given_contacts: Contacts
    given_inside: Contacts
    given_logs: Logs
    column: Sequence[Entry]
    # The series that are known to onlap their own base, whatever the column says.
    abutting: frozenset[str] = frozenset()
    # The runs that end on a fault, which is known only once the faults are fitted.
    at_faults: frozenset[Run] = frozenset()

    @cached_property
    def as_logged(self) -> Succession:
        return Succession(self.given_logs.runs, self.column)

    @cached_property
    def inclusions(self) -> dict[Run, str]:
        return find_inclusions(self.as_logged, self.at_faults)

    @cached_property
    def _hosts_only(self) -> Logs:
        return self.given_logs.renamed(self.inclusions)

    @cached_property
    def succession(self) -> Succession:
        """Of the logs with each inclusion read as its host."""
        return Succession(self._hosts_only.runs, self.column, self.abutting, self.as_logged.strays)

    @property
    def _no_units(self) -> list[str]:
        return [*self.succession.strays, *(entry.surface for entry in self.column if entry.is_fault)]

    @property
    def logs(self) -> Logs:
        return self._hosts_only.without(self._no_units)

    @property
    def inside(self) -> Contacts:
        inside = self.given_inside
        is_in_inclusion = self.given_logs.units_above(inside) != self._hosts_only.units_above(inside)
        return inside.take(~(is_in_inclusion | np.isin(inside.surface, self._no_units)))

    @property
    def contacts(self) -> Contacts:
        """With each logged change on its right surface, or left out if it is on none."""
        contacts, logs = self.given_contacts, self.given_logs
        surfaces = {(change.upper.hole, change.upper.bottom): change.surface for change in self.succession.changes}
        at_bottom = np.array([surfaces.get((run.hole, run.bottom), "") for run in logs.runs])

        run_above = logs.changes_at(contacts)
        is_logged = run_above >= 0
        renamed = replace(contacts, surface=np.where(is_logged, at_bottom[run_above], contacts.surface))
        kept = renamed.take(~(is_logged & (renamed.surface == "")))

        missing = np.setdiff1d(np.flatnonzero(at_bottom != ""), run_above)
        at_changes = _picks(logs, missing, logs.rows.to_depth[missing], at_bottom[missing])
        # Drillholes has made those within runs already, if it had the column.
        made_already = contacts.surface[(logs.units_at(contacts) != "") & ~is_logged]
        in_runs = self._picks_within()
        return Contacts.join([kept, at_changes, in_runs.take(~np.isin(in_runs.surface, made_already))])

    def _picks_within(self) -> Contacts:
        logs, picks = self._hosts_only, self.succession.picks_within
        number = {run: index for index, run in enumerate(logs.runs)}
        runs = np.array([number[run] for run, _ in picks], dtype=int)
        middles = (logs.rows.from_depth + logs.rows.to_depth)[runs] / 2
        return _picks(logs, runs, middles, np.array([surface for _, surface in picks], dtype=str))


def _picks(logs: Logs, runs: Ints, depths: Floats, surfaces: Texts) -> Contacts:
    rows = logs.rows.take(runs)
    points = logs.at(logs.holes[runs], depths)
    return Contacts(points, surface=surfaces, hole=rows.hole, depth=depths, source=rows.source, row=rows.row)
