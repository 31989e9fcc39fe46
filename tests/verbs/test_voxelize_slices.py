"""Slices and plans as voxels: against meshes of the same shape, and against brute force."""

import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import plans
import solids
from slicefiles import square, write_slc

SUPPORT = "-SLCVER 2.0 -UNIT MM -TYPE SUPPORT"


def centres(voxels):
    """Return the (x, y, z) of every voxel, indexed [z, y, x]."""
    index = np.moveaxis(np.indices(voxels.values.shape), 0, -1)[..., ::-1]
    return np.array(voxels.origin) + (index + 0.5) * voxels.pitch


def star(rng, radius, count=9):
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * 2 * np.pi / count
    return (radius * rng.uniform(0.5, 1, count) * [np.cos(angles), np.sin(angles)]).T


class Level(harness.TestCase):
    def assert_like_mesh(self, options, slices, mesh):
        ours = self.voxels(f"voxelize {options}", slices)
        theirs = self.voxels(f"voxelize {options}", solids.binary_stl(mesh))
        self.assert_close(ours.origin, theirs.origin, absolute=1e-12)
        self.assert_same(ours.values, theirs.values)

    def test_a_box_gives_its_own_voxels(self):
        for heights in ([1], np.arange(1, 3.95, 0.1)):
            slices = write_slc([(z, [square(6, -1.5, 0.3)]) for z in heights], top=4)
            for options in ("--voxel 0.2", "--voxel 0.4,0.8,1.2", "--dpi 100,50 --layer 0.03",
                            "--resolution 31", "--voxel 1 --bounds -2,-1,0.5,6,3,6.5"):
                self.assert_like_mesh(options, slices, solids.box((-1.5, 0.3, 1), (4.5, 6.3, 4)))

    def test_centres_on_slanted_edges_fall_as_for_a_mesh(self):
        rng = np.random.default_rng(2)
        for _ in range(8):
            ring = np.round(star(rng, 12, 3) * 2) * 0.75
            low, high = (np.c_[ring, np.full(3, z)] for z in (0, 3))
            walls = [[low[i - 1], low[i], high[i]] for i in range(3)]
            walls += [[low[i - 1], high[i], high[i - 1]] for i in range(3)]
            self.assert_like_mesh("--voxel 0.3 --bounds -9.15,-9.15,0,9,9,0.6",
                                  write_slc([(0, [ring])], top=3),
                                  np.array([low[::-1], high, *walls]))

    def test_slices_at_the_pitch_give_the_voxels_of_their_mesh(self):
        theirs = self.voxels(["voxelize --voxel 0.5", harness.KNOT])
        bounds = (*theirs.origin, *(theirs.origin + np.multiply(theirs.values.shape[::-1], 0.5)))
        ours = self.pipe(["slice --layer 0.5", harness.KNOT],
                         ["voxelize --voxel 0.5 --bounds", bounds]).out
        # Rounding the contours to floats may move them past a centre or two.
        self.assertLessEqual((lvox.decode(ours).values != theirs.values).sum(), 2)

    def test_fill_rules(self):
        slices = write_slc([(0, [square(4), square(4, 2, 2), square(1, 0.5, 0.5)[::-1]])], top=1)
        for rule, area in ("nonzero", 27), ("evenodd", 23):
            voxels = self.voxels(f"voxelize --voxel 0.5 --fill {rule}", slices)
            self.assertEqual(voxels.values.sum() / 8, area)

    def test_rounding_leaves_no_seam_but_a_gap_stays(self):
        def filled(shortfall):
            layers = [plans.Layer((0, 0, top), 1 - shortfall, [square(2)]) for top in range(1, 9)]
            command = "voxelize --voxel 1 --bounds 0,0,0.5,2,2,7.5"
            return self.voxels(command, plans.write(layers), says="").values.sum()
        self.assertEqual(filled(1e-6), 28)
        self.assertEqual(filled(0.01), 0)

    def test_other_tools_take_slices(self):
        slices = write_slc([(0, [square(2)]), (3, [square(4)])], top=4)
        self.assertEqual((self.voxels("support --voxel 0.5", slices).values == 2).sum() / 8, 36)
        self.assertTrue(self.json("analyze --voxel 0.5", slices)["ok"])
        estimate = self.json("estimate --printer jet --dpi 254 --layer 0.1", slices)
        self.assert_close(estimate["materials"][0]["volume"], 28)
        self.lamvox("bitmap --voxel 0.5 -o out", slices)
        self.assertEqual(len(list(Path("out").glob("*.png"))), 8)

    def test_a_plans_printer_gives_the_pitch(self):
        plan = self.lamvox("convert --printer jet --to plan", write_slc([(0, [square(1)])], 1)).out
        self.assert_close(self.voxels("voxelize", plan).pitch, (25.4 / 600, 25.4 / 300, 0.03))
        self.assert_close(self.voxels("voxelize --voxel 0.5", plan).pitch, (0.5, 0.5, 0.5))
        self.assertIn(b"jet", self.lamvox("voxelize --no-history --voxel 0.5", plan).out)

    def test_empty_slices_are_refused(self):
        self.assert_refused("voxelize -o x.lvox", "no layer has a contour", write_slc([(0, [])], 1))


class Several(harness.TestCase):
    def setUp(self):
        super().setUp()
        Path("part.slc").write_bytes(write_slc([(20, [square(4)])], top=40))
        Path("prop.slc").write_bytes(write_slc([(0, [square(2)])], top=20, header=SUPPORT))
        Path("pin.stl").write_bytes(solids.binary_stl(solids.box((3, 0, 30), (6, 1, 31))))

    def test_each_file_is_a_material_and_the_later_wins(self):
        voxels = self.voxels("voxelize --voxel 1 part.slc pin.stl prop.slc")
        self.assertEqual([(m.name, m.role) for m in voxels.materials],
                         [("part", "model"), ("pin", "model"), ("prop", "support")])
        expected = np.zeros((40, 4, 6))
        expected[20:, :, :4], expected[30, 0, 3:], expected[:20, :2, :2] = 1, 2, 3
        self.assert_same(voxels.values, expected)

    def test_names(self):
        voxels = self.voxels("voxelize --voxel 1 pin.stl prop.slc part.slc "
                             "--material a --material b=#010203 --material a")
        self.assertEqual([(m.name, m.role) for m in voxels.materials],
                         [("a", "model"), ("b", "support")])
        self.assertEqual(np.bincount(voxels.values.ravel())[1:].tolist(), [322, 80])

    def test_a_file_that_gives_nothing_is_named(self):
        self.lamvox("voxelize --voxel 1 --bounds 0,0,0,4,4,9 part.slc prop.slc",
                    says="^[^\n]*part.slc: no voxel is filled[^\n]*\n$")


class Tilted(harness.TestCase):
    def test_random_wedges_against_brute_force(self):
        rng = np.random.default_rng(5)
        for case in range(12):
            layers = []
            for _ in range(4):
                axes = np.linalg.qr(rng.normal(size=(3, 3)))[0]
                if case % 2:
                    axes = rng.permutation(np.eye(3)) * rng.choice([-1, 1], 3)
                layers.append(plans.Layer(rng.uniform(-3, 3, 3), rng.uniform(1, 3),
                                          [star(rng, 6), star(rng, 2)[::-1]], axes[0], axes[1],
                                          rng.uniform(-0.1, 0.1, 2) * (case % 4 < 2)))
            voxels = self.voxels("voxelize --voxel 0.4,0.5,0.3 --bounds -6,-5,-7,5,7,6",
                                 plans.write(layers))
            # Against seams, a layer reaches deeper by a millionth of its largest coordinate.
            least, most = (np.any([layer.holds(centres(voxels), deeper) for layer in layers], 0)
                           for deeper in (0, 1e-5))
            self.assert_same(voxels.values, least | (most & (voxels.values == 1)))

    def test_centres_between_tilted_layers_are_filled(self):
        normal = np.array([1, 0, 1]) / np.sqrt(2)
        layers = [plans.Layer((0, 0, k), 0.707106, [square(40, -20, -20)], normal, (0, 1, 0))
                  for k in range(-2, 12)]
        voxels = self.voxels("voxelize --voxel 0.5 --bounds 0,0,0,4,4,4", plans.write(layers))
        self.assertTrue(voxels.values.all())


if __name__ == "__main__":
    unittest.main()
