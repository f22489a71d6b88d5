"""How well each hole is predicted by the others, beside what plain guesses would do."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import expit

from ..data.logged import Stretches
from ..support.arrays import Columns, Floats, Ints
from ..support.errors import counted, listing, rounded
from ..support.messages import Messages
from .field.fitted import Odds, RockField
from .field.kriging import StretchedLogs

# The logs are cut into about this many pieces, and at each contact.
_PIECES = 5000
# Probabilities are called sure from here up.
_SURE = 0.9
# With fewer holes in the bodies, a score says little, and nor do they show their shape.
_FEW_HOLES = 5
# An ellipsoid whose axes differ by less than this factor has no attitude worth stating.
_ROUND = 1.3
# Ore is drawn at a probability within these, so that a few holes cannot blow it up. Its ending keeps it in.
_PROBABILITIES_OF_ORE = (0.35, 0.5)


@dataclass(frozen=True, eq=False)
class Trial:
    """Pieces of log, each with its type, the odds without its hole, and the nearest hole's type."""

    pieces: Stretches
    logged: Ints
    weights: Floats
    hidden: Odds
    nearest: Ints

    @classmethod
    def of(cls, field: RockField, stretches: Stretches, types: Ints) -> "Trial":
        pieces, owners = stretches.no_longer_than(stretches.lengths.sum() / _PIECES or 1.0)
        logs, placed = field.logs, field.space.place(pieces.middles)
        plain = StretchedLogs(logs, np.eye(3))
        own = logs.holes[plain.feet(placed, count=1).segments[:, 0]]
        nearest = logs.types[plain.feet(placed, own, count=1).segments[:, 0]]
        gains = field.learned.curve.hidden_gains[cKDTree(field.learned.spots.points).query(placed)[1]]
        # With no ending: hiding a hole leaves a gap twice as wide as the spacing that it was made for.
        hidden = field.kriged(placed, own, gains)
        lone = np.median(logs.weights[logs.lengths == 0]) if (logs.lengths == 0).any() else 0.0
        weights = np.where(pieces.lengths > 0, pieces.lengths / field.space.unit, lone)
        return cls(pieces, types[owners], weights / weights.sum(), hidden, nearest)

    def drawn_at(self, probability: float) -> "Trial":
        """With ore drawn from another probability, which needs no more kriging."""
        return replace(self, hidden=self.hidden._replace(least_probability=probability))

    def columns(self, names: tuple[str, ...]) -> Columns:
        probabilities = self.hidden.probabilities
        predicted = self.hidden.winners
        return {
            "points": self.pieces.middles,
            "hole": self.pieces.hole,
            "length": self.pieces.lengths,
            "Unit": self.logged.astype(np.int32),
            "Predicted": predicted,
            "Nearest": self.nearest.astype(np.int32),
            "Wrong": (predicted != self.logged).astype(np.int32),
            **{f"Probability {name}": own for name, own in zip(names, probabilities.T)},
        }

    def unbiased_probability(self) -> float:
        """The one at which hidden holes are given as much ore as they have. At a half, thin ore is always lost."""
        leads = self.hidden.log_odds_of_ore
        order = np.argsort(-leads)
        lead = np.interp(self.weights @ (self.logged != self.hidden.host), np.cumsum(self.weights[order]), leads[order])
        return float(np.clip(expit(lead), *_PROBABILITIES_OF_ORE).round(2))

    def right(self, predicted: Ints | int) -> float:
        return float(self.weights @ (predicted == self.logged))

    def overlap(self, predicted: Ints, host: int) -> float:
        """What is not host in both the logs and a prediction, over what is not in either."""
        is_logged, is_predicted = self.logged != host, predicted != host
        return float(self.weights @ (is_logged & is_predicted) / (self.weights @ (is_logged | is_predicted)))


def tell_score(trial: Trial, field: RockField, names: tuple[str, ...], messages: Messages) -> None:
    count = field.logs.hole_count
    noun = "hole" if field.logs.lengths.any() else "point"
    if count == 1:
        return
    predicted = trial.hidden.winners
    right, nearest, commonest = trial.right(predicted), trial.right(trial.nearest), trial.right(0)
    text = (
        f"Each of {counted(count, noun)} was hidden in turn, and {right:.0%} of the rock was predicted right. "
        f"The nearest {noun} gets {nearest:.0%}, and '{names[0]}' everywhere {commonest:.0%}."
    )
    if field.host is not None:
        text += (
            f" Predicted and logged ore overlap by {trial.overlap(predicted, field.host):.2f}, "
            f"and by {trial.overlap(trial.nearest, field.host):.2f} from the nearest {noun}."
        )
    sureness = trial.hidden.probabilities.max(axis=1)
    sure = trial.weights * (sureness >= _SURE)
    if sure.any():
        stated, found = (
            sure @ sureness / sure.sum(),
            sure @ (trial.hidden.levels.argmax(axis=1) == trial.logged) / sure.sum(),
        )
        text += f" Where it was surest, at {stated:.0%} on average, it was right at {found:.0%}."
    messages.score(text)
    if right <= commonest and field.host is None:
        messages.warn(
            f"the {noun}s do not predict one another: '{names[0]}' everywhere does as well. The bodies are smaller "
            f"than the spacing of the {noun}s, so use the probabilities, and not the shapes."
        )


def tell_of_doubts(trial: Trial, field: RockField, messages: Messages) -> None:
    """Of too few holes, and of logs that cannot all be true."""
    if (count := field.logs.holes_with_rarer_types) < _FEW_HOLES:
        messages.warn(
            f"the bodies are found in only {counted(count, 'hole')}, so their shape and size are a guess. If you know "
            "those, set Ellipsoid Ratios and Reach."
        )
    is_contradicted = field.odds_in_space(field.space.place(trial.pieces.middles)).winners != trial.logged
    if is_contradicted.any():
        holes = np.unique(trial.pieces.hole[is_contradicted]).tolist()
        messages.conflict(f"different rock is logged at one place, so these are not wholly honoured: {listing(holes)}.")


def describe_shape(field: RockField) -> str:
    """As a geologist would say it, and as the settings that give it."""
    ellipsoid = field.ellipsoid
    ratios = np.divide(ellipsoid.ranges, ellipsoid.ranges[2])
    if not np.ptp(np.r_[field.logs.starts[:, 2], field.logs.stops[:, 2]]) > 0:
        text = "The data are a map."
    elif ratios[0] < _ROUND:
        text = "Bodies are about round."
    elif ratios[0] < _ROUND * ratios[1] and abs(ellipsoid.axes[2, 2]) > 1 - 1e-9 and not field.space.layering:
        text = f"Bodies lie level, and are {ratios[1]:.3g} times as wide as they are thick."
    else:
        east, north, up = ellipsoid.axes[2] * np.copysign(1, ellipsoid.axes[2, 2])
        dip, direction = np.degrees(np.arccos(min(up, 1.0))), np.degrees(np.arctan2(east, north)) % 360
        attitude = "lie level" if dip < 0.5 else f"dip {dip:.0f} toward {direction:03.0f}"
        if field.space.layering:
            attitude = f"lie at {dip:.0f} degrees to the beds"
        angles = ", ".join(f"{round(angle, 1) + 0.0:g}" for angle in ellipsoid.angles)
        text = (
            f"Bodies {attitude}, and are {ratios[0]:.3g} times as long, and {ratios[1]:.3g} times as wide, as they are "
            f"thick. Their Ellipsoid Angles are {angles}."
        )
    if field.ending is not None:
        reach = rounded(field.reaches[0])
        text += (
            f" They are drawn at a probability of {field.least_probability:g}, and end within {reach} of an intercept."
        )
    return text
