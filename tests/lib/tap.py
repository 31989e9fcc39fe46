"""Runs one unittest file, and prints its results in the Test Anything Protocol.

Usage: tap.py FILE
"""

import importlib
import sys
import unittest
from pathlib import Path


class TapResult(unittest.TestResult):
    """Prints one line for each test method, however many subtests it has."""

    def __init__(self):
        super().__init__()
        self.printed = 0

    def report(self, test):
        """Print and forget what has been gathered since the last report."""
        faults = self.errors + self.failures
        verdict = "not ok" if faults or self.unexpectedSuccesses else "ok"
        note = ""
        if self.expectedFailures and not faults:
            verdict, note = "not ok", " # TODO a known fault"
        elif self.skipped and not faults:
            note = f" # SKIP {self.skipped[0][1]}"
        self.printed += 1
        print(f"{verdict} {self.printed} - {test.id().partition('.')[2]}{note}")
        for where, trace in faults:
            print("\n".join(f"# {line}" for line in f"{where}\n{trace}".splitlines()))
        sys.stdout.flush()
        for gathered in (self.errors, self.failures, self.skipped, self.expectedFailures,
                         self.unexpectedSuccesses):
            gathered.clear()

    def stopTest(self, test):
        super().stopTest(test)
        self.report(test)

    def addError(self, test, err):
        super().addError(test, err)
        if not isinstance(test, unittest.TestCase):  # The set-up of a class or a module.
            self.report(test)

    def addSkip(self, test, reason):
        super().addSkip(test, reason)
        if not isinstance(test, unittest.TestCase):
            self.report(test)


def main(path):
    """Run the tests of a file. A file that has none is a mistake."""
    sys.path.insert(0, str(path.parent))
    sys.stdout.reconfigure(errors="backslashreplace")
    result = TapResult()
    unittest.defaultTestLoader.loadTestsFromModule(importlib.import_module(path.stem)).run(result)
    print(f"1..{result.printed}" if result.printed else "Bail out! The file has no tests.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
