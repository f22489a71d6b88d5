"""Swaths as VTK tables, and what the charts of an estimate show."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkTable

from lithofield.host import Columns

from ..datasets import make_table
from .variograms import DISTANCE


class Series(NamedTuple):
    """A column of a chart. `colour` counts along the palette, and one with no `label` is not in the legend."""

    column: str
    label: str
    colour: int
    is_dotted: bool = False
    has_markers: bool = False
    is_on_right: bool = False


class Chart(NamedTuple):
    """The column along the bottom, the titles of the bottom, left and right axes, and the lines."""

    across: str
    titles: tuple[str, str, str]
    series: list[Series]


def swath_table(swaths: Mapping[str, Columns]) -> vtkTable:
    every = list(swaths.values())
    axes = np.repeat(list(swaths), [len(each["blocks"]) for each in every])
    return make_table({"axis": axes} | {name: np.concatenate([each[name] for each in every]) for name in every[0]})


def swath_chart(swaths: Mapping[str, Columns], is_declustered: bool) -> vtkTable:
    """Each axis has a run of rows to itself, and NaN in the others."""
    owner = np.repeat(list(swaths), [len(each["blocks"]) for each in swaths.values()])
    columns = {DISTANCE: np.zeros(len(owner))}
    for axis, each in swaths.items():
        middles = (each["from"] + each["to"]) / 2
        percent = 100 * (middles - each["from"][0]) / (each["to"][-1] - each["from"][0])
        columns[DISTANCE][owner == axis] = middles if len(swaths) == 1 else percent
        of_samples = each["declustered_mean" if is_declustered else "sample_mean"]
        for kind, means in {"blocks": each["block_mean"], "samples": of_samples}.items():
            column = columns[f"{kind} along {axis}"] = np.full(len(owner), np.nan)
            column[owner == axis] = means
    return make_table(columns)


def chart_of_swaths(columns: Iterable[str]) -> Chart:
    names = [name for name in columns if name != DISTANCE]
    series = [Series(name, name, "xyz".index(name[-1]), *[name.startswith("samples")] * 2) for name in names]
    return Chart(DISTANCE, (names[0][-1] if len(names) == 2 else "Percent across the model", "Mean grade", ""), series)


def chart_of_tonnage(columns: Iterable[str]) -> Chart:
    series = []
    for colour, name in enumerate(("tonnes", "grade")):
        series.append(Series(name, name, colour, has_markers=True, is_on_right=name == "grade"))
        for column, label in {f"{name}_p10": f"{name}, P10 and P90", f"{name}_p90": ""}.items():
            series.append(Series(column, label, colour, is_dotted=True, is_on_right=name == "grade"))
    present = set(columns)
    titles = "Cut-off", "Tonnes above the cut-off", "Their mean grade"
    return Chart("cutoff", titles, [each for each in series if each.column in present])
