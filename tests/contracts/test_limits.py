"""Under a cap of 1 GB on memory, what is past a limit is refused, and what is within it works."""

import os
import shutil
import unittest
from pathlib import Path

import numpy as np

import harness
import limits
import lvox
from limits import on

# A sanitizer reserves terabytes of address space.
SANITIZED = any(mark in harness.LAMVOX.read_bytes() for mark in (b"__asan_init", b"__tsan_init"))
THREADS = "Threads; more count as this many"


class Capped(harness.TestCase):
    def start(self, command, env=None, **options):
        cap = None if SANITIZED else limits.cap_memory
        return super().start(command, env, preexec_fn=cap, **options)


class Past(Capped):
    """Has a test for each of limits.CASES."""

    def check(self, case):
        commands = case.make()
        self.assertTrue(commands)
        before = sorted(os.listdir())  # Some of the files are too large for a snapshot.
        for command in commands[:1] if case.once else commands:
            with self.subTest(command[:80]):
                result = self.lamvox(f"{command} -o out", status=2, says=case.says)
                self.assertEqual((result.out, sorted(os.listdir())), (b"", before))

    def test_every_row_has_a_case(self):
        self.assertCountEqual(limits.stated_rows(harness.ROOT / "man/lamvox.1"),
                              {case.row for case in limits.CASES} | {THREADS})

    def test_every_verb_that_reads_a_part_is_tried(self):
        tried = {command.split()[0]
                 for command in limits.MESH + limits.VOXELS + limits.SLICES + limits.TERRAIN}
        self.assertCountEqual(self.verbs(), tried | {"fem", "implicit", "printers"})


# The heavy cases take seconds, and run in the benchmark.
for each in filter(lambda case: not case.heavy, limits.CASES):
    setattr(Past, f"test_{each.name}", lambda self, case=each: self.check(case))


class Within(Capped):
    def test_at_the_limits(self):
        cube = limits.cube()
        lvox.write("rod.lvox", np.ones((1, 1, 2001), "u1"))
        lvox.write("full.lvox", lvox.Voxels(np.ones((1, 1, 1), "u1"),
                                            materials=lvox.some_materials(255)))
        deep = Path("disc", *"d" * 16)
        deep.mkdir(parents=True)
        (deep / "IM").write_bytes(limits.scan())
        os.symlink("..", "disc/d/loop")
        for command in [
            f"voxelize {cube} --voxel 1e-6,1,1",
            f"voxelize {cube} --resolution 21544 --layers 0:1",
            f"voxelize {cube} --voxel 1.58116e-5,1.58116e-5,1",
            f"voxelize {cube} --voxel 9.4e-10 --bounds 0,0,0,1e-8,1e-8,1e-8",
            f"voxelize {cube} --voxel 1 --material {'n' * 255}",
            f"bitmap {cube} --voxel 1 --prefix {'p' * 199} -o layers",
            f"transform {cube}" + " --drop" * 64,
            f"view {cube} --to png --size 4096x16",
            f"support {cube} --voxel 1,1,0.0005 --coat 1",
            "diff rod.lvox rod.lvox --tolerance 2000",
            "diff full.lvox full.lvox --tolerance 10000",
            "info disc",
            *on(["info {0}"], "deep.3mf", limits.nest(*[1] * 99)),
        ]:
            with self.subTest(command[:80]):
                self.lamvox(command, says="")

    def test_threads_past_the_limit(self):
        command = ["voxelize --resolution 300", harness.KNOT]
        self.assertEqual(self.lamvox([*command, "-j", 257]).out,
                         self.lamvox([*command, "-j", 1]).out)

    def test_ordinary_jobs_on_many_threads(self):
        """Each thread reserves a stack and a heap, which must leave room for the work."""
        shutil.copy(harness.BRACKET, "part.stl")
        for command in ["view part.stl --to png --size 640x480",
                        "estimate part.stl --printer fdm",
                        "implicit x*x+y*y+z*z-1 --bounds -1,-1,-1,1,1,1 --resolution 100",
                        "support part.stl --resolution 128 --coat 1",
                        "bitmap part.stl --resolution 256 -o -"]:
            with self.subTest(command):
                self.assertEqual(self.lamvox(f"{command} -j 64").out, self.lamvox(command).out)


if __name__ == "__main__":
    unittest.main()
