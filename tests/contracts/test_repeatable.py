"""The same input gives the same bytes, whatever the threads, the way in or the locale."""

import gzip
import os
import unittest
from pathlib import Path

import harness
import solids

GRID = "--voxel 0.3,0.6,0.4"


class Repeatable(harness.TestCase):
    def job(self, folder, options="", **popen):
        """Run every stage on a part, and return all that they write."""
        os.mkdir(folder)
        for command in (f"voxelize {GRID} ../part.stl -o a.lvox", "info ../part.stl --json -o mesh",
                        "support a.lvox -o b.lvox --report report", "info b.lvox -o voxels",
                        "bitmap b.lvox -o layers"):
            self.lamvox(f"{command} {options}", cwd=folder, **popen)
        return harness.snapshot(folder)

    def assert_same_files(self, actual, expected):
        self.assertEqual([name for name in {*actual, *expected}
                          if actual.get(name) != expected.get(name)], [])

    def test_any_number_of_threads(self):
        knot = solids.read_stl(harness.KNOT)
        copies = 1 + 150000 // len(knot)  # Enough for the mesh to be shared out too.
        solids.write_stl("part.stl", *(knot / 8 + (n % 3 * 7, n % 2, n) for n in range(copies)))
        expected = self.job("one", "-j 1")
        for threads in (2, 3, 16):
            with self.subTest(threads=threads):
                self.assert_same_files(self.job(f"j{threads}", f"-j {threads}"), expected)

    def test_any_locale(self):
        Path("part.stl").write_text(solids.ascii_stl(solids.sphere(2.5)))
        expected = self.job("plain", env={"LC_ALL": "C"})
        if not Path("/usr/share/i18n/locales/de_DE").exists():
            self.skipTest("the sources of the locales are not installed")
        self.outside("localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./de_DE")
        german = {**os.environ, "LC_ALL": "de_DE", "LOCPATH": os.getcwd()}
        self.assertEqual(self.outside("locale", "decimal_point", env=german), ",\n")
        self.assert_same_files(self.job("german", env=german), expected)

    def test_a_file_a_pipe_and_gzip(self):
        mesh = solids.sphere(9, sides=48)
        binary, text = solids.binary_stl(mesh), solids.ascii_stl(mesh).encode()
        command = f"voxelize --no-history {GRID}"
        stream = self.lamvox(command, binary).out
        for form, plain in {"binary": binary, "ascii": text, "lvox": stream}.items():
            members = gzip.compress(plain[:99], 1) + gzip.compress(plain[99:], 1)
            for packing, data in enumerate([plain, gzip.compress(plain, 1), members]):
                with self.subTest(form=form, packing=packing):
                    Path("input").write_bytes(data)
                    self.assertEqual(self.lamvox(f"{command} input").out, stream)
                    self.assertEqual(self.lamvox(f"{command} -", data).out, stream)
                    with open("input", "rb") as file:
                        self.assertEqual(self.lamvox(command, stdin=file).out, stream)

    def test_one_stage_or_a_pipe(self):
        self.lamvox([f"bitmap {GRID} -o direct", harness.BRACKET])
        self.pipe([f"voxelize {GRID}", harness.BRACKET], "bitmap -o piped")
        self.assert_same_files(harness.snapshot("direct"), harness.snapshot("piped"))


if __name__ == "__main__":
    unittest.main()
