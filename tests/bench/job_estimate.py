"""The estimate for extrusion beside PrusaSlicer's, on real parts."""

import hashlib
import json
import os
import re
from pathlib import Path

import prusa
from job_check import output_of
from measure import Failure
from table import Table

PEERS = [prusa]
SAMPLES = Path(__file__).resolve().parents[2] / "samples"

# The model was developed on the samples and on FITTED. Never tune it on UNSEEN.
# Each part is a file's stem and a scale.
OWN = [("bracket", 1), ("knot", 1)]
FITTED = [("frame_guide", 1), ("fan_duct", 1), ("bunny", 0.3)]
UNSEEN = [("arch", 0.3), ("branches", 0.3), ("idler_with_voids", 1), ("menger_lattice", 20),
          ("motor_bracket", 1), ("pipe_fitting", 0.5), ("plate_holes", 0.5), ("spur_gear", 1)]

# Our options, and PrusaSlicer's for the same. All else is each program's default.
SETTINGS = {
    "default": ("", "--layer-height 0.2"),
    "layer 0.3": ("--layer 0.3", "--layer-height 0.3"),
    "infill 0.5": ("--infill 0.5", "--layer-height 0.2 --fill-density 50%"),
    "faster": ("--perimeter-speed 100 --outer-speed 50 --infill-speed 120 --solid-speed 60",
               "--layer-height 0.2 --perimeter-speed 100 --external-perimeter-speed 50 "
               "--infill-speed 120 --solid-infill-speed 60"),
}

COLUMNS = [("part", "<16"), ("scale", ">5.1f"), ("fitted", "<6"), ("settings", "<10"),
           ("peer s", ">7.0f"), ("ours s", ">7.0f"), ("time %", ">7.1f"), ("volume %", ">8.1f")]
LEGEND = """
time %, volume %    by how much our seconds, and our filament, exceed PrusaSlicer's
peer                prusa-slicer --export-gcode SETTINGS -o OUT PART, where SETTINGS are"""
UNITS = {"d": 86400, "h": 3600, "m": 60, "s": 1}


def peer_figures(bench, part, options):
    """Return PrusaSlicer's seconds and mm3. They are slow to get, so the work folder keeps them."""
    key = hashlib.sha256(f"{prusa.version()} {options}".encode() + part.read_bytes()).hexdigest()
    kept = bench.work / f"estimate-{key[:16]}.json"
    if not kept.exists():
        output = bench.scratch / "estimate.gcode"
        output_of(["nice", prusa.PROGRAM, "--export-gcode", *options.split(),
                   "-o", output, part])
        text = output.read_text(errors="replace")
        time = re.search(r"^; estimated printing time \(normal mode\) = (.*)", text, re.M)
        volume = re.search(r"^; filament used \[cm3\] = (.*)", text, re.M)
        if not time or not volume:
            raise Failure(f"{part.name}: PrusaSlicer's G-code has no estimate")
        seconds = sum(int(n) * UNITS[unit] for n, unit in re.findall(r"(\d+)([dhms])", time[1]))
        kept.write_text(json.dumps([seconds, 1000 * float(volume[1])]))
    return json.loads(kept.read_text())


def compare(bench, table, source, scale, fitted):
    """Print the rows of one part."""
    part = bench.scratch / source.name
    output_of([bench.lamvox, "transform", "--scale", str(scale), "--drop", source, "-o", part])
    for label, (ours, theirs) in SETTINGS.items():
        seconds, volume = peer_figures(bench, part, theirs)
        report = json.loads(output_of([bench.lamvox, "estimate", "--json", "--printer", "fdm",
                                       *ours.split(), part]))
        laid = sum(material["volume"] for material in report["materials"])
        table.row(source.stem, scale, "yes" if fitted else "no", label, seconds, report["seconds"],
                  100 * (report["seconds"] / seconds - 1), 100 * (laid / volume - 1))


def run(bench):
    """Print the table, for the samples alone unless LAMVOX_CORPUS names the real parts."""
    if not prusa.PROGRAM:
        return
    groups = [(SAMPLES, OWN, True)]
    if os.environ.get("LAMVOX_CORPUS"):
        clean = Path(os.environ["LAMVOX_CORPUS"], "mesh/clean")
        groups += [(clean, FITTED, True), (clean, UNSEEN, False)]
    else:
        print("LAMVOX_CORPUS is not set, so the real parts are skipped.\n")
    table = Table(*COLUMNS)
    for folder, parts, fitted in groups:
        for stem, scale in parts:
            compare(bench, table, folder / f"{stem}.stl", scale, fitted)
    print(LEGEND)
    for label, (_, theirs) in SETTINGS.items():
        print(f"  {label:<18}{theirs}")
