"""Mesh to dithered PNG layers of two materials, beside the peer's plain masks."""

import numpy as np

import measure
import prusa
from job_layers import MB, PITCH, check_same_work, decode, lamvox_layers, sample
from measure import Failure
from table import Table

PEERS = [prusa]
RED, BLUE = (255, 0, 0, 255), (0, 0, 255, 255)
SHARE_TOLERANCE = 0.01
HEIGHT = 57  # Of knot200k, in mm.
# The first material's share, and the dither.
CASES = [(f"z/{HEIGHT}", "noise"), ("d/6", "noise"), (f"z/{HEIGHT}", "diffusion")]
COLUMNS = [("workload", "<8"), ("command", "<22"), ("seconds", ">7.3f"), ("x peer", ">6.1f"),
           ("CPU s", ">6.2f"), ("peak MB", ">7.0f")]


def lamvox_trial(bench, workload, share, dither):
    """Return the Trial of voxelize | mix | bitmap."""
    output = bench.scratch / f"mix-{share[0]}-{dither}"
    stages = [["voxelize", "--voxel", ",".join(map(str, PITCH)), workload.path],
              ["mix", "--material", f"a=#ff0000:{share}", "--material", f"b=#0000ff:1-{share}",
               "--dither", dither],
              ["bitmap", "-o", output]]
    return measure.Trial([[bench.lamvox, *stage] for stage in stages], output, bench.slow_runs)


def check_mixture(layers, share):
    """Fail unless sampled layers have both colours and no other, and a gradient in z its share."""
    for i in sample(range(len(layers))):
        pixels = decode(layers[i], "RGBA")
        red, blue = (np.all(pixels == color, axis=2).sum() for color in (RED, BLUE))
        if not red or not blue or red + blue != pixels.any(axis=2).sum():
            raise Failure(f"{share}: layer {i} has the wrong colours")
        found, wanted = red / (red + blue), (i + 0.5) * PITCH[2] / HEIGHT
        if share.startswith("z") and abs(found - wanted) > SHARE_TOLERANCE:
            raise Failure(f"{share}: layer {i} has a share of {found:.4f}, not {wanted:.4f}")


def run(bench):
    """Time every case and the peer, check the layers, and print the table."""
    workload = bench.workload("knot200k")
    ours = [lamvox_trial(bench, workload, *case) for case in CASES]
    peer = prusa.trial(bench, workload, PITCH)
    measure.interleave([trial for trial in (*ours, peer) if trial])

    table = Table(*COLUMNS)
    if peer:
        table.row(workload.name, prusa.NAME, peer.wall, None, peer.cpu, peer.peak / MB)
    for (share, dither), trial in zip(CASES, ours):
        layers = lamvox_layers(trial.output)
        check_same_work(workload, layers, prusa.layers(peer.output) if peer else None)
        check_mixture(layers, share)
        table.row(workload.name, f"mix {share}, {dither}", trial.wall,
                  peer.wall / trial.wall if peer else None, trial.cpu, trial.peak / MB)
        measure.remove(trial.output)
    print("\nvoxelize | mix | bitmap. Volumes, colours and the shares by height were checked.")
