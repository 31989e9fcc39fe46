"""Time Lamvox beside the peers that are installed, and check that both did the same work.

A job is a file job_NAME.py in this folder. It has a one-line docstring as its title, a function
run(bench) that prints its figures or raises measure.Failure, and optionally a list PEERS of
modules, each with a NAME and a function version() that returns None if it is not installed.

Exit status: 0 when every job gave its figures, 1 when one failed, 2 on misuse or a missing module.
"""

import argparse
import importlib
import os
import platform
import re
import shutil
import sys
from pathlib import Path

sys.dont_write_bytecode = True  # The source tree stays clean.

try:
    import libpng
    import measure
    import workloads
    JOBS = {path.stem.removeprefix("job_"): importlib.import_module(path.stem)
            for path in sorted(Path(__file__).parent.glob("job_*.py"))}
except ModuleNotFoundError as error:
    print(f"bench: {sys.executable}: {error} (Debian packages: python3-numpy python3-pil)",
          file=sys.stderr)
    sys.exit(2)


class Bench:
    """What the jobs of one run share."""

    def __init__(self, lamvox, work, scratch, runs):
        self.lamvox = lamvox  # The program under test.
        self.work = work  # A folder for inputs, kept from run to run.
        self.scratch = scratch  # A folder for outputs, removed at the end.
        self.runs = runs
        self.slow_runs = (runs + 2) // 3  # For commands that take many seconds.
        self._workloads = {}

    def workload(self, name):
        """Return a Workload, which is made only now if it is not in the work folder."""
        if name not in self._workloads:
            self._workloads[name] = workloads.Workload(name, self.work)
        return self._workloads[name]


def parse_arguments():
    """Return the checked command line."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lamvox", required=True, metavar="PATH", help="the program to time")
    parser.add_argument("--work", type=Path, default=Path("bench"), metavar="DIR",
                        help="where the workloads are kept [bench]")
    parser.add_argument("--runs", type=int, default=9, metavar="N",
                        help="runs of each command; a slow peer gets a third as many [9]")
    parser.add_argument("jobs", nargs="*", default=list(JOBS), metavar="JOB",
                        help=f"any of: {', '.join(JOBS)} [all]")
    args = parser.parse_args()
    for name in args.jobs:
        if name not in JOBS:
            parser.error(f"no job is named {name}; there are: {', '.join(JOBS)}")
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if not shutil.which(args.lamvox):
        parser.error(f"{args.lamvox} is not a program; build it first")
    return args


def describe_cpu():
    """Return the processor's model and the number of cores that we may use."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"^model name\s*: (.*)", info.read_text() if info.exists() else "", re.M)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{model[1] if model else platform.machine()}, {cores} core{'s' * (cores != 1)}"


def print_heading(bench, jobs):
    """Print what a reader needs in order to compare these figures with others."""
    print(f"CPU      {describe_cpu()}")
    for peer in dict.fromkeys(peer for job in jobs for peer in getattr(job, "PEERS", [])):
        print(f"Peer     {peer.NAME} {peer.version() or 'is not installed, and is skipped'}")
    print(f"Library  libpng {libpng.version()}")
    print(f"Runs     median of {bench.runs}, interleaved; of {bench.slow_runs} for a slow peer")
    print(f"Output   under {bench.scratch.parent}")


def main():
    """Run the chosen jobs, going on after one that fails, and return the exit status."""
    args = parse_arguments()
    jobs = {name: JOBS[name] for name in args.jobs}
    args.work.mkdir(parents=True, exist_ok=True)
    status = 0
    with measure.scratch_folder(fallback=args.work) as scratch:
        bench = Bench(args.lamvox, args.work, Path(scratch), args.runs)
        print_heading(bench, jobs.values())
        for name, job in jobs.items():
            print(f"\n{name}: {job.__doc__.splitlines()[0]}\n", flush=True)
            try:
                job.run(bench)
            except (measure.Failure, OSError) as error:
                print(f"bench: {name} FAILED: {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
