"""Rock with no order, shells, bodies that end, and metal that adds up."""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

import harness
import lithofield as lf
import rock_cases
import tom_ore
from rock_cases import Split
from shared_data import shared
from unordered_worlds import LensWorld, OreWorld

from .bodies import bodies
from .composites import composites
from .metal import metal

_SEEDS = range(4)
_SHELL_VOLUME = 4.0e6
_SHELL_BOXES = [None, (-100, 500, -100, 500, -400, 0), (-2000, 2000, -2000, 2000, -2000, 2000)]


def rocks(folder: Path) -> None:
    """rock types with no order, grade shells, bodies that end, and metal that adds up"""
    _interbedded()
    _lens_worlds()
    for name in rock_cases.STEPS:
        _hidden_holes(name)
    _shell_balloons()
    _ore_worlds()
    _tom_zone()
    for case in (bodies, composites, metal):
        print(f" {case.__doc__}", flush=True)
        case(folder)


def _right(model: lf.RockTypeModel, points: np.ndarray, truth: np.ndarray) -> float:
    return float(np.mean(np.array(model.unit_names)[model.units(points)] == truth))


def _interbedded() -> None:
    model = lf.fit_rock_types(rock_cases.case_holes("interbedded"))
    truth = lf.io.read_table(shared("cases/ore/interbedded/truth.csv"))
    pairs = rock_cases.calibration(model, truth.points, truth.texts("unit"))
    print(f"  interbedded: {_right(model, truth.points, truth.texts('unit')):.1%} right")
    print(f"    stated and found: {', '.join(f'{stated:.2f} {found:.2f}' for stated, found in pairs)}", flush=True)


def _lens_worlds() -> None:
    for label, options in [("level", {}), ("dipping 20", {"dip": 20.0}), ("a tenth mislogged", {"mistakes": 0.1})]:
        found = []
        for world in (LensWorld(seed, **options) for seed in _SEEDS):
            collars, intervals = world.tables()
            holes, points = lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages()), world.probes()
            logged = holes.composites(0.5, messages=lf.Messages())
            nearest = logged["rock"][cKDTree(logged["points"]).query(points)[1]]
            truth = world.units(points)
            found.append([_right(lf.fit_rock_types(holes), points, truth), np.mean(nearest == truth)])
        print("  rough lenses, {}: {:.1%} right. The nearest log has {:.1%}".format(label, *np.mean(found, axis=0)))


def _hidden_holes(name: str) -> None:
    """Each plain method is given the best of several settings, as judged on the hidden holes themselves."""
    splits = [rock_cases.split(name, number) for number in range(2 * rock_cases.FOLDS)]
    flattenings = (1, 10, 100)
    methods = {
        "Rock Types": [(Split.rock_types,)],
        "the commonest code": [(Split.commonest,)],
        "a vote of neighbours": list(product([Split.vote], (16, 64, 256), flattenings)),
        "indicator kriging": list(product([Split.indicator_kriging], (300, 1500), flattenings)),
    }
    print(f"  {name}, a fifth of the holes hidden at a time, twice over:")
    for label, tries in methods.items():
        found = np.array([rock_cases.scores(splits, lambda one, t=each: t[0](one, *t[1:])) for each in tries])
        print(f"    {label:<22} {found[:, 0].max():.1%} right, Brier score {found[:, 1].min():.3f}", flush=True)


def _shell_balloons() -> None:
    ore = lf.fit_grade_shell(lf.io.read_samples(shared("cases/ore/shell_balloons/samples.csv")), 0.5)
    shares = [ore.shells(bounds=box)[0].volume / _SHELL_VOLUME for box in _SHELL_BOXES]
    print("  shell_balloons: {:.2f} of its volume, and in two boxes {:.2f} and {:.2f}".format(*shares), flush=True)


def _ore_worlds() -> None:
    for dip, thickness in [(40.0, 50.0), (10.0, 16.0), (65.0, 16.0)]:
        found = []
        for world in (OreWorld(seed, dip, thickness) for seed in _SEEDS):
            collars, intervals = world.tables()
            holes = lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages())
            samples = lf.io.read_samples(holes, "cu", messages=lf.Messages())
            points = world.probes()[0]
            truth = world.grades(points) >= 0.5
            held = lf.fit_grade_shell(samples, 0.5).holds(points)[0]
            nearest = samples.values["cu"][cKDTree(samples.points).query(points)[1]] >= 0.5
            found.append(
                [held.sum() / truth.sum(), *((each & truth).sum() / (each | truth).sum() for each in (held, nearest))]
            )
        shares, overlaps, plain = np.transpose(found)
        print(
            f"  shell of a ragged lens {thickness:g} m thick, dipping {dip:g}: {shares.min():.2f} to {shares.max():.2f}"
            f" of its volume, overlap {overlaps.mean():.2f}. The nearest sample has {plain.mean():.2f}",
            flush=True,
        )


def _tom_zone() -> None:
    overlaps = []
    for number in range(tom_ore.SPLITS):
        holes, _, hidden = tom_ore.split(number, as_one_ore=False)
        overlaps.append(hidden.overlap(lf.fit_rock_types(holes, unlogged="Waste").units(hidden.points) > 0))
    print(f"  Tom zone's 12 domains as Rock Types: overlap of ore in hidden holes {np.mean(overlaps):.2f}")
    script = harness.HERE / "tom_resource.py"
    result = harness.run(sys.executable, "-m", "lithofield_vtk", "pvbatch", script, shared("surveys/tom_zone"))
    harness.show("Tom zone, from its four tables to shells, blocks and tonnes", result)
    print(f"    {result['summary']}", flush=True)
