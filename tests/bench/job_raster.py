"""The choice of raster angles on 500 layers of the gyroid, beside our own particle swarm."""

import json
import statistics

import measure
from job_check import output_of
from job_layers import MB
from measure import Failure
from table import Table

PEERS = []
LAYERS, WIDTH = 500, 0.9


def run(bench):
    """Time each method on the same slices, and print its mean error of a layer."""
    table = Table(("angle", "<8"), ("wall s", ">7.2f"), ("CPU s", ">7.2f"), ("MB", ">5.0f"),
                  ("mean error, mm2", ">15.4f"))
    workload = bench.workload("gyroid")
    slices = bench.scratch / "gyroid.slc"
    output_of([bench.lamvox, "slice", workload.path, "--layer", str(workload.size[2] / LAYERS),
               "-o", slices])
    trials = {}
    for angle in ("0", "pso", "optimal"):
        report = bench.scratch / f"{angle}.json"
        command = [bench.lamvox, "raster", slices, "--width", str(WIDTH), "--angle", angle, "-q",
                   "--report", report, "-o", bench.scratch / "gyroid.plan"]
        trials[angle] = measure.Trial([command], report, bench.slow_runs)
    measure.interleave(trials.values())
    errors = {}
    for angle, trial in trials.items():
        layers = json.loads(trial.output.read_text())["per_layer"]
        if len(layers) != LAYERS:
            raise Failure(f"--angle {angle} gave {len(layers)} layers")
        errors[angle] = [layer["max_error"] for layer in layers]
        table.row(angle, trial.wall, trial.cpu, trial.peak / MB, statistics.mean(errors[angle]))
        measure.remove(trial.output)
    if any(ours > 1.01 * swarm for ours, swarm in zip(errors["optimal"], errors["pso"])):
        raise Failure("the swarm beat optimal by more than 1% in some layer")
    measure.remove(slices)
    measure.remove(bench.scratch / "gyroid.plan")
