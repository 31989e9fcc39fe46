"""A whole tray at the pitch of a J750, with support."""

import json

import numpy as np
from PIL import Image

import measure
from job_check import output_of
from job_layers import MB, check_agreement, decode
from measure import Failure
from table import Table

COLUMNS = [("workload", "<8"), ("stage", "<9"), ("seconds", ">7.1f"), ("CPU s", ">6.1f"),
           ("peak MB", ">7.0f")]
STAGES = ["voxelize", "support", "bitmap"]
MOST_BYTES = 256e6
SAMPLED_LAYERS = 3


def check_layers(bench, workload, folder):
    """Fail unless all layers are there, and a few have support and the area of the mesh's cut."""
    profile = json.loads(output_of([bench.lamvox, "printers", "--json", "j750"]))
    pitch = profile["printers"][0]["pitch"]
    paths = sorted(folder.glob("slice_*.png"))
    check_agreement("the layer count", {"mesh": workload.grid(pitch)[2], "lamvox": len(paths)}, 0)
    Image.MAX_IMAGE_PIXELS = None
    for index in (len(paths) * (i + 1) // (SAMPLED_LAYERS + 1) for i in range(SAMPLED_LAYERS)):
        pixels = decode(paths[index].read_bytes(), "RGBA").view("<u4")
        model = np.count_nonzero(pixels == 0xfff0f0f0)
        area = workload.section_area((index + 0.5) * pitch[2])
        check_agreement(f"the area of layer {index}",
                        {"mesh": area, "lamvox": model * pitch[0] * pitch[1]}, 0.001 * area)
        if np.count_nonzero(pixels) == model:
            raise Failure(f"layer {index} has no support")
    return pixels.size * len(paths), sum(path.stat().st_size for path in paths)


def run(bench):
    """Run the pipe, check its layers and its memory, and print the table."""
    workload, folder = bench.workload("tray"), bench.scratch / "tray"
    options = [["--printer", "j750", workload.path], [], ["--with-support", "-o", folder]]
    trial = measure.Trial([[bench.lamvox, verb, *more] for verb, more in zip(STAGES, options)],
                          folder, bench.slow_runs)
    measure.interleave([trial])
    voxels, size = check_layers(bench, workload, folder)
    measure.remove(folder)

    table = Table(*COLUMNS)
    for index, verb in enumerate(STAGES):
        table.row(workload.name, verb, None, None,
                  max(sample.peaks[index] for sample in trial.samples) / MB)
    table.row(workload.name, "all", trial.wall, trial.cpu, trial.peak / MB)
    print(f"\n{voxels:.3g} voxels, in {size / MB:.0f} MB of PNG. Areas of layers were checked.")
    if trial.peak > MOST_BYTES:
        raise Failure(f"a process took more than {MOST_BYTES / MB:.0f} MB")
