"""A bent pipe of 20,000 triangles, planned and audited, beside our own flat slices of it."""

import json

import measure
from job_analyze import COLUMNS
from job_check import output_of
from job_layers import MB
from table import Table

PEERS = []


def run(bench):
    """Time the plan at two thicknesses, and as many flat layers, and print the table."""
    workload = bench.workload("elbow20k")
    plan, slices = bench.scratch / "plan.xml", bench.scratch / "flat.slc"
    trials, counts = [], []
    for layer in (1, 0.5):
        command = [
            bench.lamvox, "multiaxis", "--min-layer",
            str(layer / 10), "--max-layer",
            str(layer), workload.path, "-o", plan
        ]
        output_of(command)
        output_of([bench.lamvox, "check", plan])
        counts.append(json.loads(output_of([bench.lamvox, "info", "--json", plan]))["layers"])
        trials.append(measure.Trial([command], plan, bench.runs))
    flat = measure.Trial([[
        bench.lamvox, "slice", "--layer",
        str(workload.size[2] / counts[0]), workload.path, "-o", slices
    ]], slices, bench.runs)
    measure.interleave([flat, *trials])

    table = Table(*COLUMNS[:3], ("x slice", ">7.1f"), *COLUMNS[4:])
    table.row(workload.name, f"slice {counts[0]}", flat.wall, None, flat.cpu, flat.peak / MB)
    for count, trial in zip(counts, trials):
        table.row(workload.name, f"plan {count}", trial.wall, trial.wall / flat.wall, trial.cpu,
                  trial.peak / MB)
    measure.remove(plan)
    measure.remove(slices)
