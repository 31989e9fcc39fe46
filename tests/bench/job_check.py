"""Checking a clean mesh, with and without the search for self-intersections."""

import json
import re
import shutil
import subprocess
from collections import namedtuple

import measure
from measure import Failure
from table import Table

ADMESH = shutil.which("admesh")
ADMESH_FAULTS = ["Total disconnected facets", "Degenerate facets", "Edges fixed", "Facets removed",
                 "Facets added", "Facets reversed", "Backwards edges"]
WORKLOAD = "knot2m"
MB = 1e6

COLUMNS = [("workload", "<8"), ("command", "<21"), ("seconds", ">7.3f"), ("x peer", ">6.1f"),
           ("CPU s", ">6.2f"), ("peak MB", ">7.0f")]
LEGEND = """
Every command found the mesh clean.
x peer    the time of ADMesh, which does not look for self-intersections, over ours"""


def output_of(command):
    """Return what a command prints, which must end well."""
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise Failure(f"exit status {done.returncode} from: {' '.join(map(str, command))}\n"
                      f"{done.stdout}{done.stderr}".rstrip())
    return done.stdout


def admesh_version():
    """Return the installed version, or None."""
    if not ADMESH:
        return None
    found = re.search(r"version ([\d.]+)", output_of([ADMESH, "--version"]))
    return found[1] if found else "of unknown version"


Peer = namedtuple("Peer", "NAME version")
PEERS = [Peer("ADMesh", admesh_version)]


def check_admesh(workload, report):
    """Fail unless ADMesh read every facet and had none to mend."""
    expected = {"Number of facets": len(workload.triangles), **dict.fromkeys(ADMESH_FAULTS, 0)}
    for label, count in expected.items():
        found = re.search(rf"^{label}\s*:\s*(\d+)", report, re.M)
        if not found or int(found[1]) != count:
            raise Failure(f"{workload.name}: ADMesh gives {found[1] if found else 'nothing'} "
                          f"for '{label}', not {count}")


def check_lamvox(workload, text):
    """Fail unless our report is a clean bill."""
    try:
        report = json.loads(text)
    except ValueError as error:
        raise Failure(f"{workload.name}: the report is not JSON: {error}") from error
    if report.get("ok") is not True or report.get("findings") != []:
        raise Failure(f"{workload.name}: lamvox does not find it clean: {text.strip()}")


def run(bench):
    """Check each command's verdict, then time them and print the table."""
    workload = bench.workload(WORKLOAD)
    ours = {}
    for label in ("check", "check --intersections"):
        command = [bench.lamvox, *label.split(), "--json", workload.path]
        check_lamvox(workload, output_of(command))
        ours[label] = measure.Trial([command], None, bench.runs)
    peer = None
    if ADMESH:
        check_admesh(workload, output_of([ADMESH, workload.path]))
        peer = measure.Trial([[ADMESH, workload.path]], None, bench.runs)
    measure.interleave([trial for trial in (*ours.values(), peer) if trial])

    table = Table(*COLUMNS)
    if peer:
        table.row(workload.name, "ADMesh", peer.wall, None, peer.cpu, peer.peak / MB)
    for label, trial in ours.items():
        table.row(workload.name, label, trial.wall, peer.wall / trial.wall if peer else None,
                  trial.cpu, trial.peak / MB)
    print(LEGEND)
