"""The names of the arrays that estimates leave on a block model, and which of them belong together."""

import re
from collections.abc import Collection

from ..variables.parts import in_domain, proportioned

# The arrays that hold an estimate in the samples' own unit, in the order of preference.
GRADES = ("BackTransformed", "Estimate", "Value")
SPACING = "DrillSpacing"
CLASS = "Class"
SAMPLE_DOMAIN = "SampleDomain"

_GRADE = f"(?:{'|'.join(GRADES)})"
# A class outlives the estimate that gave it, so it is not among these.
# What one run of Kriging or of Simulation may write. A secondary variable or a domain may follow those with "( .+)?".
_WRITTEN = {
    "Estimate": rf"(BackTransformed|Estimate|Variance|Covariance)( .+)?|Pass|Samples|Holes|MeanDistance|"
    rf"KrigingEfficiency|{SAMPLE_DOMAIN}|(SlopeOfRegression|{SPACING})( in .+)?",
    "Value": r"Value( .+)?|Facies|(Mean|StandardDeviation|Probability)( in .+)?",
}


def prefixed(result: str, array: str) -> str:
    """The name of an array of one of several estimates.

    Parameters
    ----------
    result : str
        The estimate's name, which may be blank.
    array : str

    Examples
    --------
    >>> host.prefixed("Fe", "Variance"), host.prefixed("", "Variance")
    ('Fe Variance', 'Variance')
    """
    return f"{result.strip()} {array}".lstrip()


def result_of(array: str) -> str:
    """The name of the estimate that a grade is from. It is blank if that has none.

    Parameters
    ----------
    array : str

    Examples
    --------
    >>> host.result_of("Fe Estimate in Ore"), host.result_of("Estimate")
    ('Fe', '')
    """
    found = re.match(rf"(.+?) {_GRADE}( |$)", array)
    return found[1] if found else ""


def earlier_arrays(arrays: Collection[str], result: str, grade: str) -> list[str]:
    """Those that an earlier run left under the name of a result. A new run must not be read together with them.

    Parameters
    ----------
    arrays : collection of str
    result : str
    grade : {"Estimate", "Value"}
        Whether they are of a kriging or of a simulation.

    Examples
    --------
    >>> host.earlier_arrays(["Unit", "Estimate", "Fe Estimate", "Fe Variance"], "Fe", "Estimate")
    ['Fe Estimate', 'Fe Variance']
    """
    if prefixed(result, grade) not in arrays:
        return []
    pattern = re.compile(f"{re.escape(prefixed(result, ''))}(?:{_WRITTEN[grade]})")
    # "Fe Estimate" is no part of a result with no name, and neither is "Variance test Estimate".
    others = tuple(f"{name} " for name in map(result_of, estimates_among(arrays)) if len(name) > len(result.strip()))
    return [name for name in arrays if pattern.fullmatch(name) and not name.startswith(others)]


def estimates_among(arrays: Collection[str]) -> list[str]:
    """One grade for each kriging and each simulation, in the samples' own unit. Those with no name come first."""
    grades = [name for name in arrays if re.fullmatch(f"(.+ )?{_GRADE}", name) and not back_transformed(name, arrays)]
    return sorted(grades, key=lambda name: GRADES.index(name) if name in GRADES else len(GRADES))


def back_transformed(array: str, arrays: Collection[str]) -> str | None:
    """If the array holds estimates of logs or of scores, the one that has them in the samples' own unit."""
    other = re.sub(r"(?<!\S)Estimate(?=$| in )", "BackTransformed", array)
    return other if other != array and other in arrays else None


def domains_with_own(array: str, arrays: Collection[str]) -> list[str]:
    """The domains that have a proportion, and values of this array for their own parts."""
    return [domain for domain in proportioned(arrays) if in_domain(array, domain) in arrays]


def whole_and_domain(array: str, arrays: Collection[str]) -> tuple[str, str]:
    """For "Estimate in Ore", "Estimate" and "Ore". For an array of whole blocks, itself and a blank."""
    for domain in proportioned(arrays):
        if array.endswith(in_domain("", domain)):
            return array.removesuffix(in_domain("", domain)), domain
    return array, ""
