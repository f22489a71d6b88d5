"""How right the models are, between and below their data, beside LoopStructural's.

Lithofield is given the order of the surfaces. LoopStructural needs their levels, so it is given the true ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import lithofield as lf
import real_maps
import worlds
from harness import HERE, peer
from lithofield.modelling.report.uncertainty import ModelValidation

SEEDS = range(3)
MAPPED_WORLDS = ("folded", "buckled", "steep")
PLAIN = lf.PotentialOptions(inference="off")
OURS = (real_maps.units_by, partial(real_maps.units_by, options=PLAIN))
# For the units whose thickness the map's source does not state.
_UNSTATED_THICKNESS = 600.0


@dataclass(frozen=True)
class LoopStructural:
    """`levels` gives each surface's potential, youngest first."""

    folder: Path
    levels: Mapping[str, float]

    def potential(self, data: lf.StructuralData, points: NDArray) -> NDArray:
        contacts = data.contacts.take(np.isin(data.contacts.surface, list(self.levels)))
        normals = data.orientations.vectors / np.linalg.norm(data.orientations.vectors, axis=1, keepdims=True)
        everything = np.vstack([data.points, points])
        margin = 0.02 * np.maximum(np.ptp(everything, axis=0), 0.1 * np.ptp(everything, axis=0).max())
        problem, answer = self.folder / "problem.npz", self.folder / "answer.npy"
        np.savez(
            problem,
            contacts=np.column_stack([contacts.points, [self.levels[name] for name in contacts.surface]]),
            dips=np.hstack([data.orientations.points, normals]),
            box=[everything.min(axis=0) - margin, everything.max(axis=0) + margin],
            probes=points,
        )
        peer("loopstructural_fields.py", "LoopStructural", problem, answer)
        return np.load(answer)

    def gradient(self, data: lf.StructuralData, points: NDArray, step: float) -> NDArray:
        around = points + step * np.vstack([np.eye(3), -np.eye(3)])[:, None]
        ahead, behind = self.potential(data, around.reshape(-1, 3)).reshape(2, 3, -1)
        return (ahead - behind).T / (2 * step)

    def units(self, data: lf.StructuralData, column: Sequence[lf.Entry], points: NDArray) -> NDArray:
        levels = [self.levels[entry.surface] for entry in column]
        return (self.potential(data, points)[:, None] < levels).sum(axis=1)


def row(label: str, form: str, *figures: float) -> None:
    print(f"  {label:<58}", *(f"{figure:>14{form}}" for figure in figures), flush=True)


def shares_wrong(folder: Path, world: worlds.World, data: lf.StructuralData, depths: Sequence[float]) -> NDArray:
    """A row for each depth, with the shares of Lithofield, the plain method and LoopStructural."""
    column = worlds.column_of(data)
    points = np.vstack([worlds.probes(world, depth) for depth in depths])
    names = np.array([*(entry.surface for entry in column), "basement"])
    loop = LoopStructural(folder, worlds.true_levels(world))
    found = [units_at(data, column, points) for units_at in (*OURS, loop.units)]
    wrong = names[np.array(found)] != world.units(points, names)
    return wrong.reshape(len(found), len(depths), -1).mean(axis=2).T


def _worlds(folder: Path) -> None:
    for name, make in worlds.WORLDS.items():
        made = [(make(seed), seed) for seed in SEEDS]
        shares = [shares_wrong(folder, world, worlds.drilled(world, seed), [world.depth]) for world, seed in made]
        row(f"{name}, 36 holes: rock in the wrong unit", ".1%", *np.mean(shares, axis=0)[0])


def mapped_worlds(folder: Path) -> None:
    for name in MAPPED_WORLDS:
        made = [(worlds.WORLDS[name](seed), seed) for seed in SEEDS]
        maps = [(world, worlds.mapped(world, seed, noise=10, degrees=5)) for world, seed in made]
        on_ground, below = np.mean([shares_wrong(folder, *each, [0, 600]) for each in maps], axis=0)
        row(f"{name}, a map with 12 dips: wrong on the ground", ".1%", *on_ground)
        row(f"{name}, a map with 12 dips: wrong down to 600 m", ".1%", *below)


def turner(folder: Path) -> None:
    """As the mean of four dealings of its blocks."""
    data, column = real_maps.turner()
    thicknesses = [real_maps.TURNER_THICKNESSES.get(entry.surface, _UNSTATED_THICKNESS) for entry in column]
    loop = LoopStructural(folder, dict(zip((entry.surface for entry in column), -np.cumsum(thicknesses))))
    ways = (*OURS, loop.units)
    shares = [[real_maps.share_astray(data, column, units_at, dealing) for units_at in ways] for dealing in range(4)]
    row("Turner: hidden contacts in neither adjoining unit", ".1%", *np.mean(shares, axis=0))
    fields = [lf.fit_model(data, options, column)._fitted.fields[0] for options in (None, PLAIN)]
    row("Turner: median thickness over the stated one", ".2f", *(real_maps.thickness_ratio(f, data) for f in fields))


def _hecho(folder: Path) -> None:
    data, column, horizons = real_maps.hecho()
    errors = [real_maps.hecho_error(lf.fit_model(data, options, column), horizons) for options in (None, PLAIN)]
    loop = LoopStructural(folder, real_maps.hecho_levels())
    theirs = real_maps.median_distance(horizons, partial(loop.potential, data), partial(loop.gradient, data, step=0.01))
    row("Hecho: median error of unseen horizons", ".3f", *errors, theirs)


def _claudius(folder: Path) -> None:
    data, hidden = real_maps.claudius()
    validations = [ModelValidation(lf.fit_model(data, options)._fitted).fields[0] for options in (None, PLAIN)]
    errors, in_band = zip(*(real_maps.claudius_scores(each, hidden) for each in validations))
    contacts = data.contacts
    loop = LoopStructural(folder, {name: contacts.points[contacts.surface == name, 2].mean() for name in "ABC"})
    heights = np.linspace(-200, 200, 81)
    holes = hidden.points[:, None] + np.outer(heights, [0, 0, 1])
    logs = loop.potential(data, holes.reshape(-1, 3)).reshape(len(hidden), -1)
    theirs = [np.interp(loop.levels[name], log, heights) for name, log in zip(hidden.surface, logs)]
    row("Claudius A to C: RMS error of hidden picks, m", ".1f", *errors, float(np.sqrt(np.mean(np.square(theirs)))))
    row("Claudius A to C: hidden picks in the 90% band", ".0%", *in_band)


def geology(folder: Path) -> None:
    """errors against a known truth or hidden data; worlds are the mean of three seeds"""
    print(f"  {'':<58}", *(f"{name:>14}" for name in ("Lithofield", "Inference Off", "LoopStructural")))
    _worlds(folder)
    if not (HERE.parents[1] / "shared" / "maps").exists():
        print("  Real data are skipped: they need ../shared.")
        return
    for score in (_hecho, _claudius):
        score(folder)
