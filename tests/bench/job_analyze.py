"""A full analysis at resolution 1000, beside the peer's layer export of the same part."""

import json

import measure
import prusa
from job_check import output_of
from job_layers import MB, PITCH
from measure import Failure
from table import Table

PEERS = [prusa]
LIMITS = "--resolution 1000 --min-wall 1 --min-gap 0.5 --min-hole-area 50 --min-drain 3"
COLUMNS = [("workload", "<8"), ("command", "<12"), ("seconds", ">7.3f"), ("x peer", ">6.1f"),
           ("CPU s", ">6.2f"), ("peak MB", ">7.0f")]


def run(bench):
    """Time both, and print the table. A thick, smooth tube must give no finding."""
    workload = bench.workload("knot200k")
    command = [bench.lamvox, "analyze", "--json", *LIMITS.split(), workload.path]
    if json.loads(output_of(command))["findings"]:
        raise Failure(f"{workload.name}: analyze has findings")
    ours = measure.Trial([command], None, bench.slow_runs)
    peer = prusa.trial(bench, workload, PITCH)
    measure.interleave([trial for trial in (ours, peer) if trial])

    table = Table(*COLUMNS)
    if peer:
        table.row(workload.name, prusa.NAME, peer.wall, None, peer.cpu, peer.peak / MB)
    table.row(workload.name, "analyze", ours.wall, peer.wall / ours.wall if peer else None,
              ours.cpu, ours.peak / MB)
    print(f"\nanalyze {LIMITS}")
