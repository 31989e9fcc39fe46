"""The peer for mesh to bitmaps: PrusaSlicer's export of PNG layers for a resin printer."""

import functools
import re
import shutil
import subprocess
import zipfile

import measure

NAME = "PrusaSlicer"
PROGRAM = shutil.which("prusa-slicer")
MARGIN = 2  # Pixels on each side of the part, which must lie wholly on the bed.


def version():
    """Return the installed version, or None."""
    if not PROGRAM:
        return None
    usage = subprocess.run([PROGRAM, "--help"], capture_output=True, text=True).stdout
    found = re.search(r"PrusaSlicer-([\d.]+)", usage)
    return found[1] if found else "of unknown version"


def command(workload, pitch, output):
    """Return the command that writes plain black and white layers, cropped to the part."""
    nx, ny = (count + 2 * MARGIN for count in workload.grid(pitch)[:2])
    width, height = nx * pitch[0], ny * pitch[1]
    options = f"""
        --export-sla --printer-technology SLA
        --layer-height {pitch[2]} --initial-layer-height {pitch[2]}
        --no-supports-enable --no-pad-enable --gamma-correction 0 --elefant-foot-compensation 0
        --slice-closing-radius 0 --display-orientation landscape --no-display-mirror-x
        --display-width {width:g} --display-height {height:g}
        --display-pixels-x {nx} --display-pixels-y {ny}
        --bed-shape 0x0,{width:g}x0,{width:g}x{height:g},0x{height:g}
        --center {width / 2:g},{height / 2:g}"""
    return [PROGRAM, *options.split(), "-o", output, workload.path]


@functools.cache
def trial(bench, workload, pitch):
    """Return the export as a Trial, or None if PrusaSlicer is not installed.

    Every job gets the same Trial, so only the first to interleave it waits for its runs.
    """
    if not PROGRAM:
        return None
    output = bench.scratch / f"prusa-{workload.name}-{'x'.join(map(str, pitch))}.sl1"
    return measure.Trial([command(workload, pitch, output)], output, bench.slow_runs)


def layers(archive):
    """Return the PNG files in an exported archive as bytes, from the bottom up."""
    with zipfile.ZipFile(archive) as files:
        return [files.read(name) for name in sorted(files.namelist())
                if re.fullmatch(r"[^/]*\d{5}\.png", name)]
