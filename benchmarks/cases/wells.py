"""Real and rough wells: the miss at hidden ones, beside the nearest hole, splines, gstat and LoopStructural."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import lithofield as lf
import piles
import real_maps
import real_wells
import rough_worlds
import worlds
from harness import HERE, gstat, lithofield, show, write_table
from lithofield.modelling.report.uncertainty import ModelValidation
from logged import case_model
from shared_data import shared

from .geology import LoopStructural

SPLITS = range(4)
SEEDS = range(6)
_DROPPED = 40


def _row(label: str, form: str, *figures: float) -> None:
    print(f"  {label:<52}", *(f"{figure:>14{form}}" for figure in figures), flush=True)


def _by_gstat(folder: Path, shown: lf.Contacts, hidden: lf.Contacts) -> NDArray:
    """Where gstat's fit fails, it is given the nearest hole."""
    both = lf.Contacts.join([shown, hidden])
    x, y, z = (both.points - [*shown.points[:, :2].mean(axis=0), 0]).T
    surfaces = np.unique(both.surface, return_inverse=True)[1]
    table = write_table(folder / "picks.csv", x=x, y=y, z=z, surface=surfaces, hidden=np.arange(len(x)) >= len(shown))
    gstat("gstat_surfaces.R", table, folder / "heights.txt")
    misses = hidden.points[:, 2] - np.genfromtxt(folder / "heights.txt")
    return np.where(np.isnan(misses), real_wells.misses_by_surface(real_wells.nearest_hole, shown, hidden), misses)


def _by_loopstructural(folder: Path, shown: lf.Contacts, hidden: lf.Contacts, order: list[str]) -> NDArray:
    """It is given each surface's level, from the mean thicknesses between splines, and one level dip."""
    heights = rough_worlds.spline_heights(shown, order, shown.points[:: 1 + len(shown) // 300])
    levels = dict(zip(order, heights.mean(axis=1)))
    data = lf.StructuralData(shown, lf.Orientations(shown.points.mean(axis=0, keepdims=True), [[0, 0, 1.0]]))
    reach = np.ptp(shown.points[:, 2]) / 2
    rises = np.linspace(-reach, reach, 61)
    holes = hidden.points[:, None] + np.outer(rises, [0, 0, 1])
    logs = LoopStructural(folder, levels).potential(data, holes.reshape(-1, 3)).reshape(len(hidden), -1)
    return -np.array([np.interp(levels[name], np.sort(log), rises) for name, log in zip(hidden.surface, logs)])


def _mean_misses(folder: Path, model: lf.GeologicalModel, shown: lf.Contacts, hidden: lf.Contacts) -> list[float]:
    picks = shown.take(~shown.inside)
    order = [name for name in model.unit_names if name in picks.surface]
    misses = [
        real_wells.misses_of_model(model, hidden),
        real_wells.misses_by_surface(real_wells.nearest_hole, picks, hidden),
        real_wells.misses_by_surface(real_wells.spline, picks, hidden),
        _by_gstat(folder, picks, hidden),
        _by_loopstructural(folder, picks, hidden, order),
    ]
    return [float(np.abs(each).mean()) for each in misses]


def _rough_worlds(folder: Path) -> None:
    places = np.random.default_rng(0).uniform(0, rough_worlds.WIDTH, (100, 2))
    for name, make in rough_worlds.ROUGH_WORLDS.items():
        misses, shares = [], []
        for seed in SEEDS:
            pile, data = make(seed)
            model = lf.fit_model(data, column=pile.column)
            truth = zip(pile.world.names, pile.heights(places))
            hidden = lf.Contacts.join([lf.Contacts(np.c_[places, z], surface=surface) for surface, z in truth])
            misses.append(_mean_misses(folder, model, data.contacts, hidden))
            shares.append(rough_worlds.shares_wrong(pile, data, model))
        _row(f"{name}: mean miss, m", ".2f", *np.mean(misses, axis=0))
        ours, of_splines = np.transpose(shares)
        ratios = f"{ours.mean() / of_splines.mean():.2f} times that of splines, at worst {max(ours / of_splines):.2f}"
        print(f"    {ours.mean():.1%} of the rock is wrong: {ratios}")


def _real_field(folder: Path, name: str, wells: real_wells.Wells) -> None:
    misses, in_band = [], []
    for split in SPLITS:
        shown, hidden = wells.split(split)
        model = wells.model(shown)
        misses.append(_mean_misses(folder, model, shown.contacts, hidden))
        deviations = ModelValidation(model._fitted).fields[0].uncertainty(hidden.points, hidden.surface)
        in_band.append(np.mean(np.abs(piles.field_of(model).contact_misfits(hidden)) < 1.645 * deviations))
    _row(f"{name}: mean miss in its own split, m", ".2f", *misses[0])
    _row(f"{name}: the same over {len(SPLITS)} splits", ".2f", *np.mean(misses, axis=0))
    _row(f"{name}: hidden picks in the 90% band", ".0%", np.mean(in_band))


def _one_contact_less(name: str, data: lf.StructuralData, column: list[lf.Entry], depth: float) -> None:
    low, high = data.points.min(axis=0) - [0, 0, depth], data.points.max(axis=0)
    points = np.random.default_rng(0).uniform(low, high, (6000, 3))
    units = lf.fit_model(data, column=column).units(points)
    rows = np.linspace(0, len(data.contacts) - 1, _DROPPED).astype(int)
    changed = [
        np.mean(lf.fit_model(piles.without_rows(data, row), column=column).units(points) != units) for row in rows
    ]
    _row(f"{name} less one contact: most change of {_DROPPED}", ".1%", max(changed))


def wells(folder: Path) -> None:
    """misses at hidden wells; worlds are the mean of six seeds"""
    print(
        f"  {'':<52}", *(f"{name:>14}" for name in ("Lithofield", "Nearest hole", "Splines", "gstat", "LoopStructural"))
    )
    _rough_worlds(folder)
    if not (HERE.parents[1] / "shared" / "surveys").exists():
        print("  Real data are skipped: they need ../shared.")
        return
    _real_field(folder, "Teapot", real_wells.teapot())
    _real_field(folder, "Kimberlina", real_wells.kimberlina())
    _one_contact_less("Turner", *real_maps.turner(), depth=3600)
    smooth = piles.field_of(case_model("holes/one_pick_jump")).data
    _one_contact_less("100 smooth wells", smooth, worlds.column_of(smooth), depth=0)
    tables = {
        "Contacts": shared("surveys/teapot/derived/picks.csv"),
        "Column": shared("surveys/teapot/derived/column.csv"),
    }
    show("Teapot whole, from tables to surfaces", lithofield("PotentialField", tables, 3, ContactsAre="Tops"))
