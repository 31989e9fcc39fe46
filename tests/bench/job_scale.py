"""How each filter grows with ten times the triangles, the layers or the parts."""

import shlex
import subprocess
from typing import NamedTuple

import measure
from job_layers import MB
from table import Table

SIDE, LAYER = 0.15, 0.15


class Case(NamedTuple):
    """A job: two meshes, the second for five axes, and how many times the usual layers."""

    knot: str
    elbow: str
    layers: int = 1


USUAL = Case("knot50k", "elbow20k")
TENFOLD = {"triangles": Case("knot500k", "elbow200k"), "layers": Case("knot50k", "elbow20k", 10),
           "parts": Case("ten-knots", "ten-elbows")}

# What later filters read, and the command that makes it.
INPUTS = {"lvox": "voxelize --voxel {pitch} {mesh}", "slc": "slice --layer {layer} {mesh}",
          "plan": "raster --width 1 --angle 0 {slc}", "coarse": "slice --layer {thick} {mesh}"}

FILTERS = [
    "info {mesh}", "check --intersections {mesh}", "convert --to 3mf {mesh}", "repair {mesh}",
    "transform --rotate 10,20,30 {mesh}", "features {mesh}", "orient {mesh}", "view {mesh}",
    "voxelize --voxel {pitch} {mesh}", "support {lvox}", "support --overhang 45 {lvox}",
    "mix --material a:d --material b:1 {lvox}", "analyze --min-wall 1 --min-gap 0.5 {lvox}",
    "estimate --printer jet {lvox}", "combine {lvox} {lvox}", "resample --voxel {wider} {lvox}",
    "segment --close 0.5 --largest {lvox}", "surface {lvox}", "bitmap {lvox}",
    "diff {lvox} {slc}", "slice --layer {layer} {mesh}", "skin {coarse}",
    "multiaxis --max-layer {most} --min-layer {least} {elbow}",
    "raster --width 1 {coarse}", "gcode {plan}",
]

COLUMNS = [("filter", "<11"), ("CPU s", ">6.2f"), ("MB", ">4.0f"),
           *(column for name in TENFOLD for column in ((name, ">10.1f"), ("MB", ">4.1f")))]


def prepare(bench, case):
    """Make the inputs of a case, and return what the commands' fields stand for."""
    layer = LAYER / case.layers
    fields = {"mesh": bench.workload(case.knot).path, "elbow": bench.workload(case.elbow).path,
              "layer": layer, "thick": 8 * layer, "pitch": f"{SIDE},{SIDE},{layer}",
              "wider": f"{1.3 * SIDE},{1.3 * SIDE},{1.3 * layer}", "most": 2 / case.layers,
              "least": 0.2 / case.layers}
    for name, command in INPUTS.items():
        fields[name] = bench.scratch / f"{case.knot}-{case.layers}-{name}"
        subprocess.run([*words(bench, command, fields), "-o", fields[name]], check=True)
    return fields


def words(bench, command, fields):
    """Return the arguments of a command."""
    return [bench.lamvox, *(word.format(**fields) for word in shlex.split(command))]


def trial(bench, command, fields):
    """Return the Trial of a filter that discards its output. Findings are no failure."""
    script = '"$@" -q >/dev/null; [ $? -le 1 ]'
    return measure.Trial([["sh", "-c", script, "sh", *words(bench, command, fields)]], None,
                         bench.slow_runs)


def run(bench):
    """Print each filter's figures for the usual job, and their ratios for the larger ones."""
    usual = prepare(bench, USUAL)
    larger = {name: prepare(bench, case) for name, case in TENFOLD.items()}
    table = Table(*COLUMNS)
    for command in FILTERS:
        sees = {"triangles": "{mesh}" in command or "{elbow}" in command, "parts": True,
                "layers": not command.endswith("{mesh}") or "--voxel" in command
                or "--layer" in command}
        base = trial(bench, command, usual)
        others = {name: trial(bench, command, larger[name]) for name in TENFOLD if sees[name]}
        measure.interleave([base, *others.values()])
        ratios = [ratio for name in TENFOLD for ratio in
                  ((others[name].cpu / base.cpu, others[name].peak / base.peak) if sees[name]
                   else ("-", "-"))]
        table.row(command.split()[0] + " 45" * ("--overhang" in command), base.cpu, base.peak / MB,
                  *ratios)
    print("\nThe last six columns are CPU time and peak memory, over those of the usual job.")
