"""What kriging gives a block model besides grades, and how the parts of a block make up the whole."""

from collections.abc import Sequence

import numpy as np

from ...data.samples import spanned_axes
from ...support.arrays import Columns, Floats
from ...support.errors import InputError
from ...support.messages import Messages
from ..kriging.estimator import Estimates, Estimator
from ..layering.following import UnfoldedSites
from ..variables.parts import Parts, blank_of, in_domain
from .classes import Limits, classify, drill_spacing
from .names import CLASS, SAMPLE_DOMAIN, SPACING

# Besides its grades, a part keeps these: what it is judged and classed by.
_OF_EACH_PART = ("BackTransformed", "Variance", "SlopeOfRegression", SPACING, CLASS)


def check_classes(classes: Sequence[Limits], estimator: Estimator, messages: Messages) -> None:
    if any(each.slope for each in classes) and not estimator.options.needs_model:
        raise InputError("this Method has no slope of regression. Set the least slopes of Classes to 0.")
    data = estimator.data
    if any(each.spacing for each in classes) and (data.hole == "").any() and len(spanned_axes(data.points)) == 3:
        messages.warn(
            "a sample that names no hole counts as a hole by itself, so the drill spacing may be far too small and "
            "the classes too good. Set Hole Array."
        )


def confidence(estimator: Estimator, found: Estimates, places: Floats, classes: Sequence[Limits]) -> Columns:
    """The drill spacing, the class if there are any, and the domain if the samples have those."""
    spacings = np.full(len(places), np.nan)
    domains = np.full(len(places), next(iter(estimator.domains))) if found.domains is None else found.domains
    for name, domain in estimator.domains.items():
        data = domain.solver.data.take(domain.solver.data.variable == 0)
        samples = estimator.sites.refold(data.points) if isinstance(estimator.sites, UnfoldedSites) else data.points
        own = domains == name
        spacings[own] = drill_spacing(samples, data.hole_numbers, places[own])
    grades = found.values[:, 0]
    arrays: Columns = {SPACING: spacings}
    if classes:
        arrays[CLASS] = classify(classes, grades, spacings, found.diagnostics["SlopeOfRegression"])
    if any(estimator.domains):
        arrays[SAMPLE_DOMAIN] = np.where(np.isnan(grades), "", domains)
    return arrays


def whole_blocks(of_parts: Columns, parts: Parts, is_transformed: bool) -> Columns:
    """The blocks' arrays from those of their parts, and then each domain's own.

    Grades are means by volume. The domains have no sample in common, so their errors are taken as independent.
    Logs and scores cannot be mixed, so a block has those of its largest part, as it has that part's diagnostics.
    """
    largest = parts.largest(of_parts["Estimate"])
    powers = {"BackTransformed": 1} if is_transformed else {"Estimate": 1, "Variance": 2, "Covariance": 2}
    whole: Columns = {}
    own: Columns = {}
    for name, values in of_parts.items():
        kind = name.partition(" ")[0]
        if kind in powers:
            whole[name] = parts.mean(values, powers[kind])
        else:
            whole[name] = np.append(values, 0.0 if name in ("Pass", "Samples", "Holes") else blank_of(values))[largest]
        if kind == "Estimate" or name in _OF_EACH_PART:
            own |= {in_domain(name, domain): each for domain, each in parts.by_domain(values).items()}
    return whole | own | parts.implied
