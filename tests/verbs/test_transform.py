"""Transforms against matrices written out by hand."""

import unittest

import numpy as np

import harness
import solids

PART = solids.read_stl(harness.BRACKET)


class Transform(harness.TestCase):
    def moved(self, options):
        self.lamvox([f"transform -o out.stl {options}", harness.BRACKET])
        return solids.read_stl("out.stl")

    def test_right_angles_are_exact_and_x_comes_first(self):
        x, y, z = np.moveaxis(PART, -1, 0)
        for turn, expected in (("90,0,0", (x, -z, y)), ("0,90,0", (z, y, -x)),
                               ("0,0,-270", (-y, x, z)), ("90,0,90", (z, x, y))):
            self.assert_same(self.moved(f"--rotate {turn}"), np.stack(expected, -1))

    def test_any_angle(self):
        c, s = np.cos(np.radians(33)), np.sin(np.radians(33))
        self.assert_close(self.moved("--rotate 0,0,33"),
                          PART @ [[c, s, 0], [-s, c, 0], [0, 0, 1]], 0, 1e-5)

    def test_steps_apply_in_the_order_given(self):
        self.assert_close(self.moved("--translate 1,2,3 --scale 2"), (PART + (1, 2, 3)) * 2, 1e-6)
        self.assert_close(self.moved("--scale 2,3,4 --translate 1,2,3 --translate 1,0,0"),
                          PART * (2, 3, 4) + (2, 2, 3), 1e-6)

    def test_a_mirrored_part_faces_outward(self):
        for options, low in (("--mirror y", (0, -20, 0)), ("--scale -1", (-30, -20, -15))):
            mesh = self.moved(options)
            self.assert_close(solids.volume(mesh), solids.volume(PART))
            self.assert_same(mesh.min((0, 1)), low)

    def test_fit_and_drop_see_the_steps_before_them(self):
        mesh = self.moved("--rotate 20,30,40 --translate 0,0,7.3 --fit 100,100,10 --drop")
        self.assertEqual(mesh[..., 2].min(), 0)
        self.assert_close(mesh[..., 2].max(), 10, 1e-6)
        self.assert_close(self.moved("--fit 90,100,100"), PART * 3, 1e-6)

    def test_nonsense_is_refused(self):
        for options, pattern in (("--scale 1,0,1", "flatten"), ("--rotate 90", "RX,RY,RZ"),
                                 ("--scale 1e30 --scale 1e30", "grows past"),
                                 ("--fit 1,1,0", "above 0")):
            self.assert_refused([f"transform -o out.stl {options}", harness.BRACKET], pattern)


if __name__ == "__main__":
    unittest.main()
