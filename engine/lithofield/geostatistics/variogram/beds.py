"""The variogram of unfolded samples, which has two natural directions: along the beds and across them.

Few pairs from different holes lie in just the same bed, so a curve along the beds is noisy. The ranges are therefore
those that predict the samples best, and the curves are drawn to check them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from ...covariance.ellipsoid import Ellipsoid, axes_from_angles
from ...covariance.model import Factor, Structure, VariogramModel
from ...covariance.text import parse_model
from ...data.samples import Samples, Sites, diameter
from ...selection.choosing import clearly_better
from ...selection.likelihood import by_differences, likeliest
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.messages import Messages
from ..experimental.curves import Curve, grouped_curve
from .fitting import LEAST_RATIO, LEAST_SAMPLES_FOR_ANISOTROPY, LEAST_SMOOTH_NUGGET, Evidence
from .holes import across_holes
from .scoring import Trial, joint_scores
from .search import Piece, Terms

ALONG_BEDS = "along beds"
ACROSS_BEDS = "across beds"
_FEWEST_SAMPLES = 10
# Enough to settle a few parameters.
_TARGETS = 800
# In deviance.
_LEAST_GAIN = 0.2
# Of natural logarithms: a sill's share, a range over its start, and the ratio of the ranges within a bed.
_LIMITS_OF_SHARE = (-7.0, 7.0)
_LIMITS_OF_RANGE = (-3.0, 3.0)
_LIMITS_OF_SHOOT = (-2.5, 2.5)
# The search starts from the best of these: the range along the beds over the samples' diameter, and that across them
# over that along them.
_SHARES_OF_DIAMETER = (0.1, 0.3, 1.0)
_FLATNESSES = (1.0, 0.2, 0.04, 0.008)
# As a natural logarithm: how far the sill usually is from the variance of the samples.
_SPREAD_OF_SILL = 0.1
# In samples down a hole: where the range of what a hole has to itself starts.
_OWN_SAMPLES = 4
# As shares of the ranges: how far apart a pair may be in the direction that its curve does not measure.
_SAME_BED = 0.1
_SAME_COLUMN = 0.15


def _terms(model: VariogramModel) -> Terms:
    return [
        tuple(Piece(f.type, f.ellipsoid.transform, f.exponent) for f in structure.factors if f.type != "nugget")
        for structure in model.structures
    ]


def _sills(model: VariogramModel) -> Floats:
    return np.array([structure.sills[0, 0] for structure in model.structures])


def _longest(model: VariogramModel) -> Ellipsoid:
    return max((each.factors[0].ellipsoid for each in model.continuous), key=lambda each: each.ranges[0])


def _scores(model: VariogramModel, trials: Sequence[Trial]) -> Floats:
    return joint_scores(trials, _terms(model), _sills(model))


def _trials(evidence: Evidence, model: VariogramModel) -> list[Trial]:
    """Each sample's neighbours are the nearest as the model sees it, and so are mostly in its own bed.

    Those in its own hole say nothing of how values carry to the next one, so whole holes are predicted too.
    """
    known, values, ellipsoid = evidence.known[0], evidence.tamed[0], _longest(model)
    transform = ellipsoid.axes / np.minimum(ellipsoid.ranges, 10 * diameter(known.points))[:, None]
    points = known.points @ transform.T
    trials = [Trial.of(points, values)]
    holes = evidence.hole_numbers
    if evidence.drilling and holes is not None:
        trials.append(across_holes(points, values, holes, evidence.drilling.hole_spacing / ellipsoid.ranges[0]))
    return [replace(each, lags=each.lags @ np.linalg.inv(transform).T).thinned(_TARGETS) for each in trials]


@dataclass(frozen=True, eq=False)
class _Family:
    """The models that differ from a `start` in the shares of their sills, and in their ranges along and across beds.

    The settings are logarithms. With `shoots`, two more give the last structure a long axis within the beds.
    """

    start: VariogramModel
    shoots: bool = False

    @property
    def limits(self) -> list[tuple[float, float]]:
        ranges = 2 * sum(len(structure.factors) for structure in self.start.continuous)
        shares = len(self.start.structures) - 1
        return [_LIMITS_OF_SHARE] * shares + [_LIMITS_OF_RANGE] * ranges + [_LIMITS_OF_SHOOT] * 2 * self.shoots

    def model(self, settings: Floats) -> VariogramModel:
        count = len(self.start.structures) - 1
        shares = softmax(np.log(_sills(self.start).clip(min=LEAST_SMOOTH_NUGGET)) + np.r_[settings[:count], 0.0])
        stretches = iter(np.exp(settings[count:]))
        shoots = [0j] * count + [complex(*settings[-2:]) if self.shoots else 0j]

        def stretched(factor: Factor, shoot: complex) -> Factor:
            if factor.type == "nugget":
                return factor
            along, across, longer = next(stretches), next(stretches), np.exp(abs(shoot) / 2)
            ranges = np.multiply(factor.ellipsoid.ranges, [along * longer, along / longer, across])
            azimuth = float(np.angle(shoot, deg=True)) / 2 % 180 if shoot else factor.ellipsoid.azimuth
            return replace(factor, ellipsoid=replace(factor.ellipsoid, ranges=tuple(ranges.tolist()), azimuth=azimuth))

        structures = [
            Structure(np.array([[max(share, LEAST_SMOOTH_NUGGET)]]), tuple(stretched(f, shoot) for f in each.factors))
            for share, each, shoot in zip(shares, self.start.structures, shoots)
        ]
        return VariogramModel(("",), tuple(structures), follows_beds=True)

    def likeliest(self, trials: Sequence[Trial]) -> VariogramModel:
        def deviance(settings: Floats) -> float:
            model = self.model(settings)
            squares, variances = np.hstack([trial.errors(_terms(model), _sills(model)) for trial in trials])
            sill = squares.mean()
            # Neighbours cannot tell a long range from a high sill, but the spread of all the samples can.
            of_sill = (np.log(sill / trials[0].values[:, -1].var()) / _SPREAD_OF_SILL) ** 2
            # The last term holds still any range that the samples cannot see.
            return float(np.log(sill * variances).sum() + of_sill + settings @ settings / 2)

        return self.model(likeliest(by_differences(deviance), np.zeros(len(self.limits)), self.limits, _LEAST_GAIN))


def fit_along_beds(evidence: Evidence, given: VariogramModel | None, messages: Messages) -> VariogramModel:
    """It keeps the structures of any `given` model. Its cross sills are still zero."""
    points, values = evidence.known[0].points, evidence.tamed[0]
    if len(np.unique(points, axis=0)) < _FEWEST_SAMPLES or not values.std():
        raise InputError(f"To fit ranges along and across the beds, {_FEWEST_SAMPLES} samples that vary are needed.")
    if len(set(evidence.known[0].sites.hole.tolist()) - {""}) == 1:
        messages.warn("one hole cannot show how far values carry along the beds. Set that range in Model Text.")
    model = _first_fit(evidence)
    trials = _trials(evidence, model)
    if given is None:
        may_have_shoots = evidence.options.fit_anisotropy and len(evidence.axes) == 3
        model = _richest_that_is_clear(model, trials, may_have_shoots and len(points) >= LEAST_SAMPLES_FOR_ANISOTROPY)
    elif given.continuous:
        model = _Family(given if given.follows_beds else _sized_like(given, model)).likeliest(trials)
    else:
        model = given

    if model.continuous and _longest(model).ranges[0] < LEAST_RATIO * _longest(model).ranges[2]:
        messages.warn("the values carry no farther along the beds of Layering than across them, so it does not help.")
    scale = trials[0].errors(_terms(model), _sills(model))[0].mean() / values.var()
    variances = np.diag([np.nanvar(each) for each in evidence.samples.values.values()])
    structures = tuple(replace(each, sills=each.sills[0, 0] * scale * variances) for each in model.structures)
    return VariogramModel(evidence.samples.names, structures, follows_beds=True)


def _first_fit(evidence: Evidence) -> VariogramModel:
    """What each hole has to itself, such as one rich stringer, gets a short structure. Else it would shorten all."""
    size = diameter(evidence.known[0].points)
    drilling = None if evidence.hole_numbers is None else evidence.drilling
    own = f"0.4 exponential({_OWN_SAMPLES * drilling.sample_spacing!r}) + " if drilling else ""
    tried = []
    for flatness in _FLATNESSES:
        starts = [
            parse_model(f"0.1 nugget + {own}0.5 exponential({along!r}, across={along * flatness!r})")
            for along in (share * size for share in _SHARES_OF_DIAMETER)
        ]
        trials = _trials(evidence, starts[0])
        tried += [(start, trials) for start in starts]
    start, trials = min(tried, key=lambda pair: _scores(*pair).mean())
    return _Family(start).likeliest(trials)


def _sized_like(given: VariogramModel, fitted: VariogramModel) -> VariogramModel:
    """Ranges that were not meant for beds are a poor start. Each structure starts shorter than the next."""
    ellipsoid = _longest(fitted)
    structures = []
    for place, structure in enumerate(given.structures, 1 - len(given.structures)):
        own = replace(ellipsoid, ranges=tuple(length * 3.0**place for length in ellipsoid.ranges))
        factors = tuple(each if each.type == "nugget" else replace(each, ellipsoid=own) for each in structure.factors)
        structures.append(replace(structure, factors=factors))
    return replace(given, structures=tuple(structures))


def _richest_that_is_clear(model: VariogramModel, trials: Sequence[Trial], may_have_shoots: bool) -> VariogramModel:
    """A smooth shape, and a long axis within the beds, must each predict clearly better: whole holes, if any."""

    def better(best: VariogramModel, family: _Family, parameters: int) -> VariogramModel:
        rival = family.likeliest(trials)
        return rival if clearly_better(_scores(rival, trials[-1:]), _scores(best, trials[-1:]), parameters) else best

    *others, last = model.structures
    smooth = replace(last, factors=(replace(last.factors[0], type="matern"),))
    model = better(_Family(model).likeliest(trials), _Family(replace(model, structures=(*others, smooth))), 1)
    return better(model, _Family(model, shoots=True), 2) if may_have_shoots else model


def curves_of_beds(evidence: Evidence, model: VariogramModel | None) -> list[Curve]:
    """Two for each variable: of the pairs within thin beds, and of those within narrow columns through the beds."""
    options, points = evidence.options, evidence.samples.points
    thickness = float(np.ptp(points[:, 2])) or evidence.reach
    along, across, azimuth = evidence.reach, thickness / 6, 90.0
    if model is not None and model.continuous:
        # The curve along the beds has pairs of every azimuth, so the model is drawn between its long and short axes.
        longest = _longest(model)
        along, across = min(longest.ranges[1], along), min(longest.ranges[2], thickness)
        azimuth = longest.azimuth + 45 if len(evidence.axes) == 3 else azimuth
    spacing = evidence.drilling.lag_width if evidence.drilling else 0.0
    across_width = max(min(2 * across, thickness / 2) / options.lags, spacing)

    curves = []
    for known in evidence.known:
        offsets = known.points - points.min(axis=0)
        beds = offsets[:, 2:] // (_SAME_BED * across)
        columns = offsets[:, :2] // (_SAME_COLUMN * along)
        flattened, stacked = (Samples(Sites(known.points * kept), known.values) for kept in ([1, 1, 0], [0, 0, 1]))
        within = axes_from_angles(azimuth, 0.0, 0.0)[0]
        curves.append(grouped_curve(flattened, beds, ALONG_BEDS, within, evidence.reach / options.lags, options))
        curves.append(grouped_curve(stacked, columns, ACROSS_BEDS, np.eye(3)[2], across_width, options))
    return curves
