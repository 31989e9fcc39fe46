"""Contours of a mesh at 0.05 mm, with the file written, beside VTK's cutter."""

import importlib.util
import json
import sys
from collections import namedtuple
from pathlib import Path

import measure
from job_analyze import COLUMNS
from job_check import output_of
from job_layers import MB, check_agreement
from table import Table

LAYER = 0.05
CUTTER = Path(__file__).with_name("vtk_cutter.py")


def vtk_version():
    """Return the installed version, or None."""
    if not importlib.util.find_spec("vtkmodules"):
        return None
    return output_of([sys.executable, CUTTER, "--version"]).strip()


PEERS = [namedtuple("Peer", "NAME version")("VTK", vtk_version)]


def run(bench):
    """Time both, check their layers and volumes, and print the table."""
    workload = bench.workload("knot200k")
    output = bench.scratch / "knot.slc"
    ours = {
        layer:
        measure.Trial([[bench.lamvox, "slice", "--layer",
                        str(layer), workload.path, "-o", output]], output, bench.runs)
        for layer in (LAYER / 10, LAYER)
    }
    command = [sys.executable, CUTTER, workload.path, str(LAYER)]
    peer = measure.Trial([command], None, bench.slow_runs) if vtk_version() else None
    measure.interleave([trial for trial in (*ours.values(), peer) if trial])

    table = Table(*COLUMNS)
    if peer:
        got = json.loads(output_of([bench.lamvox, "info", "--json", output]))
        theirs = json.loads(output_of([*command, "--measure"]))
        for key, tolerance in (("layers", 1), ("volume", 0.003 * got["volume"])):
            check_agreement(key, {"lamvox": got[key], "VTK": theirs[key]}, tolerance)
        table.row(workload.name, "VTK", peer.wall, None, peer.cpu, peer.peak / MB)
    for layer, trial in reversed(ours.items()):
        ratio = peer.wall / trial.wall if peer and layer == LAYER else None
        table.row(workload.name, f"slice {layer:g}", trial.wall, ratio, trial.cpu, trial.peak / MB)
    measure.remove(output)
