"""How the time and memory of verbs grow with four times the islands, holes or shells."""

import math
import subprocess
from pathlib import Path

import numpy as np

import measure
from job_layers import MB
from table import Table

COUNTS = (2500, 10000)
QUADS = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
CUBE = np.array([[[i & 1, i >> 1 & 1, i >> 2] for i in corners] for a, b, c, d in QUADS
                 for corners in ((a, b, c), (a, c, d))], float)
POST = CUBE @ np.array([[0.5, 0, 0], [0.05, 0.5, 0], [0.1, 0, 1]])  # It leans.


def on_grid(shell: np.ndarray, count: int) -> np.ndarray:
    """Return about so many copies of a shell, each near a point of a square grid."""
    side = math.isqrt(count)
    places = np.array([(x, y, 0) for x in range(side) for y in range(side)], float)
    places[:, :2] += np.random.default_rng(1).uniform(0, 0.2, (len(places), 2))
    return (shell + places[:, None, None]).reshape(-1, 3, 3)


def islands(count: int) -> np.ndarray:
    """Return separate posts."""
    return on_grid(POST, count)


def holes(count: int) -> np.ndarray:
    """Return a plate with cavities."""
    side = math.isqrt(count) + 2
    return np.concatenate([CUBE * (side, side, 2) - (1, 1, 0.5), on_grid(POST[:, ::-1], count)])


def column(count: int) -> np.ndarray:
    """Return posts in one line along Y."""
    return np.concatenate([CUBE * (1, 0.05, 1) + (0, 0.1 * i, 0) for i in range(count)])


def net(count: int) -> np.ndarray:
    """Return bars that overlap their neighbours along X and Y."""
    return np.concatenate([on_grid(POST * size, count // 2)
                           for size in ((2.6, 0.6, 1), (0.6, 2.6, 1))])


# The part, whether the command reads its slices, and the command.
CASES = [(net, False, "slice --layer 0.5"), (net, False, "slice --layer 0.5 --contain inside"),
         (column, False, "slice --layer 0.1"), (holes, False, "slice --layer 0.5 --offset 0.01"),
         (column, True, "check"), (islands, True, "skin"), (holes, True, "skin"),
         (islands, True, "raster --width 0.1 --angle 0 --perimeters 1"),
         (holes, True, "raster --width 0.1 --angle 0 --perimeters 1"),
         (islands, False, "multiaxis"), (holes, False, "multiaxis")]


def make_input(bench, part, count: int, sliced: bool) -> Path:
    """Write a part as STL, and return the path of that or of its slices."""
    triangles = part(count)
    records = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)),
                                        ("attribute", "<u2")])
    records["corners"] = triangles
    path = bench.scratch / f"{part.__name__}-{count}.stl"
    path.write_bytes(bytes(80) + len(records).to_bytes(4, "little") + records.tobytes())
    if not sliced:
        return path
    slices = path.with_suffix(".slc")
    subprocess.run([bench.lamvox, "slice", "-q", "--layer", "0.5", path, "-o", slices], check=True)
    return slices


def run(bench):
    """Print each case's figures for the smaller count, and their ratios for the larger."""
    table = Table(("part", "<8"), ("command", "<44"), ("CPU s", ">6.2f"), ("MB", ">4.0f"),
                  ("fourfold", ">9.1f"), ("MB", ">4.1f"))
    for part, sliced, command in CASES:
        few, many = (measure.Trial([["sh", "-c", '"$@" -q >/dev/null', "sh", bench.lamvox,
                                     *command.split(), make_input(bench, part, count, sliced)]],
                                   None, bench.slow_runs) for count in COUNTS)
        measure.interleave([few, many])
        table.row(part.__name__, command, few.cpu, few.peak / MB, many.cpu / few.cpu,
                  many.peak / few.peak)
    print(f"\nThe last two columns are CPU time and peak memory for {COUNTS[1]:,}, over those for "
          f"{COUNTS[0]:,}.")
