#!/usr/bin/env python3
"""Fuzz the readers until each has had its processor time. A later run goes on from there."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import seeds

ROOT = Path(__file__).resolve().parents[2]
CFLAGS = ("-gline-tables-only -O1 -fno-omit-frame-pointer "
          "-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all")
LIBRARY = "base/*", "geom/*", "model/*", "format/*", "voxel/formula"  # All that readers need.
# The harness limits each input's processor time, so the clock need not.
OPTIONS = ["-max_len=8192", "-len_control=0", "-timeout=0", "-report_slow_units=1000000",
           "-rss_limit_mb=1024", "-malloc_limit_mb=256", "-print_final_stats=1", "-print_funcs=0",
           "-reload=0"]
SANITIZERS = {"ASAN_OPTIONS": "quarantine_size_mb=16:allocator_release_to_os_interval_ms=-1",
              "UBSAN_OPTIONS": "print_stacktrace=1"}
# Where a target's key words are, if not in the files that start with its name.
SOURCES = {"3mf": "3mf* slicer", "apt": "apt_read gcode_read_marks", "cli": "layer_interface*",
           "densities": "densit*", "gcode": "gcode_read*", "lvox": "lvox* ../model/printer",
           "profile": "profile ../model/printer", "stack": "stack_job_read stack_find manifest",
           "formula": "../voxel/formula", "wrappers": "format xml"}
NUMBERS = ["0", "-1", "1e308", "1e-320", "1e38", "nan", "inf", "65536", "1000000", "2147483648",
           "4294967295", "18446744073709551615"]


def build(folder):
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "Makefile").exists():
        subprocess.run([ROOT / "configure", "-q", "--without-isal", "--disable-on-demand",
                        "lam_cv_clones=no", "CPPFLAGS=-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION",
                        f"CC={os.environ.get('CLANG', 'clang')}", f"CFLAGS={CFLAGS}"],
                       cwd=folder, check=True)
    objects = " ".join(str(path.relative_to(ROOT).with_suffix(".o"))
                       for pattern in LIBRARY for path in (ROOT / "src").glob(pattern + ".c"))
    for goal in "builtin_profiles.inc", "tests/fuzz/lamvox-fuzz":
        subprocess.run(["make", "-s", f"-j{os.cpu_count()}", f"liblamvox_a_OBJECTS={objects}",
                        goal], cwd=folder, check=True)


def dictionary(target):
    """Return the short strings in a reader's source, and numbers at the edges of their types."""
    words = set(NUMBERS)
    for pattern in SOURCES.get(target, target.replace("-", "_") + "*").split():
        for path in (ROOT / "src/format").glob(pattern + ".[ch]"):
            for text in re.findall(r'(?<!#include )"((?:[^"\\\n]|\\.)*)"', path.read_text()):
                words.update(re.findall(r"(?:^|(?<=\|))[^|%\\\n]{2,32}(?=\||$)", text))
    return "".join(f'"{word}"\n' for word in sorted(words) if word.count(" ") < 3)


class Campaign:
    """One target's folder: its corpus, findings, latest log and running totals."""

    def __init__(self, folder, target):
        self.target, self.folder = target, folder / target
        self.totals = {"seconds": 0, "runs": 0, "edges": 0}
        if (self.folder / "totals.json").exists():
            self.totals = json.loads((self.folder / "totals.json").read_text())

    def sow(self, files):
        (self.folder / "corpus").mkdir(parents=True, exist_ok=True)
        (self.folder / "words").write_text(dictionary(self.target))
        for name, data in files.items():
            (self.folder / "corpus" / name).write_bytes(data)

    def findings(self):
        return [path for kind in ("crash", "leak", "oom") for path in self.folder.glob(f"{kind}-*")]

    def run(self, program, seconds):
        """Go on until the total is `seconds`, unless a finding waits to be mended."""
        left = seconds - int(self.totals["seconds"])
        if left <= 0 or self.findings():
            return
        with open(self.folder / "log", "w+", errors="replace") as log, \
                tempfile.TemporaryDirectory() as scratch:
            process = subprocess.Popen(
                ["sh", "-c", f'ulimit -St {left + 1} && exec "$@"', "lamvox-fuzz", program,
                 *OPTIONS, f"-dict={self.folder}/words", f"-artifact_prefix={self.folder}/",
                 self.folder / "corpus"], stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                env={**SANITIZERS, **os.environ, "LAMVOX_FUZZ": self.target, "TMPDIR": scratch})
            usage = os.wait4(process.pid, 0)[2]
            log.seek(0)
            text = log.read()
        self.totals["seconds"] += usage.ru_utime + usage.ru_stime
        self.totals["runs"] += sum(map(int, re.findall(r"executed_units: (\d+)", text)))
        self.totals["edges"] = int([self.totals["edges"], *re.findall(r" cov: (\d+)", text)][-1])
        (self.folder / "totals.json").write_text(json.dumps(self.totals))

    def __str__(self):
        return "{:14}{seconds:8.0f}{runs:12}{edges:8}  {}".format(
            self.target, " ".join(map(str, self.findings())), **self.totals)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help="[all]")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/fuzz", help="[build/fuzz]")
    parser.add_argument("--seconds", type=int, default=300, help="for each target [300]")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="[one a processor]")
    args = parser.parse_args()
    folder, files = args.folder.resolve(), seeds.make()
    if set(args.targets) - set(files):
        parser.error(f"the targets are {', '.join(sorted(files))}")
    build(folder)
    campaigns = [Campaign(folder / "runs", target) for target in args.targets or sorted(files)]

    def work(campaign):
        campaign.sow(files[campaign.target])
        for _ in range(3):  # A limit on processor time may strike a little early.
            campaign.run(folder / "tests/fuzz/lamvox-fuzz", args.seconds)
        print(campaign, flush=True)
        return not campaign.findings() and campaign.totals["seconds"] >= args.seconds

    print(f"{'target':14}{'seconds':>8}{'runs':>12}{'edges':>8}  findings")
    with ThreadPoolExecutor(args.jobs) as pool:
        return 0 if all(list(pool.map(work, campaigns))) else 1


if __name__ == "__main__":
    sys.exit(main())
