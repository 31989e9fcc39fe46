"""Mesh to RGBA PNG layers at jetting pitch, with and without support."""

import io

import numpy as np
from PIL import Image

import libpng
import measure
import prusa
from measure import Failure
from table import Table

PEERS = [prusa]
WORKLOADS = ["knot200k", "knot2m", "gyroid"]
PITCH = (0.042, 0.085, 0.027)
SAMPLED_LAYERS = 24
VOLUME_TOLERANCE = 0.01
MB = 1e6

COLUMNS = [("workload", "<8"), ("command", "<27"), ("seconds", ">7.3f"), ("x peer", ">6.1f"),
           ("CPU s", ">6.2f"), ("peak MB", ">7.0f"), ("allowed", ">7.0f"), ("x plain", ">7.2f"),
           ("x libpng", ">8.2f")]
LEGEND = f"""
Pitch {" x ".join(map(str, PITCH))} mm. Layer counts and volumes were checked.
x peer    the time of {prusa.NAME}, which adds no support, over ours
peak MB   of the largest process; allowed is 64 MB + 1.5 x the STL's size
x plain   our time with support over our time without
x libpng  our bytes over those of libpng's defaults, on {SAMPLED_LAYERS} layers"""


def lamvox_trial(bench, workload, output, *between):
    """Return the Trial of voxelize | bitmap, with the verbs of between in the middle."""
    voxelize = ["voxelize", "--voxel", ",".join(map(str, PITCH)), workload.path]
    stages = [voxelize, *([verb] for verb in between), ["bitmap", "-o", output]]
    return measure.Trial([[bench.lamvox, *stage] for stage in stages], output, bench.runs)


def lamvox_layers(folder):
    """Return the PNG files of a finished job as bytes, from the bottom up."""
    if not (folder / "manifest.xml").is_file():
        raise Failure(f"{folder.name} has no manifest.xml")
    return [path.read_bytes() for path in sorted(folder.glob("slice_*.png"))]


def decode(png, mode):
    """Return the pixels of a PNG file, which must be of the given Pillow mode."""
    image = Image.open(io.BytesIO(png))
    if image.mode != mode:
        raise Failure(f"a layer has {image.mode} pixels, not {mode}")
    return np.asarray(image)


def sample(layers):
    """Return evenly spread items of a sequence."""
    return [layers[int((i + 0.5) * len(layers) / SAMPLED_LAYERS)] for i in range(SAMPLED_LAYERS)]


def check_agreement(what, figures, tolerance):
    """Fail unless figures, which are keyed by their source, lie within tolerance of each other."""
    if max(figures.values()) - min(figures.values()) > tolerance:
        listing = ", ".join(f"{source} {figure:g}" for source, figure in figures.items())
        raise Failure(f"{what} differs: {listing}")


def check_same_work(workload, ours, theirs):
    """Hold our layers and the peer's, if there are any, to each other and to the mesh itself."""
    count = workload.grid(PITCH)[2]
    counts = {"mesh": count, "lamvox": len(ours)}
    if theirs is not None:
        counts[prusa.NAME] = len(theirs)
    check_agreement(f"{workload.name}: the layer count", counts, 1)

    chosen = sample(range(count))
    voxel = np.prod(PITCH)
    volumes = {
        "mesh": PITCH[2] * sum(workload.section_area((i + 0.5) * PITCH[2]) for i in chosen),
        "lamvox": voxel * sum(np.count_nonzero(decode(ours[i], "RGBA")[..., 3]) for i in chosen),
    }
    if theirs is not None:
        volumes[prusa.NAME] = voxel * sum(decode(theirs[i], "L").sum() / 255 for i in chosen)
    check_agreement(f"{workload.name}: the volume of the sampled layers (mm3)", volumes,
                    VOLUME_TOLERANCE * volumes["mesh"])


def check_support(workload, plain, supported):
    """Fail unless support kept the model as it was and left nothing over empty space."""
    check_agreement(f"{workload.name}: the layer count",
                    {"plain": len(plain), "with support": len(supported)}, 0)
    above = False
    for i in reversed(sample(range(len(plain)))):
        before, after = decode(plain[i], "RGBA"), decode(supported[i], "RGBA")
        model = before[..., 3] > 0
        if before.shape != after.shape or not np.array_equal(before[model], after[model]):
            raise Failure(f"{workload.name}: support changed the model in layer {i}")
        if np.any(above & (after[..., 3] == 0)):
            raise Failure(f"{workload.name}: support is missing in layer {i}")
        above = above | model


def size_ratio(layers):
    """Return our bytes over libpng's for the same pixels, on sampled layers."""
    chosen = sample(layers)
    return sum(map(len, chosen)) / sum(len(libpng.encode(decode(png, "RGBA"))) for png in chosen)


def compare(bench, workload, table):
    """Time both of our pipelines and the peer on one workload, check them, and print the rows."""
    plain = lamvox_trial(bench, workload, bench.scratch / "plain")
    supported = lamvox_trial(bench, workload, bench.scratch / "supported", "support")
    peer = prusa.trial(bench, workload, PITCH)
    measure.interleave([trial for trial in (plain, supported, peer) if trial])

    plain_layers, supported_layers = lamvox_layers(plain.output), lamvox_layers(supported.output)
    check_same_work(workload, plain_layers, prusa.layers(peer.output) if peer else None)
    check_support(workload, plain_layers, supported_layers)

    if peer:
        table.row(workload.name, prusa.NAME, peer.wall, None, peer.cpu, peer.peak / MB)
    for label, trial, layers, cost in [
        ("voxelize | bitmap", plain, plain_layers, None),
        ("voxelize | support | bitmap", supported, supported_layers, supported.wall / plain.wall),
    ]:
        table.row(workload.name, label, trial.wall, peer.wall / trial.wall if peer else None,
                  trial.cpu, trial.peak / MB, 64 + 1.5 * workload.bytes / MB, cost,
                  size_ratio(layers))
        measure.remove(trial.output)


def run(bench):
    """Print the table for all three workloads."""
    workloads = [bench.workload(name) for name in WORKLOADS]
    table = Table(*COLUMNS)
    for workload in workloads:
        compare(bench, workload, table)
    print(LEGEND)
