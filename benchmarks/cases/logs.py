"""Models from logged holes: how right they are, and what many holes cost."""

from pathlib import Path

import numpy as np

import logged_worlds
import synthetic
from harness import lithofield, show

SEEDS = range(6)


def logs(folder: Path) -> None:
    """Pinch-outs, onlap, veins and intrusions against their truth, then 500 holes."""
    for name, make in logged_worlds.LOGGED_WORLDS.items():
        scores, contradicted = [], 0.0
        for seed in SEEDS:
            world = make(seed)
            model = world.model()
            is_body = world.column[0].is_body
            youngest = model.unit_names[0]
            wrong = logged_worlds.share_wrong(world, model)
            scores.append(logged_worlds.overlap(world, model, youngest) if is_body else wrong)
            contradicted += logged_worlds.length_contradicted(world, model)
        measure = "overlap with the truth" if is_body else "share of rock wrong"
        print(f"  {name:<14}{measure} {np.mean(scores):.3f} ({min(scores):.3f} to {max(scores):.3f}); ", end="")
        print(f"{contradicted:.0f} m of log contradicted", flush=True)

    world = logged_worlds.coalfield(0)
    synthetic.write_logged_world(folder, "field", world)
    holes = {port: folder / f"field_{port.lower()}.csv" for port in ("Collars", "Intervals", "Column")}
    result = lithofield("PotentialField", holes, repeats=2)
    show(f"{len(world.collars)} holes, {len(world.logs().tops):,} intervals, through Drillholes", result)
    print(*(f"    {text}" for text in result["messages"] if "Conflict" in text or "Pinching" in text), sep="\n")
