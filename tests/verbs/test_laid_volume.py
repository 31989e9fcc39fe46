"""From a mesh to a program: what its beads hold must be the part's volume."""

import unittest

import numpy as np

import harness


class LaidVolume(harness.TestCase):
    def assert_lays(self, path, options=""):
        mesh = self.json(["info", path])
        x, y, z = np.subtract(mesh["max"], mesh["min"])
        self.pipe([f"slice --layer {z / 243}", path],
                  f"raster --angle 30 --width {min(np.sqrt(x * y) / 150, 0.4)} {options}",
                  "gcode --to linuxcnc -o part.ngc")
        self.assert_close(self.json("info part.ngc")["volume"], mesh["volume"], 0.05)

    def test_a_sample(self):
        self.assert_lays(harness.BRACKET, "--perimeters 1")

    def test_real_parts(self):
        for path in sorted(self.corpus("mesh/clean").glob("*.stl")):
            with self.subTest(path.name):
                self.assert_lays(path)


if __name__ == "__main__":
    unittest.main()
