"""Mesh to dithered PNG layers, beside the peer's plain masks."""

import json
import subprocess
from typing import NamedTuple

import numpy as np

import measure
import prusa
from job_layers import MB, PITCH, check_same_work, decode, lamvox_layers, sample
from measure import Failure
from table import Table

PEERS = [prusa]
COLORS = ["#ff0000", "#0000ff", "#ffff00", "#00ff00", "#ffffff"]
FRACTION_TOLERANCE = 0.01
HEIGHT = 57  # Of knot200k, in mm.


class Case(NamedTuple):
    """The weights of a mixture, and how it is dithered."""

    name: str
    weights: list
    dither: str = "noise"


BY_Z = [f"z/{HEIGHT}", f"1-z/{HEIGHT}"]
CASES = [Case("two by z", BY_Z),
         Case("five by x, y and z", ["x+30", "y+32", "z", f"{HEIGHT}-z", "30"]),
         Case("by depth", ["d/6", "1-d/6"]),
         Case("a coat", ["d<1", "d>=1"]),
         Case("a wave by depth", ["d*(1+sin(x/3)*cos(y/4))", "1"]),
         Case("two by z, diffusion", BY_Z, "diffusion")]
COLUMNS = [("knot200k", "<22"), ("seconds", ">7.3f"), ("x peer", ">6.1f"), ("CPU s", ">6.2f"),
           ("peak MB", ">7.0f"), ("PNG bits a voxel", ">16.2f")]


def lamvox_trial(bench, workload, number, case):
    """Return the Trial of voxelize | mix | bitmap."""
    output = bench.scratch / f"mix-{number}"
    materials = [f"--material=m{i}={COLORS[i]}:{text}" for i, text in enumerate(case.weights)]
    stages = [["voxelize", "--voxel", ",".join(map(str, PITCH)), workload.path],
              ["mix", *materials, "--dither", case.dither],
              ["bitmap", "-o", output]]
    runs = bench.runs if case.dither == "noise" else bench.slow_runs
    return measure.Trial([[bench.lamvox, *stage] for stage in stages], output, runs)


def check_mixture(layers, case):
    """Fail unless sampled layers have only the case's colours, and a gradient its fraction."""
    colors = [(*bytes.fromhex(text[1:]), 255) for text in COLORS[:len(case.weights)]]
    seen = np.zeros(len(colors), int)
    for i in sample(range(len(layers))):
        pixels = decode(layers[i], "RGBA")
        counts = np.array([np.all(pixels == color, axis=2).sum() for color in colors])
        seen += counts
        if counts.sum() != pixels.any(axis=2).sum():
            raise Failure(f"{case.name}: layer {i} has the wrong colours")
        found, wanted = counts[0] / counts.sum(), (i + 0.5) * PITCH[2] / HEIGHT
        if case.weights == BY_Z and abs(found - wanted) > FRACTION_TOLERANCE:
            raise Failure(f"{case.name}: layer {i} has a fraction of {found:.4f}, not {wanted:.4f}")
    if not seen.all():
        raise Failure(f"{case.name}: a colour is missing")


def run(bench):
    """Time every case and the peer, check the layers, and print the table."""
    workload = bench.workload("knot200k")
    ours = [lamvox_trial(bench, workload, *each) for each in enumerate(CASES)]
    peer = prusa.trial(bench, workload, PITCH)
    measure.interleave([trial for trial in (*ours, peer) if trial])

    table = Table(*COLUMNS)
    info = subprocess.run([bench.lamvox, "info", "--json", workload.path], capture_output=True,
                          check=True)
    solid_voxels = json.loads(info.stdout)["volume"] / np.prod(PITCH)
    if peer:
        table.row(prusa.NAME, peer.wall, None, peer.cpu, peer.peak / MB, None)
    for case, trial in zip(CASES, ours):
        layers = lamvox_layers(trial.output)
        check_same_work(workload, layers, prusa.layers(peer.output) if peer else None)
        check_mixture(layers, case)
        size = sum(path.stat().st_size for path in trial.output.glob("*.png"))
        table.row(case.name, trial.wall, peer.wall / trial.wall if peer else None, trial.cpu,
                  trial.peak / MB, 8 * size / solid_voxels)
        measure.remove(trial.output)
    print("\nvoxelize | mix | bitmap. Volumes, colours and the fractions by height were checked.")
