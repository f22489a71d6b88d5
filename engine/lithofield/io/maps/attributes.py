"""What a map's features are, what they are called, and which to keep, by their attributes."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...stratigraphy.column import MOST_SURFACES, named_as_fault
from ...support.arrays import Bools, Ints, Texts
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..columns.attitudes import find_normals
from ..columns.gems import is_gems
from ..columns.keeping import attribute_with, has_value, stated, tell_what_is_kept
from ..columns.meanings import AUTOMATIC, Meanings
from ..text.headers import names_a_kind, spelling_among
from ..text.table import Table
from .parts import CONTACT, DIP, FAULT, HINGE, POINT

# Spellings after `simplified`, the likeliest first.
_UNITS = (
    "surface unitname mapunit unit formation stratname stratunit stratigraphy strat strati horizon "
    "basalunit geolunit unite lexd notation name nom unitcode mapsymbol mapsymb symbol code label lithology litho "
    "lithologie geology rocktype rock layer"
)
_LINE_NAMES = ("faultname", "featurename", "foldname", "fname", "name", "nom")
_DESCRIBING = (
    "fault faults thrust shear zone detachment faille normal reverse strike slip oblique dextral sinistral left right "
    "lateral high low angle hinge fold axis axial trace anticline syncline monocline antiform synform overturned "
    "accurate accurately approximate approximately certain uncertain concealed defined inferred interpreted observed "
    "mapped located location position exposed probable possible assumed queried major minor "
    "unnamed unknown unspecified undefined none null no not name named or and"
)
_FAULT = re.compile(r"fault|thrust|shear|faille|chevauchement|detachment", re.I)
_HINGE = re.compile(r"hinge|axial|\baxis\b|fold.?ax[ie]s|anticlin|synclin|monoclin|antiform|synform|^folds?$", re.I)


@dataclass(frozen=True)
class Choices:
    """Each array is an attribute's name, or automatic. With no values, nothing is chosen."""

    keep_array: str = AUTOMATIC
    keep_values: Sequence[str] = ()
    fault_array: str = AUTOMATIC
    fault_values: Sequence[str] = ()

    def kept(self, features: Table, groups: Iterable[Ints], messages: Messages) -> Bools:
        """Whether each feature stays. A group that lacks the attribute stays whole, as polygons do beside dips."""
        kept = np.ones(len(features), dtype=bool)
        if not stated(self.keep_values):
            return kept
        name = attribute_with(features, self.keep_array, self.keep_values, "Keep", messages)
        is_filled = features.texts(name) != ""
        is_wanted = has_value(features, name, self.keep_values)
        for group in groups:
            if is_filled[group].any():
                kept[group] = is_wanted[group]
        tell_what_is_kept(features, name, kept, "feature", messages)
        return kept

    def faults(self, features: Table, is_line: Bools, messages: Messages) -> Bools:
        """Whether each feature is a line with the code of a fault."""
        is_fault = np.zeros(len(features), dtype=bool)
        if not stated(self.fault_values):
            return is_fault
        if not is_line.any():
            raise InputError(f"Fault Values is set, but {features.source} has no lines. Clear it.")
        lines = features.take(is_line)
        name = attribute_with(lines, self._array_of_faults(lines), self.fault_values, "Fault", messages)
        is_fault[is_line] = has_value(lines, name, self.fault_values)
        messages.note(f"Read {counted(int(is_fault.sum()), 'line')} as faults, by '{name}'.")
        return is_fault

    def _array_of_faults(self, lines: Table) -> str:
        """The codes that are kept and those of faults are usually in one attribute."""
        may_share = self.fault_array == AUTOMATIC and self.keep_array in lines.columns
        if may_share and has_value(lines, self.keep_array, self.fault_values).any():
            return self.keep_array
        return self.fault_array


def _filled(table: Table) -> list[str]:
    return [name for name in table.columns if (table.texts(name) != "").any()]


def unit_attribute(table: Table, are_lines: bool, must_have_one: bool, messages: Messages) -> str | None:
    """The one that names units or lines. Failing a usual spelling, polygons take the text that best groups them."""
    filled = _filled(table)
    spellings = ["surface", *_LINE_NAMES[:4] * are_lines, *_UNITS.split()]
    if is_gems(table):
        # Its Symbol is a style of line or a fill, which many different faults share.
        spellings.remove("symbol")
    spelled = {name: spelling for name in filled if (spelling := spelling_among(name, spellings))}
    known = sorted(spelled, key=lambda name: spellings.index(spelled[name]))
    counts = {name: len(np.unique(table.texts(name))) for name in filled}
    if not must_have_one:
        return next(iter(known), None)
    # Polygons that all have one value are not told apart by it.
    grouping = [name for name in filled if 1 < counts[name] <= MOST_SURFACES]
    best = next((name for name in known if name in grouping), None)
    if best is None:
        texts = [name for name in grouping if table.columns[name].dtype.kind == "U"]
        best = max(texts, key=lambda name: (counts[name] < len(table), counts[name]), default=None)
        if best is not None:
            messages.warn(f"no attribute of {table.source} is plainly the unit, so '{best}' is tried. See Unit Array.")
    return best or next(iter(known), None)


def names_of_lines(table: Table, attribute: str | None) -> Texts:
    """Contacts often have a unit where faults, in the same layer, have a name."""
    names = table.texts(attribute) if attribute else np.full(len(table), "")
    for other in (name for name in table.columns if spelling_among(name, _LINE_NAMES)):
        names = np.where(names == "", table.texts(other), names)
    return names


def is_no_name(text: str) -> bool:
    """Such as "Normal fault, approximate", which many different faults may be labelled."""
    return set(re.findall(r"[^\W_]+", text.casefold())) <= set(_DESCRIBING.split())


def kinds_of_lines(table: Table, names: Texts, layer: str) -> Texts:
    """By a line's type, or else its name, or else the name of its layer."""
    types = [table.texts(name) for name in table.columns if names_a_kind(name)]
    is_mixed = re.search("contact|boundar|geol", layer, re.I) or (_FAULT.search(layer) and _HINGE.search(layer))
    usual = CONTACT if is_mixed else _kind_in(layer) or CONTACT
    kinds = []
    for row, name in enumerate(names.tolist()):
        stated = next(filter(None, (_kind_in(texts[row]) for texts in types)), None)
        by_name = FAULT if named_as_fault(name) else HINGE if _HINGE.search(name) else None
        kinds.append(stated or by_name or usual)
    return np.array(kinds)


def _kind_in(text: str) -> str | None:
    words = text.replace("_", " ").casefold().replace("default", "").replace("unfaulted", "")
    if _FAULT.search(words):
        return FAULT
    return HINGE if _HINGE.search(words) else CONTACT if re.search("contact|conform|boundary", words) else None


def are_concealed(table: Table) -> Bools:
    """Whether each line is drawn where it would be if the cover were stripped off."""
    names = [name for name in table.columns if spelling_among(name, ("isconcealed", "concealed"))]
    if not names:
        return np.zeros(len(table), dtype=bool)
    return np.isin(np.char.lower(table.texts(names[0])), ("y", "yes", "true", "1"))


def kind_of_points(table: Table) -> str:
    meanings = Meanings(table)
    with suppress(InputError):
        if meanings.find("dip") is None and find_normals(meanings, Messages()) is None:
            return POINT
    return DIP
