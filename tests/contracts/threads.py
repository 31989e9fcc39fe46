"""A few jobs for every verb, on four threads. `.ci/run threads` runs them under ThreadSanitizer.

They are small, but large enough to be shared out where the verb has threads. What they make is
judged by the other tests.
"""

import os
import shutil
import unittest
from pathlib import Path

import numpy as np

import harness
import scans
import solids
from dems import dem, hills

# Our threads are all joined, so there is nothing to wait a second for at every exit.
OPTIONS = "atexit_sleep_ms=0 " + os.environ.get("TSAN_OPTIONS", "")

JOBS = """
printers
info many.stl
check many.stl
check --intersections knot.stl
transform --rotate 10,20,30 many.stl -o turned.3mf
convert many.stl --to stl-ascii
repair many.stl
features bores.stl
orient --minimize height,form --tolerances bores.xml --search grid --step 45 bores.stl -o turned.stl
orient --search grid --step 60 ledge.stl -o turned.stl
orient --minimize height --map map.png ledge.stl -o turned.stl
view --size 160x120 knot.stl -o a.png

voxelize --resolution 400 many.stl
voxelize --resolution 128 bracket.stl -o part.lvox
support part.lvox -o held.lvox
info held.lvox
check held.lvox
view --size 160x120 held.lvox -o a.png
estimate --printer jet --voxel 0.5 bracket.stl
transform --scale 0.3 ledge.stl -o small.stl
estimate --printer fdm --layer 0.4 small.stl
analyze --min-wall 2 --min-gap 2 --min-hole-area 9 --min-drain 2 --voxel 1 bracket.stl -o a.lvox
combine --op subtract held.lvox part.lvox
resample --rotate 0,20,0 held.lvox
resample --voxel 1 part.lvox -o small.lvox
mix --material a:2-d --material b:d small.lvox
mix --material a:z --material b:9 --dither diffusion small.lvox
bitmap held.lvox -o layers
bitmap --to tiff --split held.lvox -o layers.zip
check layers
diff held.lvox layers.zip
diff --materials held.lvox small.lvox
convert held.lvox -o a.svx
convert a.svx -o a.nrrd
convert a.nrrd -o a.vox
convert part.lvox -o a.binvox

implicit x^2+y^2+z^2-81 --bounds -10,-10,-10,10,10,10 --resolution 48 -o ball.lvox
surface --passes 2 --simplify 0.1 ball.lvox
terrain --resolution 300 hills.dem
fem --resolution 64 --densities cantilever.csv cantilever.fem
convert scan -o scan.lvox
segment --otsu --median 1 --smooth 1 --close 1 --largest --fill-voids --keep-grey scan.lvox
resample --interpolate cubic --voxel 1.5 scan.lvox

slice --cusp 0.2 --max-layer 2 --offset 0.1 elbow.stl -o a.slc
slice --layer 1 small.lvox -o a.cli
skin --layer 4 fork.stl
voxelize --voxel 1 a.slc
slice --layer 1 bracket.stl -o flat.plan
raster --width 2 --angle optimal --perimeters 1 flat.plan -o paths.plan
raster --width 2 --angle pso --whole-part flat.plan
view --size 160x120 paths.plan -o a.png
gcode --printer fdm --to marlin paths.plan -o a.gcode
estimate --printer fdm a.gcode
diff --voxel 1 bracket.stl a.gcode
multiaxis --max-layer 2 ledge.stl -o turned.plan
check turned.plan
"""


class Threads(harness.TestCase):
    jobs = [line for line in JOBS.splitlines() if line]

    def test_every_verb_has_a_job(self):
        self.assertEqual({job.split()[0] for job in self.jobs}, set(self.verbs()))

    def test_no_job_has_a_race(self):
        shutil.copytree(harness.ROOT / "samples", ".", dirs_exist_ok=True)
        knot = solids.read_stl(harness.KNOT)
        solids.write_stl("many.stl", *(knot + (0, 0, 40 * n) for n in range(9)))
        Path("hills.dem").write_bytes(dem(hills(20, 20)))
        scans.save("scan", scans.scan(lambda x, y, z: 99 * np.sin(x / 3) * np.sin((y + z) / 4),
                                      [(0, n / 4, n) for n in range(32)], (32, 32)))
        for job in self.jobs:
            with self.subTest(job=job):
                process = self.start(f"{job} -q -j4", env={"TSAN_OPTIONS": OPTIONS})
                errors = process.communicate(timeout=harness.TIMEOUT)[1].decode()
                self.assertNotRegex(errors, harness.SANITIZER_REPORT, errors)
                self.assertIn(process.returncode, (0, 1), errors)  # 1 is an answer.


if __name__ == "__main__":
    unittest.main()
