"""The default search for a build direction, beside the peer's layer export of the same part."""

import json

import measure
import prusa
from job_analyze import COLUMNS
from job_check import output_of
from job_layers import MB, PITCH, WORKLOADS
from measure import Failure
from table import Table

PEERS = [prusa]


def run(bench):
    """Time both on each workload, and print the table. No pose may be worse than the first."""
    table = Table(*COLUMNS)
    for workload in map(bench.workload, WORKLOADS):
        output = bench.scratch / "turned.stl"
        command = [bench.lamvox, "orient", workload.path, "-o", output]
        report = json.loads(output_of([*command, "--json"]))
        if report["criteria"]["support"] > report["original"]["criteria"]["support"]:
            raise Failure(f"{workload.name}: the search made the support greater")
        ours = measure.Trial([[*command, "-q"]], output, bench.slow_runs)
        peer = prusa.trial(bench, workload, PITCH)
        measure.interleave([trial for trial in (ours, peer) if trial])
        if peer:
            table.row(workload.name, prusa.NAME, peer.wall, None, peer.cpu, peer.peak / MB)
        table.row(workload.name, "orient", ours.wall, peer.wall / ours.wall if peer else None,
                  ours.cpu, ours.peak / MB)
        measure.remove(output)
