"""The text form of a model, such as `0.05 nugget + 0.35 spherical(1200, 600, azimuth=40)`. It is never evaluated.

Ranges that follow a layering are written `spherical(400, across=20)`.
Several variables take one clause each, and one for each pair: `zinc: ...; lead: ...; zinc, lead: ...`.
"""

import re
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NoReturn

from ..support.errors import InputError
from .ellipsoid import Ellipsoid
from .model import TYPES, Factor, Term, VariogramModel, model_from_terms

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|(?i:inf)\b)|(?P<word>[^\W\d]\w*)"
    r'|(?P<quoted>"(?:[^"]|"")*")|(?P<sign>\S))'
)
_ANGLES = ("azimuth", "dip", "roll")
# In characters. No real model comes near it, and it bounds the time to parse.
_LONGEST = 20_000


class _Parser:
    """Reads model text by recursive descent, with a method for each part of the grammar. Nothing is evaluated."""

    def __init__(self, text: str, default_range: float | None) -> None:
        matches = _TOKEN.finditer(text.rstrip().replace("\N{MINUS SIGN}", "-"))
        self.tokens = [(str(m.lastgroup), m[str(m.lastgroup)], m.start(str(m.lastgroup))) for m in matches]
        self.tokens += [("end", "", len(text))] * 2
        self.at = 0
        self.default_range = default_range
        self.follows_beds = False

    def fail(self, expected: str) -> NoReturn:
        kind, text, position = self.tokens[self.at]
        found = "its end" if kind == "end" else f"'{text[:30]}' at character {position + 1}"
        raise InputError(f"The model text has {found} where {expected} is expected.")

    def peek(self, ahead: int = 0) -> tuple[str, str]:
        return self.tokens[self.at + ahead][:2]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1][1]

    def accept(self, sign: str) -> bool:
        found = self.peek() == ("sign", sign)
        self.at += found
        return found

    def number(self) -> float:
        sign = -1.0 if self.accept("-") else 1.0
        if self.peek()[0] != "number":
            self.fail("a number")
        return sign * float(self.take())

    def model(self) -> list[Term]:
        terms = self.clause()
        while self.accept(";") and self.peek()[0] != "end":
            terms += self.clause()
        if self.peek()[0] != "end":
            self.fail("'+', '*' or the end")
        return terms

    def name(self) -> str:
        kind, text = self.peek()
        if kind not in ("word", "quoted"):
            self.fail("a variable's name")
        self.take()
        return text[1:-1].replace('""', '"') if kind == "quoted" else text

    def clause(self) -> list[Term]:
        first = second = ""
        if self.peek()[0] in ("word", "quoted") and self.peek(1) in (("sign", ":"), ("sign", ",")):
            first = self.name()
            second = self.name() if self.accept(",") else first
            if not self.accept(":"):
                self.fail("':'")
        terms = [(first, second, *self.term())]
        while self.accept("+") or self.peek() == ("sign", "-"):
            terms.append((first, second, *self.term()))
        return terms

    def term(self) -> tuple[float, tuple[Factor, ...]]:
        sill = 1.0
        factors = list[Factor]()
        while not factors or self.accept("*"):
            if self.peek()[0] != "word" and (self.peek()[0] == "number" or self.peek() == ("sign", "-")):
                sill *= self.number()
                self.accept("*")
            factors.append(self.factor())
        return sill, tuple(factors)

    def factor(self) -> Factor:
        kind = self.peek()[1].lower().replace("é", "e")
        if kind not in TYPES:
            self.fail(f"one of {', '.join(TYPES)}")
        self.take()
        if kind == "nugget":
            return Factor(kind)
        ranges, named = self.arguments((*_ANGLES, "across", *["exponent"] * (kind == "power")))
        if not ranges and self.default_range is None:
            raise InputError(f"The model text gives {kind} no range. Write it as {kind}(100).")
        ranges = ranges or [self.default_range or 1.0]
        if "across" in named:
            if len(ranges) == 3:
                raise InputError(f"The model text gives {kind} three ranges, and `across` too. That is the third.")
            if named.get("dip") or named.get("roll"):
                raise InputError(f"With `across`, {kind} lies in the beds. Give it an azimuth, but no dip or roll.")
            ranges = [ranges[0], ranges[-1], named.pop("across")]
            self.follows_beds = True
        exponent = named.pop("exponent", 1.0)
        return Factor(kind, Ellipsoid(tuple([*ranges, ranges[-1], ranges[-1]][:3]), **named), exponent)

    def arguments(self, names: tuple[str, ...]) -> tuple[list[float], dict[str, float]]:
        ranges: list[float] = []
        named: dict[str, float] = {}
        if not self.accept("("):
            return ranges, named
        while not (ranges or named) or self.accept(","):
            name = self.peek()[1].lower()
            if self.peek()[0] != "word" and len(ranges) < 3 and not named:
                ranges.append(self.number())
                continue
            if name not in names or name in named:
                self.fail(f"one of {', '.join(other for other in names if other not in named)}")
            self.take()
            if not self.accept("="):
                self.fail("'='")
            named[name] = self.number()
        if not self.accept(")"):
            self.fail("',' or ')'")
        return ranges, named


def parse_model(text: str, default_range: float | None = None) -> VariogramModel:
    """Read a variogram model from its text.

    Parameters
    ----------
    text : str
        Structures joined by +. Ranges are practical ranges.
    default_range : float, optional
        With it, ranges may be left out.

    Examples
    --------
    >>> lf.parse_model("0.05 nugget + 0.6 spherical(1200, 600, azimuth=40)").main_ellipsoid.ranges
    (1200.0, 600.0, 600.0)
    """
    if len(text) > _LONGEST:
        raise InputError(f"The model text is longer than {_LONGEST:,} characters.")
    parser = _Parser(text, default_range)
    terms = parser.model()
    if len({bool(term[0]) for term in terms}) > 1:
        raise InputError("The model text names the variable of some clauses and not of others. Name all.")
    return replace(model_from_terms(terms), follows_beds=parser.follows_beds)


def _format_factor(factor: Factor, digits: int, follows_beds: bool) -> str:
    if factor.type == "nugget":
        return factor.type
    parts = [f"{length:.{digits}g}" for length in factor.ellipsoid.ranges]
    across = [f"across={parts.pop()}"] if follows_beds else []
    while len(parts) > 1 and parts[-1] == parts[-2]:
        parts.pop()
    parts += across
    parts += [f"{name}={angle:.{digits}g}" for name, angle in zip(_ANGLES, factor.ellipsoid.angles) if angle]
    if factor.type == "power":
        parts.append(f"exponent={factor.exponent:.{digits}g}")
    return f"{factor.type}({', '.join(parts)})"


def _as_typed(name: str) -> str:
    """A variable's name as model text spells it."""
    plain = re.fullmatch(r"[^\W\d]\w*", name) and name.lower() != "inf"
    return name if plain else '"' + name.replace('"', '""') + '"'


def format_model(model: VariogramModel, digits: int = 6) -> str:
    """The text of a variogram model, which `parse_model` reads back.

    Parameters
    ----------
    model : VariogramModel
    digits : int, optional
        Significant ones.

    Examples
    --------
    >>> lf.format_model(lf.parse_model("0.123456 exponential(987.654)"), digits=3)
    '0.123 exponential(988)'
    """
    shapes = [" * ".join(_format_factor(f, digits, model.follows_beds) for f in s.factors) for s in model.structures]
    clauses = []
    for i, j in combinations_with_replacement(range(len(model.variables)), 2):
        label = ", ".join(_as_typed(model.variables[index]) for index in dict.fromkeys((i, j)))
        terms = [f"{s.sills[i, j]:.{digits}g} {shape}" for s, shape in zip(model.structures, shapes)]
        clauses.append((f"{label}: " if len(model.variables) > 1 else "") + " + ".join(terms))
    return "; ".join(clauses)
