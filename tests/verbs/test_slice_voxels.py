"""Slices of voxels: against the voxels themselves, and against closed forms."""

import unittest

import numpy as np

import harness
import lvox
from slicefiles import area, read_slc

MATERIALS = [lvox.Material("resin", "#f0f0f0", "model"), lvox.Material("wax", "#f2a33c", "support")]
PITCH, ORIGIN = (0.5, 0.25, 0.1), (-3, 7, 2.3)


def stream(values):
    return lvox.encode(lvox.Voxels(values, PITCH, ORIGIN, MATERIALS))


def ball(sign=1, leveled=True):
    """Return grey voxels of the depth in a ball of radius 5 round the origin."""
    places = (np.indices((24, 24, 24)) - 11.5) * 0.5
    depth = 5 - np.sqrt((places**2).sum(axis=0))
    grey = {"scale": sign / 4000, "offset": -8 * sign, **({"level": 0} if leveled else {})}
    values = np.round((depth - grey["offset"]) / grey["scale"])
    return lvox.encode(lvox.Voxels(values, (0.5,) * 3, (-6,) * 3, grey=grey))


class Materials(harness.TestCase):
    values = np.random.default_rng(3).choice(3, (12, 14, 15), p=(0.3, 0.5, 0.2))

    def round_trip(self, options, values):
        merges = 1 in values and 2 in values and "--material" not in options
        slices = self.lamvox(f"slice {options}", stream(values),
                             says="support is sliced" if merges else None).out
        self.lamvox("check", slices)
        top = tuple(np.add(ORIGIN, np.multiply(PITCH, values.shape[::-1])))
        voxels = self.voxels(["voxelize --voxel", PITCH, "--bounds", ORIGIN + top], slices)
        return read_slc(slices), voxels

    def test_noise_comes_back_as_it_was(self):
        for options, wanted, role in [("", self.values > 0, "model"),
                                      ("--material resin", self.values == 1, "model"),
                                      ("--material wax", self.values == 2, "support")]:
            voxels = self.round_trip(f"--layer 0.1 {options}", self.values)[1]
            self.assert_same(voxels.values, wanted)
            self.assertEqual(voxels.materials[0].role, role)

    def test_support_alone_is_marked(self):
        self.assertIn("SUPPORT", self.round_trip("--layer 0.1", self.values & 2)[0].header)

    def test_inside_and_outside_hold_against_the_voxels(self):
        for how, rule in ("inside", np.all), ("outside", np.any):
            slices, voxels = self.round_trip(f"--layer 0.3 --contain {how}", self.values)
            wanted = rule(self.values.reshape(4, 3, 14, 15) > 0, axis=1).repeat(3, axis=0)
            self.assert_same(voxels.values, wanted)
            self.assert_close(slices.volume, wanted.sum() * np.prod(PITCH), 1e-3)

    def test_a_box_has_its_corners(self):
        for layer in self.round_trip("--layer 0.1", np.ones((3, 8, 6), int))[0].layers:
            self.assertEqual([(len(ring), area(ring)) for ring in layer.contours], [(4, 6)])


class Grey(harness.TestCase):
    def test_a_ball_is_found_between_the_voxels(self):
        for how, sign in ("nominal", 1), ("nominal", -1), ("inside", 1), ("outside", 1):
            slices = read_slc(self.lamvox(f"slice --layer 0.35 --contain {how}", ball(sign)).out)
            layers = [layer for layer in slices.layers if max(-layer.bottom, layer.top) < 4.5]
            self.assertGreater(len(layers), 20)
            for layer in layers:
                ends = np.array([layer.bottom, layer.top])
                z = {"nominal": ends.mean(), "inside": abs(ends).max(),
                     "outside": np.clip(0, *ends)}[how]
                (ring,) = layer.contours
                self.assert_close(np.sqrt((ring**2).sum(axis=1) + z**2), 5, absolute=0.015)

    def test_a_level_is_needed(self):
        self.assert_refused("slice -o x.slc", "no level", ball(leveled=False))


if __name__ == "__main__":
    unittest.main()
