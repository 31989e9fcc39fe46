"""Every reader on files that are cut short or changed, and on those that fuzzing has found.

The harness in tests/fuzz does the reading. It aborts at a refusal that names no file, and at a
result that breaks the rules of its kind.
"""

import subprocess
import sys
import unittest
from pathlib import Path

import harness

FUZZ = harness.ROOT / "tests/fuzz"
REPLAY = harness.LAMVOX.parent / "tests/fuzz/replay"
sys.path.insert(0, str(FUZZ))

import seeds  # noqa: E402

# Seeds whose every cut is refused, unless it loses nothing. Of a bundle, the last file is cut.
TELLING = {
    "3mf": "plain", "amf": "plain", "apt": "plain", "binvox": "ours", "bmp": "1 RGB rle4",
    "bulk": "free", "cli": "binary ascii", "dem": "lines", "densities": "", "formula": "",
    "dicom": "implicit explicit big deflated rle bare", "gcode": "gm linuxcnc marlin",
    "lvox": "materials grey packed", "nrrd": "grey raw ascii", "obj": "ours", "plan": "frozen",
    "ply": "ours ascii", "png-tiff": "png-P png-interlaced tiff-L tiff-RGB", "profile": "frozen",
    "slc": "ours table", "slc-stratasys": "ours", "stack": "manifest", "stl": "binary",
    "stl-ascii": "plain", "svx": "X", "tolerances": "frozen", "vox": "plain two scene",
    "wrappers": "gzip gzip-lvox members amf gzip-amf stack utf-16"}

# Seeds with no mark at their end, so that some cuts are sound files.
UNTELLING = {"bulk": "tabs", "cli": "short", "densities": "sheet restart", "formula": "choice",
             "obj": "polygon", "stack": "connex", "wrappers": "tar-gnu tar-pax"}

# What must become of each file in tests/fuzz/found.
FOUND = {
    "gcode/open-comment": r"refused .* line 2: a comment lacks its '\)'",
    "gcode/limit-without-value": "read ",
    "lvox/endless-scale": "refused .* values that are too large",
    "nrrd/endless-span": "refused .* span too much or too little",
    "nrrd/vanishing-span": "refused .* span too much or too little",
    "png-tiff/fax-lacks-rows": "refused .* cut short or damaged",
    "png-tiff/fax-lacks-columns": "refused .* cut short or damaged",
    "png-tiff/vast-interlaced": "refused .* cut short",
}


def each(table):
    return [(target, name) for target, names in table.items() for name in names.split()]


class Damage(harness.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.seeds = seeds.make()

    def replay(self, *args):
        done = subprocess.run([REPLAY, *args], capture_output=True, text=True, errors="replace",
                              timeout=harness.TIMEOUT, check=False)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.split("\n")[:-1]

    def outcomes(self, mode, target, name):
        Path("seed").write_bytes(self.seeds[target][name])
        return self.replay(mode, target, "seed")

    def losses(self, target, name):
        """Return the lengths at which a cut seed is accepted, and gives something else."""
        *cuts, whole = self.outcomes("cuts", target, name)
        self.assertEqual(len(cuts), len(self.seeds[target][name]))
        self.assertRegex(whole, "^(read|warned) ")
        return [size for size, line in enumerate(cuts)
                if not line.startswith("refused ") and line.split()[1] != whole.split()[1]]

    def test_every_target_has_seeds_and_is_cut(self):
        targets = set(self.replay("list"))
        self.assertEqual(set(self.seeds), targets)
        self.assertEqual({target for target, _ in each(TELLING) + each(UNTELLING)}, targets)

    def test_every_seed_is_read_in_every_way(self):
        for target, files in self.seeds.items():
            for name in files:
                with self.subTest(target=target, name=name):
                    lines = self.outcomes("read", target, name)
                    self.assertRegex(lines[0], "^(read|warned) ")
                    self.assertEqual(lines[0::2], lines[1::2], "a file and a pipe differ")

    def test_a_cut_that_loses_anything_is_refused(self):
        for target, name in each(TELLING):
            with self.subTest(target=target, name=name):
                self.assertEqual(self.losses(target, name), [])

    def test_a_cut_that_cannot_be_told_does_no_harm(self):
        for target, name in each(UNTELLING):
            with self.subTest(target=target, name=name):
                self.assertTrue(self.losses(target, name), "this seed belongs in TELLING")

    def test_every_changed_byte_of_an_lvox_is_refused(self):
        lines = self.outcomes("changes", "lvox", "materials")
        self.assertEqual({line.split()[0] for line in lines}, {"refused"})

    def test_changed_bytes_of_files_without_checksums_do_no_harm(self):
        for target, name in each({"stl": "binary", "stl-ascii": "plain", "profile": "frozen",
                                  "dicom": "bare deflated rle"}):
            with self.subTest(target=target, name=name):
                verdicts = {line.split()[0] for line in self.outcomes("changes", target, name)}
                self.assertGreater(verdicts, {"read"})

    def test_what_fuzzing_has_found(self):
        found = FUZZ / "found"
        self.assertEqual({str(path.relative_to(found)) for path in found.glob("*/*")}, set(FOUND))
        for name, pattern in FOUND.items():
            with self.subTest(name=name):
                lines = self.replay("read", name.partition("/")[0], found / name)
                self.assertRegex(lines[0], f"^{pattern}")
                self.assertRegex(lines[1], f"^{pattern}")


if __name__ == "__main__":
    unittest.main()
