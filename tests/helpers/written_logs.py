"""Logs written out by hand or drawn at random, and what a model reads in them before any layer is fitted."""

import numpy as np

from lithofield import Contacts, StructuralData
from lithofield.drilling.contacts import hole_contacts
from lithofield.drilling.logs import Pieces
from lithofield.drilling.paths import Paths, places
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.modelling.faults.breaks import drop_breaks
from lithofield.modelling.plan.planning import make_plan
from lithofield.support.messages import Messages, as_texts

# Whether Drillholes has the column, and whether the model has it.
WHO_HAS_THE_COLUMN = [(True, True), (True, False), (False, True), (False, False)]


def column_of(text):
    return entries_of(column_table(text)) if text else []


def log_of(text):
    """From such as "Clay 10, Sand 5", which are units and their lengths."""
    return [(unit, float(length)) for unit, length in (part.rsplit(maxsplit=1) for part in text.split(", "))]


def collars_of(count, width=1000.0):
    return np.column_stack([np.random.default_rng(0).uniform(0, width, (count, 2)), np.zeros(count)])


def drilled(logs, column_text="", collars=None, directions=(0.0, 0.0, -1.0), messages=None):
    """Drillholes' Contacts for holes H0, H1 and so on. A unit "gap" was not logged."""
    logs = [log_of(log) if isinstance(log, str) else log for log in logs]
    tops, bottoms, units = [], [], []
    for hole, log in enumerate(logs):
        depths = hole + 1j * np.cumsum([0, *(length for _, length in log)])
        tops += list(depths[:-1])
        bottoms += list(depths[1:])
        units += ["" if unit == "gap" else unit for unit, _ in log]
    count = len(logs)
    collars = collars_of(count) if collars is None else collars
    paths = Paths(collars, places(np.arange(count), 0.0), np.broadcast_to(directions, (count, 3)).astype(float))
    pieces = Pieces(np.array(tops), np.array(bottoms), {"unit": np.array(units)})
    names = np.array([f"H{hole}" for hole in range(count)])
    return hole_contacts(pieces, "unit", column_of(column_text), paths, names, messages or Messages())


def shuffled(rows, seed=0):
    return rows.take(np.random.default_rng(seed).permutation(len(rows)))


def planned(data, column_text="", contacts_are="bases"):
    """The plan of a model with no faults, and its messages."""
    data = StructuralData(data) if isinstance(data, Contacts) else data
    messages = Messages()
    plan = make_plan(data, column_of(column_text), "automatic", contacts_are, messages)
    return drop_breaks(plan, [], messages), as_texts(messages)


def picks_of(contacts, hole=None):
    """As (hole, depth, surface), or as (depth, surface) for one hole."""
    rows = contacts.take(~contacts.inside)
    picks = sorted(zip(rows.hole.tolist(), rows.depth.round(6).tolist(), rows.surface.tolist()))
    return picks if hole is None else [pick[1:] for pick in picks if pick[0] == hole]


def units_of(plan):
    return plan.unit_names([entry.surface for entry in plan.column if not entry.is_fault])


def doubts_in(texts):
    return [text for text in texts if "Warning: " in text or "Conflict: " in text]
