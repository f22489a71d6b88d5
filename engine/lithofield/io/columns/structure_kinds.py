"""Which of a table's readings are of bedding, where a column says what each is of."""

import re

import numpy as np

from ...support.arrays import Bools, Texts
from ...support.errors import counted, quoted
from ...support.messages import Messages
from ..text.headers import means, names_a_kind
from .evidence import distinct_texts
from .meanings import Meanings

_BEDDING, _FABRIC, _SHEET, _UNSAID, _UNKNOWN = "bedding", "fabric", "sheet", "unsaid", "unknown"
_WORDS = {
    _BEDDING: r"bed(?:s|ding)?\b|s[0o]\b|stratif|strata\b|layering|litage",
    _FABRIC: r"cleav|clivage|foliat|joint|diaclase|schistos|fractur|crenulat|axial|s[1-4]\b",
    # These may be surfaces of the model, with dips of their own.
    _SHEET: r"fault|faille|thrust|shear|vein|d[iy]ke",
}
_ANY_KIND = re.compile("|".join(rf"\b(?P<{kind}>{words})" for kind, words in _WORDS.items()))
_LINEAR = re.compile(r"lineat|intersection|hinge|\baxis|slicken|striat|current")
_ATTITUDE = re.compile(r"(?:overturned|inverted|upright|inclined|vertical|horizontal|normal|contact|orientation|\W)*")
_REMARKS = re.compile(r"note|remar|comment|descr|observ", re.I)
_NEVER_LAYERING = re.compile(r"cleav|clivage|joint|diaclase|fractur|lineat", re.I)


def _kind_of(text: str) -> str:
    """The first structure named, so "cleavage, parallel to bedding" is cleavage."""
    words = text.casefold().replace("_", " ")
    if _LINEAR.search(words):
        return _FABRIC
    found = _ANY_KIND.search(words)
    return str(found.lastgroup) if found else _UNSAID if _ATTITUDE.fullmatch(words) else _UNKNOWN


def _kinds_in(meanings: Meanings, name: str) -> set[str]:
    return set(map(_kind_of, distinct_texts(meanings.table, name)))


def kind_column(meanings: Meanings) -> str | None:
    """One that names bedding, and is either headed as a type or names nothing but structures."""
    names = [name for name in meanings.table.columns if not means(name, "surface", "polarity", "overturned")]
    # A remark such as "well jointed" is about the outcrop, and not about the reading.
    names = [name for name in names if not _REMARKS.search(name) and name not in meanings.chosen.values()]
    kinds = {name: _kinds_in(meanings, name) for name in names}
    with_bedding = [name for name in kinds if _BEDDING in kinds[name]]
    headed = [name for name in with_bedding if names_a_kind(name)]
    plain = [name for name in with_bedding if _UNKNOWN not in kinds[name] and _is_a_code(meanings, name)]
    found = max([*headed, *plain], key=lambda name: len(kinds[name] - {_UNSAID, _UNKNOWN}), default=None)
    meanings.used.update([found] if found else [])
    return found


def _is_a_code(meanings: Meanings, name: str) -> bool:
    """Short, and on every row."""
    is_short = all(len(text.split()) <= 2 for text in distinct_texts(meanings.table, name))
    return is_short and bool((meanings.table.texts(name) != "").all())


def _by_row(texts: Texts) -> Texts:
    distinct, index = np.unique(texts, return_inverse=True)
    return np.array(list(map(_kind_of, distinct.tolist())), dtype=str)[index]


def are_of_other_structures(meanings: Meanings, has_reading: Bools, messages: Messages) -> Bools:
    """The rows to leave out. The dip of a fault or a vein stays, if it names a surface that no bedding does."""
    table = meanings.table
    name = kind_column(meanings)
    if name is None:
        _warn_of_other_structures(meanings, messages)
        return np.zeros(len(table), dtype=bool)
    texts = table.texts(name)
    kinds = _by_row(texts)
    surface = meanings.find("surface")
    surfaces = table.texts(surface) if surface else np.full(len(table), "")
    has_own_surface = ~np.isin(surfaces, ["", *surfaces[np.isin(kinds, (_BEDDING, _UNSAID))]])
    left_out = (kinds == _FABRIC) | ((kinds == _SHEET) & ~has_own_surface)
    if left_out.any():
        count, others = counted(int(left_out.sum()), "row"), quoted(np.unique(texts[left_out]).tolist())
        messages.note(f"left out {count} whose '{name}' is {others}, and not bedding.", subject=table.source)
    if unknown := np.unique(texts[has_reading & (kinds == _UNKNOWN)]).tolist():
        messages.warn(
            f"'{name}' of {table.source} has {quoted(unknown)} too, read as bedding. See Keep Values in its reader."
        )
    return left_out


def _warn_of_other_structures(meanings: Meanings, messages: Messages) -> None:
    """Where no column plainly says which rows are bedding."""
    table = meanings.table
    for name in meanings.unused:
        texts = sorted(distinct_texts(table, name))
        if _BEDDING in _kinds_in(meanings, name):
            others = [text for text in texts if _kind_of(text) in (_FABRIC, _SHEET)]
        else:
            others = list(filter(_NEVER_LAYERING.search, texts)) if names_a_kind(name) else []
        if others:
            messages.warn(
                f"'{name}' of {table.source} has {quoted(others)}, but every row is read as bedding. "
                "See Keep Values in its reader."
            )
