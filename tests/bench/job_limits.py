"""Refusing input that is just past each limit, under a cap of 1 GB on memory."""

import contextlib
import os
import re
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import namedtuple
from pathlib import Path

import measure
from measure import Failure
from table import Table

sys.path.append(str(Path(__file__).resolve().parents[1] / "lib"))
import limits  # noqa: E402

TARGET = 1  # Seconds of CPU time.
PATIENCE = 60  # Likewise. It only ends a command that is not refused.
SHOWN = 12
MB = 1e6

COLUMNS = [("case", "<16"), ("verb", "<9"), ("CPU s", ">6.2f"), ("peak MB", ">7.0f"),
           ("message", "<14")]
LEGEND = """
Each command ran once. A row is the slowest of its case, with the most memory that any took."""

Refusal = namedtuple("Refusal", "cpu peak case verb named")


def confine():
    limits.cap_memory()
    resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE))


def refuse(lamvox, case, command, report):
    """Run a command in the working folder, and return its Refusal."""
    before = sorted(os.listdir())
    process = subprocess.Popen(
        [measure.LAUNCHER, "-qf", "%M", "-o", report, lamvox, *shlex.split(command), "-o", "out"],
        stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, preexec_fn=confine)
    with process.stderr:
        message = process.stderr.read().decode(errors="replace")
    cpu = measure.finish(process)
    named = bool(re.search(case.says, message))
    if process.returncode != 2 or not (named or case.heavy) or sorted(os.listdir()) != before:
        raise Failure(f"no clean refusal (status {process.returncode}) from: {command}\n{message}")
    return Refusal(cpu, 1024 * int(report.read_text()), case, command.split()[0], named)


@contextlib.contextmanager
def fresh_folder(parent):
    """Work in an empty folder for a while."""
    home = os.getcwd()
    with tempfile.TemporaryDirectory(dir=parent) as folder:
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(home)


def run(bench):
    """Run every command of every case, and print the slowest cases."""
    if not measure.LAUNCHER:
        raise Failure("GNU time is needed to measure memory (Debian package: time)")
    lamvox = os.path.abspath(shutil.which(bench.lamvox))
    report = bench.scratch.resolve() / "peak"
    by_case = []
    for case in limits.CASES:
        with fresh_folder(report.parent):
            by_case.append([refuse(lamvox, case, command, report) for command in case.make()])

    rows = [max(runs, key=lambda each: each.cpu)._replace(peak=max(each.peak for each in runs))
            for runs in by_case]
    table = Table(*COLUMNS)
    for row in sorted(rows, key=lambda each: -each.cpu)[:SHOWN]:
        table.row(row.case.name, row.verb, row.cpu, row.peak / MB,
                  "the limit" if row.named else "something else")
    print(LEGEND)
    every = [each for runs in by_case for each in runs]
    met = sum(each.named and each.cpu <= TARGET for each in every)
    print(f"{met} of {len(every)} commands, in {len(rows)} cases, name their limit within "
          f"{TARGET} s.")
    for case in limits.CASES:
        if case.heavy:
            print(f"{case.name}: {case.heavy}.")
