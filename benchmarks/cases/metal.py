"""Metal in reefs that are thinner than their blocks."""

import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyvista

from lithofield_vtk import pyvista as filters
from shared_data import shared

DENSITY = 2.7
BOX = (0, 200, 0, 200, -100, 0)
THICKNESS = 3.0
SEEDS = range(3)
QUIET = {"progress_bar": False}


def metal(folder: Path) -> None:
    """The metal of thin reefs in 10 m blocks, as a share of the truth."""
    warnings.simplefilter("ignore", UserWarning)
    case = shared("cases/ore/partial_blocks")
    holes = _drilled(case / "collars.csv", case / "intervals.csv")
    blocks = _blocks(holes, case / "column.csv", (4, 4, 10))
    print(f"  {'':<34}{'own grades':>12}{'above 1':>12}{'simulated':>12}{'by centre':>12}{'above 1':>12}")
    _print_row("partial_blocks", _metal(holes, blocks) / 2.16e6)

    column = {"surface": ["Ore", "Waste"], "relation": ["vein", ""]}
    for dip in (0, 15, 30, 45, 70):
        ratios = []
        for seed in SEEDS:
            reef = _Reef(dip, seed)
            holes = _drilled(*reef.tables())
            ratios.append(_metal(holes, _blocks(holes, column, (4, 4, 10))) / reef.metal())
        worst = np.abs(np.array(ratios)[:, :2] - 1).max()
        _print_row(f"{THICKNESS:g} m reef dipping {dip}", np.mean(ratios, axis=0), f"   worst seed {worst:.1%} out")
    _time_solids()


def _print_row(label: str, ratios: np.ndarray, more: str = "") -> None:
    print(f"  {label:<34}{''.join(f'{ratio:>12.3f}' for ratio in ratios)}{more}", flush=True)


def _drilled(collars: Any, intervals: Any) -> Any:
    return filters.drillholes(collars, intervals=intervals, composite_length=2, break_at_units=True, **QUIET)


def _blocks(holes: Any, column: Any, points: tuple[int, ...]) -> Any:
    grid = {"bounds": BOX, "block_model": True, "block_size": 10, "block_points": points}
    return filters.potential_field(holes.contacts, column=column, block_proportions=True, **grid, **QUIET).grid


def _metal(holes: Any, blocks: Any) -> np.ndarray:
    """In the ore: kriged and above 1, simulated, and then the first two with each block's domain that of its centre."""
    given = {"locations": blocks, "domain_array": "unit", **QUIET}
    estimates = (
        filters.kriging(holes.samples, **given).grid,
        filters.simulation(holes.samples, block_points=2, bands=100, **given),
        filters.kriging(holes.samples, locations_domain_array="Unit", **given).grid,
    )
    ore = {"proportion_array": "Proportion Ore", "density": DENSITY, **QUIET}
    tables = (filters.grade_tonnage(each, cutoffs=[0, 1], **ore) for each in estimates)
    return np.delete(np.concatenate([table["metal"] for table in tables]), 3)


class _Reef:
    """A plane sheet of ore through the box, whose grade waves between 3 and 7, in waste of 0.1."""

    def __init__(self, dip: float, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        azimuth, dip = self.random.uniform(0, 2 * np.pi), np.radians(dip)
        self.normal = np.array([np.sin(dip) * np.sin(azimuth), np.sin(dip) * np.cos(azimuth), np.cos(dip)])
        self.along = np.linalg.svd(self.normal[None])[2][1:]
        self.centre = np.array([100, 100, -50]) + self.random.uniform(-5, 5, 3)
        self.hole_dip = {"azimuth": np.degrees(azimuth) + 180, "dip": np.degrees(dip) - 90}

    def grade(self, points: np.ndarray) -> np.ndarray:
        return 5 + np.sin(points[:, 0] / 40) + np.cos(points[:, 1] / 55)

    def metal(self) -> float:
        side = 600
        points = self.centre + self.random.uniform(-side / 2, side / 2, (2_000_000, 2)) @ self.along
        is_inside = ((points > BOX[::2]) & (points < BOX[1::2])).all(axis=1)
        return float(np.mean(self.grade(points) * is_inside)) * side**2 * THICKNESS * DENSITY

    def tables(self) -> tuple[dict, dict]:
        """Holes 35 m apart that cross the reef squarely, with 12 m of waste on each side."""
        pattern = np.mgrid[-140:141:35, -140:141:35].reshape(2, -1).T + self.random.normal(0, 3, (81, 2))
        hits = self.centre + pattern @ self.along
        hits = hits[((hits > np.subtract(BOX[::2], 20)) & (hits < np.add(BOX[1::2], 20))).all(axis=1)]
        names = np.array([f"H{number}" for number in range(len(hits))])
        places = dict(zip("xyz", (hits + (12 + THICKNESS / 2) * self.normal).T))
        angles = {name: np.full(len(hits), angle) for name, angle in self.hole_dip.items()}
        depths = np.array([0, 6, 12, 12 + THICKNESS, 18 + THICKNESS, 24 + THICKNESS])
        is_ore = np.tile(depths[:-1] == 12, len(hits))
        grades = np.where(is_ore, self.grade(hits).repeat(5), 0.1) * self.random.normal(1, 0.05, len(is_ore))
        intervals = {"hole": names.repeat(5), "from": np.tile(depths[:-1], len(hits))}
        intervals |= {"to": np.tile(depths[1:], len(hits)), "unit": np.where(is_ore, "Ore", "Waste"), "au": grades}
        return {"hole": names, **places, **angles, "azimuth": angles["azimuth"] % 360}, intervals


def _time_solids() -> None:
    blocks = pyvista.ImageData(dimensions=(101, 101, 101), spacing=(10, 10, 10))
    blocks.cell_data["au"] = np.ones(blocks.n_cells)
    ball = pyvista.Sphere(radius=450, center=(503, 498, 501), theta_resolution=320, phi_resolution=320)
    seconds = []
    for solids in (None, ball):
        start = time.process_time()
        table = filters.grade_tonnage(blocks, solids, cutoffs=[0], **QUIET)
        seconds.append(time.process_time() - start)
    print(
        f"  A million blocks take {seconds[0]:.1f} s of CPU, and {seconds[1]:.1f} s within {ball.n_cells:,} triangles, "
        f"whose volume they miss by {abs(table['volume'][0] / ball.volume - 1):.1e}"
    )
