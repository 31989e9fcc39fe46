"""PNG layers back to voxels, beside the time that the peer takes to write its masks."""

import subprocess
import tarfile
import zlib
from pathlib import Path
from typing import IO

import measure
import prusa
from job_layers import MB, PITCH
from job_mix import BY_Z, COLORS
from measure import Failure
from table import Table

PEERS = [prusa]
MIX = ["mix", *(f"--material=m{i}={COLORS[i]}:{text}" for i, text in enumerate(BY_Z))]
CASES = {"plain": [], "two by z": [MIX]}
COLUMNS = [("knot200k", "<22"), ("seconds", ">7.3f"), ("x peer", ">6.1f"), ("CPU s", ">6.2f"),
           ("peak MB", ">7.0f")]


def check_same_voxels(lamvox: str, name: str, original: Path, back: Path) -> None:
    """Fail unless the two files give the same images, which are then of the same voxels."""
    digests = []
    for path in (original, back):
        # BMP is not compressed, so it does not show how the voxels were packed.
        command = [lamvox, "bitmap", "--to", "bmp", "--pixels", "palette", path]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
            digests.append(image_digests(writer.stdout))
        if writer.returncode:
            raise Failure(f"{name}: {path} cannot be read")
    if not digests[0] or digests[0] != digests[1]:
        raise Failure(f"{name}: the voxels that were read are not those that were written")


def image_digests(tar: IO[bytes]) -> list[int]:
    """Return the CRC-32 of each image in a stream."""
    with tarfile.open(fileobj=tar, mode="r|", bufsize=1 << 20) as archive:
        return [zlib.crc32(archive.extractfile(member).read())
                for member in archive if member.name.endswith(".bmp")]


def run(bench) -> None:
    """Write each stack, time three verbs on it and the peer, and print the table."""
    workload = bench.workload("knot200k")
    peer = prusa.trial(bench, workload, PITCH)
    trials, files = {}, {}
    for number, (name, filters) in enumerate(CASES.items()):
        stack = bench.scratch / f"read-{number}"
        original, back = stack.with_suffix(".lvox"), stack.with_suffix(".back.lvox")
        stages = [["voxelize", "--voxel", ",".join(map(str, PITCH)), workload.path], *filters,
                  ["convert", "-o", original]]
        measure.run([[bench.lamvox, *stage] for stage in stages])
        measure.run([[bench.lamvox, "bitmap", original, "-o", stack]])
        files[name] = original, back, stack
        runs = bench.slow_runs if filters else bench.runs
        trials[f"{name}, convert"] = measure.Trial(
            [[bench.lamvox, "convert", stack, "-o", back]], back, runs)
        for verb in ("info", "check"):
            trials[f"{name}, {verb}"] = measure.Trial([[bench.lamvox, verb, stack]], None, runs)
    measure.interleave([trial for trial in (*trials.values(), peer) if trial])

    for name, (original, back, stack) in files.items():
        check_same_voxels(bench.lamvox, name, original, back)
        for path in (original, back, stack):
            measure.remove(path)
    table = Table(*COLUMNS)
    if peer:
        table.row(prusa.NAME, peer.wall, None, peer.cpu, peer.peak / MB)
    for name, trial in trials.items():
        table.row(name, trial.wall, peer.wall / trial.wall if peer else None, trial.cpu,
                  trial.peak / MB)
    print("\nEvery layer that convert read back was checked against the voxels that were written.")
