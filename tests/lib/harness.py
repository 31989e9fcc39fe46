"""What all command tests share: a fresh working folder, and runs of the program that are checked.

A *command* is what follows "lamvox": a string, split as a shell would split it, or a list of such a
string and further words that are taken as they are. In those, a tuple stands for its items joined
by commas:

    self.lamvox("info part.stl")
    self.lamvox(["voxelize part.stl --voxel", (1, 1, 0.5), "-o", path])
"""

import contextlib
import json
import os
import shlex
import shutil
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import lvox

ROOT = Path(__file__).resolve().parents[2]
LAMVOX = Path(os.environ.get("LAMVOX") or ROOT / "build/lamvox").resolve()
CORPUS = Path(os.environ["LAMVOX_CORPUS"]).resolve() if os.environ.get("LAMVOX_CORPUS") else None
BRACKET = ROOT / "samples/bracket.stl"
KNOT = ROOT / "samples/knot.stl"

TIMEOUT = 120  # Seconds. It only ends a hang.
SANITIZER_REPORT = r"[A-Za-z]+Sanitizer|runtime error:"


def words(command):
    """Return the whole argument list of a command."""
    first, *rest = [command] if isinstance(command, str) else command
    rest = [",".join(map(str, word)) if isinstance(word, tuple) else str(word) for word in rest]
    return [str(LAMVOX), *shlex.split(first), *rest]


def snapshot(folder="."):
    """Return all that is under a folder, hidden or not: bytes by path, and None for a folder."""
    return {str(path.relative_to(folder)): path.read_bytes() if path.is_file() else None
            for path in sorted(Path(folder).rglob("*"))}


def strict_json(data):
    """Parse JSON, refusing bad UTF-8 and the non-numbers that Python would let through."""
    def refuse(word):
        raise ValueError(f"{word} is not JSON")
    return json.loads(data.decode(), parse_constant=refuse)


@dataclass
class Result:
    """How a run ended. A negative status is the signal that ended it."""

    status: int
    out: bytes
    err: str

    @property
    def text(self):
        """Standard output, which must be UTF-8."""
        return self.out.decode()


class TestCase(unittest.TestCase):
    """Each test starts in an empty folder of its own, so plain file names will do."""

    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="lamvox-test-")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    # Running the program

    def start(self, command, env=None, **options):
        """Start a command, with pipes unless Popen's options say otherwise. See `finish`."""
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(words(command), env={**os.environ, **(env or {})},
                                   **{**streams, **options})
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, data=None, status=0, says=None):
        """Feed a process `data`, wait for it, and return its Result.

        It must end with `status`, and its messages must match the pattern `says`: none are allowed
        without one, and any with "". A sanitizer's report always fails the test.
        """
        out, err = process.communicate(data, timeout=TIMEOUT)
        result = Result(process.returncode, out or b"", (err or b"").decode(errors="replace"))
        story = f"from: {shlex.join(process.args)}\n{result.err}"
        self.assertNotRegex(result.err, SANITIZER_REPORT, story)
        self.assertEqual(result.status, status, f"is the status {story}")
        if says is None:
            self.assertFalse(result.err, f"an unexpected message {story}")
        elif says:
            self.assertRegex(result.err, says)
        return result

    def lamvox(self, command, data=None, status=0, says=None, **options):
        """Run a command with `data` piped in, and return its Result. See `start` and `finish`."""
        return self.finish(self.start(command, **options), data, status, says)

    def pipe(self, *commands, status=0, says=None):
        """Run commands side by side in a pipe, and return the Result of the last.

        `status` and `says` are for the last stage, or are lists with an item for each stage.
        """
        def by_stage(value, usual):
            return value if isinstance(value, list) else [usual] * (len(commands) - 1) + [value]

        stages = [self.start(commands[0], stdin=subprocess.DEVNULL)]
        for command in commands[1:]:
            before = stages[-1]
            stages.append(self.start(command, stdin=before.stdout))
            before.stdout.close()
            before.stdout = None
        checks = list(zip(stages, by_stage(status, 0), by_stage(says, None)))
        return [self.finish(stage, None, *wanted) for stage, *wanted in reversed(checks)][0]

    def json(self, command, data=None, **options):
        """Run a command with --json, and return what it prints."""
        command = [command] if isinstance(command, str) else command
        return strict_json(self.lamvox([*command, "--json"], data, **options).out)

    def voxels(self, command, data=None, **options):
        """Run a command, and return the lvox.Voxels that it prints."""
        return lvox.decode(self.lamvox(command, data, **options).out)

    def verbs(self):
        """Return the verbs that --help lists."""
        listing = self.lamvox("--help").text.partition("\nExample:\n")[0]
        self.assertIn("\n  voxelize ", listing)
        return [line.split()[0] for line in listing.splitlines() if line.startswith("  ")]

    def options(self, verb):
        """Return the options in a verb's --help: the letter or "", by long name."""
        listing = self.lamvox([verb, "--help"]).text.partition("\nOptions:\n")[2]
        lines = [line for line in listing.partition("\n\n")[0].splitlines() if "-" in line[:7]]
        self.assertTrue(lines)
        return {line[8:].split()[0]: line[3].strip() for line in lines}

    # Assertions

    @contextlib.contextmanager
    def assert_nothing_written(self):
        """The working folder is the same after the block as before it."""
        before = snapshot()
        yield
        after = snapshot()
        self.assertEqual(list(after), list(before))
        self.assertEqual([name for name in before if before[name] != after[name]], [])

    def assert_refused(self, command, pattern, data=None, **options):
        """A command ends in trouble, with a message that matches, and leaves no file changed."""
        with self.assert_nothing_written():
            result = self.lamvox(command, data, status=2, says=pattern, **options)
        self.assertRegex(result.err, r"^lamvox( [a-z]+)?: ")
        return result

    def assert_same(self, actual, expected):
        """Two arrays have the same shape and the same items."""
        actual, expected = np.asarray(actual), np.asarray(expected)
        self.assertEqual(actual.shape, expected.shape)
        if not np.array_equal(actual, expected):
            wrong = np.argwhere(actual != expected)
            first = tuple(wrong[0].tolist())
            self.fail(f"{len(wrong)} of {actual.size} items differ; at {first} there is "
                      f"{actual[first]} and not {expected[first]}")

    def assert_close(self, actual, expected, relative=1e-9, absolute=0):
        """Two numbers, or arrays of them, are nearly equal."""
        np.testing.assert_allclose(actual, expected, relative, absolute, equal_nan=False)

    # What may be absent

    def corpus(self, path):
        """Return a path in the corpus of real parts, or skip the test if there is no corpus."""
        if not CORPUS:
            self.skipTest("LAMVOX_CORPUS is not set")
        self.assertTrue((CORPUS / path).exists(), f"{CORPUS} has no {path}")
        return CORPUS / path

    def outside(self, program, *args, **options):
        """Return what another program prints. It must succeed; if it is absent, skip the test."""
        if not shutil.which(program):
            self.skipTest(f"{program} is not installed")
        done = subprocess.run([program, *map(str, args)], capture_output=True, text=True,
                              timeout=TIMEOUT, check=False, **options)
        self.assertEqual(done.returncode, 0, f"{program}: {done.stdout}{done.stderr}")
        return done.stdout
