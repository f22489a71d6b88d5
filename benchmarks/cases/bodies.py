"""Benchmarks of ore bodies that end."""

import time
from pathlib import Path

import numpy as np

import lithofield as lf
import tom_ore
from logged import case_model
from ragged_bodies import RaggedLens

_SEEDS = range(4)
_PHANTOM_VOLUME = 8.8e5
_PHANTOM_BOXES = [((-50, -50, -300), (550, 550, 0)), ((-750, -750, -600), (1250, 1250, 200))]
_TOM_BOX = lf.Lattice((441200, 7002700, 600), (443200, 7005600, 1900), (100, 145, 130))
_THICKNESSES = {"intrusion": 36.0, "vein": 10.0}


def bodies(folder: Path) -> None:
    """intrusions and veins that end: phantom ore, ragged lenses, and the Tom zone as it is logged"""
    _phantom_ore()
    _ragged_lenses()
    _tom_zone()


def _phantom_ore() -> None:
    for relation in _THICKNESSES:
        model = case_model("ore/phantom_ore", f"Ore, , {relation}\nWaste")
        shares = []
        for low, high in _PHANTOM_BOXES:
            sides = np.subtract(high, low)
            lattice = lf.Lattice(low, high, tuple((sides // (10, 10, 4)).tolist()))
            shares.append(np.sum(model.units(lattice) == 0) * sides.prod() / np.prod(sides // (10, 10, 4) - 1))
        small, large = np.array(shares) / _PHANTOM_VOLUME
        print(f"  phantom_ore as {relation}: {small:.2f} of its volume, and {large:.2f} in a box 30 times as large")


def _ragged_lenses() -> None:
    for relation, thickness in _THICKNESSES.items():
        for has_ring in (True, False):
            lenses = [RaggedLens(seed, relation, has_ring, thickness) for seed in _SEEDS]
            shares, overlaps, _ = np.transpose([lens.scores(lens.world.model()) for lens in lenses])
            print(
                f"  ragged {relation}, {'with a' if has_ring else 'with no'} ring of barren holes: {shares.min():.2f} "
                f"to {shares.max():.2f} of its volume, overlap {overlaps.mean():.2f}",
                flush=True,
            )


def _tom_model(holes: lf.Drillholes) -> lf.GeologicalModel:
    column = [lf.ColumnRow(tom_ore.ORE, relation="intrusion")]
    data, column = lf.io.read_structural_data(holes, column=column, messages=lf.Messages())
    return lf.fit_model(data, column=column)


def _tom_zone() -> None:
    scores = []
    for number in range(tom_ore.SPLITS):
        holes, shown, hidden = tom_ore.split(number)
        is_ore = _tom_model(holes).units(hidden.points) == 0
        scores.append([hidden.overlap(is_ore), hidden.overlap(shown.nearest_log(hidden.points))])
    modelled, nearest = np.transpose(scores)
    print(
        f"  Tom zone as one intrusion, a fifth of the holes hidden at a time: overlap {modelled.mean():.2f} "
        f"({modelled.min():.2f} to {modelled.max():.2f}). The nearest log has {nearest.mean():.2f}",
        flush=True,
    )
    start = time.process_time()
    is_ore = _tom_model(tom_ore.read_holes()).units(_TOM_BOX) == 0
    seconds = time.process_time() - start
    apart = tom_ore.all_core().distance_to_ore(_TOM_BOX.at(np.flatnonzero(is_ore)))
    print(
        f"    from all the holes, on {len(_TOM_BOX):,} points: {seconds:.0f} s of CPU. {np.mean(apart > 100):.1%} of "
        f"the ore is over 100 m from an intercept, and the farthest {apart.max():.0f} m"
    )
