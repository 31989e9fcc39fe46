"""Wall time, CPU time and peak memory of commands and pipelines."""

import os
import shlex
import shutil
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

# A process inherits the peak memory of the one that forked it, so a child of Python would report
# at least Python's size. GNU time stands in between: it is small, and starts in a millisecond.
LAUNCHER = shutil.which("time")


class Failure(Exception):
    """A command failed or did the wrong work, so its figures mean nothing."""


@dataclass
class Sample:
    """The figures of one run: seconds, and the peak resident bytes of each stage."""

    wall: float
    cpu: float
    peaks: list


def scratch_folder(fallback=None):
    """Return a temporary folder, on a memory file system if there is one."""
    parent = "/dev/shm" if os.access("/dev/shm", os.W_OK) else fallback
    return tempfile.TemporaryDirectory(prefix="lamvox-bench-", dir=parent)


def remove(path):
    """Remove a file or a folder, if it exists."""
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def start(commands, log):
    """Start commands joined by pipes. Messages, and the last one's output, go to log."""
    processes = []
    for i, command in enumerate(commands):
        source = processes[-1].stdout if processes else subprocess.DEVNULL
        sink = log if i == len(commands) - 1 else subprocess.PIPE
        processes.append(subprocess.Popen(command, stdin=source, stdout=sink, stderr=log))
        if i > 0:
            source.close()  # Else a writer would never learn that its reader has gone.
    return processes


def finish(process):
    """Wait for a process, and return the CPU seconds that it and its children used."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime


def run(stages):
    """Run a pipeline, given as a list of argument lists, and return its Sample."""
    if not LAUNCHER:
        raise Failure("GNU time is needed to measure memory (Debian package: time)")
    with scratch_folder() as folder, open(Path(folder, "log"), "a+", errors="replace") as log:
        reports = [Path(folder, f"peak{i}") for i in range(len(stages))]
        commands = [[LAUNCHER, "-f", "%M", "-o", report, *stage]
                    for report, stage in zip(reports, stages)]
        began = time.perf_counter()
        processes = start(commands, log)
        cpu = sum(map(finish, processes))
        wall = time.perf_counter() - began
        statuses = [process.returncode for process in processes]
        if any(statuses):
            log.seek(0)
            line = " | ".join(shlex.join(map(str, stage)) for stage in stages)
            raise Failure(f"exit status {statuses} from: {line}\n{log.read().rstrip()}")
        return Sample(wall, cpu, [1024 * int(report.read_text()) for report in reports])


@dataclass
class Trial:
    """A pipeline to be run several times. The output of its last run stays, to be checked."""

    stages: list
    output: Path  # The file or folder that it writes, or None.
    runs: int
    samples: list = field(default_factory=list)

    def run_once(self):
        """Clear away the old output, which is not timed, and take one more sample."""
        if self.output:
            remove(self.output)
        self.samples.append(run(self.stages))

    @property
    def wall(self):
        """The median wall time in seconds."""
        return statistics.median(sample.wall for sample in self.samples)

    @property
    def cpu(self):
        """The median CPU time of all stages together, in seconds."""
        return statistics.median(sample.cpu for sample in self.samples)

    @property
    def peak(self):
        """The most resident bytes that any stage had in any run."""
        return max(max(sample.peaks) for sample in self.samples)


def interleave(trials):
    """Take the samples that the trials still lack, in turns, so that noise falls on all alike.

    A trial with fewer runs has them spread evenly among those of the others.
    """
    turns = [((i + 0.5) / trial.runs, trial)
             for trial in trials for i in range(len(trial.samples), trial.runs)]
    for _, trial in sorted(turns, key=lambda turn: turn[0]):
        trial.run_once()
