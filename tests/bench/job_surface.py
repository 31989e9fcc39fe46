"""The surface of a grey gyroid of 512 x 512 x 512 voxels, beside two marching cubes."""

import json
import statistics
import subprocess
import sys
from collections import namedtuple
from functools import cache, partial
from pathlib import Path

import numpy as np

import measure
from job_analyze import COLUMNS
from job_check import output_of
from job_layers import MB, check_agreement
from table import Table

SIDE, CELLS, LEVEL = 512, 5, 32767.5
SCRIPT = [sys.executable, Path(__file__).with_name("marching_cubes.py")]


@cache
def version(name):
    """Return a peer's version, or None."""
    return subprocess.run([*SCRIPT, name], capture_output=True, text=True).stdout.strip() or None


PEERS = [namedtuple("Peer", "NAME version")(name, partial(version, name))
         for name in ("scikit-image", "VTK")]


def write_gyroid(path):
    """Write the field as NRRD, over nearly the whole range of 16 bits."""
    turn = (np.arange(SIDE) + 0.5) * 2 * np.pi * CELLS / SIDE
    sin, cos = np.sin(turn), np.cos(turn)
    with open(path, "wb") as file:
        file.write(f"NRRD0004\ntype: uint16\ndimension: 3\nsizes: {SIDE} {SIDE} {SIDE}\n"
                   "spacings: 0.1 0.1 0.1\nendian: little\nencoding: raw\n\n".encode())
        for z in range(SIDE):
            field = sin * cos[:, None] + sin[:, None] * cos[z] + sin[z] * cos
            np.round(LEVEL + 21000 * field).astype("<u2").tofile(file)


def run(bench):
    """Time all three, check their counts of triangles, and print the table."""
    nrrd, lvox, stl, report = (bench.scratch / f"gyroid.{kind}"
                               for kind in ("nrrd", "lvox", "stl", "json"))
    write_gyroid(nrrd)
    output_of([bench.lamvox, "convert", nrrd, "-o", lvox])
    command = [bench.lamvox, "surface", "--level", str(LEVEL), "--report", report, lvox, "-o"]
    ours = {"surface": measure.Trial([[*command, "/dev/null"]], None, bench.runs),
            "surface -o": measure.Trial([[*command, stl]], stl, bench.runs)}
    measure.interleave(ours.values())
    triangles = json.loads(report.read_text())["triangles"]

    table, seconds = Table(*COLUMNS), {}
    for name in (peer.NAME for peer in PEERS if peer.version()):
        runs = [json.loads(output_of([*SCRIPT, name, nrrd, str(SIDE), str(LEVEL)]))
                for _ in range(bench.slow_runs)]
        check_agreement("triangles", {"lamvox": triangles, name: runs[0]["triangles"]},
                        0.001 * triangles)
        seconds[name] = statistics.median(each["seconds"] for each in runs)
        table.row("gyroid", name, seconds[name])
    for name, trial in ours.items():
        ratio = seconds["scikit-image"] / trial.wall if "scikit-image" in seconds else None
        table.row("gyroid", name, trial.wall, ratio, trial.cpu, trial.peak / MB)
    print(f"\n{triangles} triangles. Ours is the whole run, with STL discarded or written.")
    for path in (nrrd, lvox, stl):
        measure.remove(path)
