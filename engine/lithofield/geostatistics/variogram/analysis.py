"""From samples to experimental curves and a fitted model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from ...covariance.model import VariogramModel
from ...covariance.text import format_model, parse_model
from ...data.samples import Samples, Sites, diameter
from ...data.structural import Orientations
from ...support.arrays import Floats, unit_vectors
from ...support.errors import InputError
from ...support.messages import Message, Messages
from ..experimental.curves import ALONG_HOLES, OMNI, Curve, LagMap, directional_curves, hole_curve, lag_map
from ..experimental.lags import automatic_reach, find_drilling
from ..experimental.options import VariogramOptions
from ..layering.following import check_model, is_unfolded, unfold_samples
from ..variables.transforms import Transform, prepare_samples, thin_samples
from .advice import advise_on_lags, advise_on_model, advise_on_samples
from .beds import curves_of_beds, fit_along_beds
from .coregionalisation import fit_coregionalisation, unit_curve
from .fitting import Evidence, as_model, fit_automatically, fit_from
from .gradients import GRADIENT_COMPONENTS, POTENTIAL, component_gamma, fit_potential_model

# The main axes are only drawn, so fewer pairs serve.
_MOST_AXIS_PAIRS = 40_000_000
# A curve of all directions is drawn as the mean of this many of those that its pairs have.
_DIRECTIONS_OF_A_LAG = 12


@dataclass(frozen=True, eq=False)
class Analysis:
    """What lies behind a `Variogram`: the same, with its messages as records, and its map.

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> whole = host.SamplesByDomain(samples, None)
    >>> analysis = whole.analyse(lf.VariogramOptions(fit=False), lambda domain: {}, {}, lf.Messages())[""]
    >>> analysis.lag_map(lf.Messages()).counts
    (31, 31, 1)
    """

    curves: tuple[Curve, ...]
    model: VariogramModel | None
    transforms: Mapping[str, Transform]
    messages: tuple[Message, ...]
    evidence: Evidence

    def model_curve(self, curve: Curve, distances: Floats) -> Floats:
        """What the model gives along one of the curves."""
        model, evidence = self.model, self.evidence
        if model is None:
            raise InputError("This variogram has no model.")
        if curve.variable in model.variables:
            i = model.variables.index(curve.variable)
            j = model.variables.index(curve.other_variable)
            return np.sum([s.sills[i, j] * unit_curve(s, curve, distances, evidence) for s in model.structures], axis=0)
        # The curve is of a gradient's component, and the model of the potential.
        if curve.axis is None:
            sampled = evidence.clouds[0].directions_near(curve.distance, _DIRECTIONS_OF_A_LAG)
            directions: Floats = sampled.reshape(-1, len(evidence.axes)) @ evidence.axes
        else:
            directions = curve.axis[None, :]
        lags = (distances[:, None, None] * directions).reshape(-1, 3)
        gammas = component_gamma(model, GRADIENT_COMPONENTS.index(curve.variable), lags, evidence)
        return gammas.reshape(len(distances), -1).mean(axis=1)

    def lag_map(self, messages: Messages) -> LagMap:
        """The first variable's variogram over a grid of lags."""
        evidence = self.evidence
        return lag_map(evidence.samples, evidence.reach / evidence.options.lags, evidence.options, messages)


def analyse_samples(samples: Samples, options: VariogramOptions, transforms: Mapping[str, Transform]) -> Analysis:
    """Pair the samples, and fit a model by weighted least squares. `transforms` is keyed by variable."""
    messages = Messages()
    samples = unfold_samples(_to_pair(samples, options, messages), options.layering, messages)
    samples, applied = prepare_samples(samples, transforms, messages)
    evidence = _gather(samples, list(combinations_with_replacement(samples.names, 2)), options, messages)
    model = _given_model(evidence)
    if model is not None and any(model.variables):
        model = model.for_variables(samples.names[: 1 if options.fit else None])
    if model is not None and not is_unfolded(samples):
        check_model(model, None, messages)
    if options.fit and is_unfolded(samples):
        model = fit_along_beds(evidence, model, messages)
        if len(samples.names) > 1:
            model = fit_coregionalisation(model, evidence)
    elif options.fit:
        _require_enough_lags(evidence)
        fit = fit_automatically(evidence, messages) if model is None else fit_from(model, evidence)
        model = as_model(fit, evidence, automatic=model is None)
        is_stretched = any(piece.anisotropic for term in fit.terms for piece in term)
        scored = evidence.heavy_tailed and is_stretched and not fit.is_by_likelihood
        if scored:
            messages.note(
                "The values are skewed, so ranges were fitted to their normal scores, and only sills to them."
            )
        if scored or len(samples.names) > 1:
            model = fit_coregionalisation(model, evidence)
    elif model is not None:
        model = model.for_variables(samples.names)
    return _conclude(evidence, model, applied, messages)


def analyse_orientations(orientations: Orientations, options: VariogramOptions) -> Analysis:
    """The variograms of the unit normals' components, and the model of the potential that they imply.

    Parameters
    ----------
    orientations : Orientations
    options : VariogramOptions

    Examples
    --------
    >>> dips = lf.io.read_orientations(lf.examples.path("dips.csv"))
    >>> len(host.analyse_orientations(dips, lf.VariogramOptions(fit=False)).curves)
    3
    """
    if options.layering is not None:
        raise InputError("Orientations are what a layering is made from, so they cannot follow one. Disconnect it.")
    messages = Messages()
    sites = Sites(orientations.points, source=orientations.source, row=orientations.row)
    samples = Samples(sites, dict(zip(GRADIENT_COMPONENTS, unit_vectors(orientations.vectors).T)))
    samples = _to_pair(samples, options, messages)
    varying = sorted(samples.names, key=lambda name: -samples.values[name].var())
    if len(samples.points) < 4 or samples.values[varying[0]].std() < 1e-9:
        raise InputError("The orientations are too few, or all the same, so they have no variogram.")
    ordered = Samples(samples.sites, {name: samples.values[name] for name in varying})
    evidence = _gather(ordered, [(name, name) for name in GRADIENT_COMPONENTS], options, messages)
    model = _given_model(evidence)
    if options.fit:
        _require_enough_lags(evidence)
        model = fit_potential_model(evidence, model, messages)
    elif model is not None:
        model.potential_factor()
        model = model.for_variables((POTENTIAL,))
    return _conclude(evidence, model, {}, messages)


def _to_pair(samples: Samples, options: VariogramOptions, messages: Messages) -> Samples:
    samples = samples.take(samples.standard_rows(messages))
    return thin_samples(samples, options.thinning, messages) if options.thinning else samples


def _gather(samples: Samples, pairs: list[tuple[str, str]], options: VariogramOptions, messages: Messages) -> Evidence:
    """The experimental curves of each pair of variables, with advice on them."""
    for name in samples.names:
        if not np.ptp(samples.having(name).points, axis=0).any():
            raise InputError(f"All samples of '{name}' are at one place, so there are no distances.")
    drilling = find_drilling(samples.sites)
    width = options.lag_width
    if not width:
        width = automatic_reach(samples, options.lags, drilling) / options.lags
        messages.note(f"Lag width: {width:.6g}.")
    curves = [
        curve
        for names in pairs
        for curve in directional_curves(samples, names, width, options.directions, options, messages)
    ]
    for curve in curves:
        if curve.direction == OMNI and curve.variable == curve.other_variable and len(curve.pairs) == 0:
            raise InputError(
                f"No lag has any pairs of '{curve.variable}': they end at {width * options.lags:g}, and the data span "
                f"{diameter(samples.points):.4g}. Change Lag Width, or set it to 0."
            )
    if drilling is not None:
        step = drilling.lag_width
        messages.note(f"Lag width along holes: {step:.6g}.")
        curves += [hole_curve(samples, a, step, drilling.axis, options) for a, b in pairs if a == b]
    evidence = Evidence(samples, curves, width * options.lags, options)
    for known in evidence.known:
        advise_on_samples(known, bool(options.directions), drilling is not None, messages)
    advise_on_lags(evidence, messages)
    return evidence


def _given_model(evidence: Evidence) -> VariogramModel | None:
    text = evidence.options.model
    return parse_model(text, evidence.reach / 2 if evidence.options.fit else None) if text.strip() else None


def _require_enough_lags(evidence: Evidence) -> None:
    for curve in evidence.curves:
        if curve.direction == OMNI and curve.variable == curve.other_variable and len(curve.pairs) < 3:
            raise InputError(
                f"Fewer than 3 lags hold pairs of '{curve.variable}': too few points or lags to fit a model. "
                "Change Lags or Lag Width, or turn Fit Model off."
            )


def _conclude(
    evidence: Evidence, model: VariogramModel | None, transforms: Mapping[str, Transform], messages: Messages
) -> Analysis:
    curves = list(evidence.curves)
    if model is not None:
        messages.headline(f"Model: {format_model(model)}")
    if is_unfolded(evidence.samples):
        # Curves that mix the two directions would only mislead.
        others = [c for c in curves if c.variable != c.other_variable or c.direction not in (OMNI, ALONG_HOLES)]
        curves = curves_of_beds(evidence, model) + others
    elif model is not None:
        advise_on_model(model, evidence, messages)
        if not evidence.options.directions and model.variables[0] in evidence.samples.names:
            curves += _along_main_axes(model, evidence, messages)
    return Analysis(tuple(curves), model, transforms, tuple(messages), evidence)


def _along_main_axes(model: VariogramModel, evidence: Evidence, messages: Messages) -> list[Curve]:
    """Curves that show an anisotropic model against the data, where the user chose no directions."""
    ellipsoid = model.main_ellipsoid
    options = evidence.options
    name = model.variables[0]
    if len(set(ellipsoid.ranges)) == 1:
        return []
    axes = [axis for axis in ellipsoid.axes if np.linalg.norm(evidence.axes @ axis) > 0.9]
    upper = [axis if (axis[0], axis[1]) >= (0, 0) else -axis for axis in axes]
    angles = [(round(np.degrees(np.arctan2(x, y))), round(np.degrees(np.arcsin(z)))) for x, y, z in upper]
    width = evidence.reach / options.lags
    narrow = replace(options, angle_tolerance=min(options.angle_tolerance, 15.0))
    curves = directional_curves(evidence.samples, (name, name), width, angles, narrow, messages, _MOST_AXIS_PAIRS)[1:]
    # A cone that slips between drillholes catches a few freak pairs, which would set the chart's scale.
    return [curve.take(curve.pairs >= max(10, curve.pairs.max(initial=0) / 100)) for curve in curves]
