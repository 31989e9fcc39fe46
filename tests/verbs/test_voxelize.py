"""lamvox voxelize: the grid, and which voxels are filled. tests/unit has many more meshes."""

import itertools
import unittest
from pathlib import Path

import numpy as np

import harness
import solids

BRICK = solids.binary_stl(solids.box((1, 2, 3), (9, 6, 5)))


class Filling(harness.TestCase):
    def test_a_cube_of_n_pitches_has_n_cubed_voxels(self):
        for n, pitch, low in [(1, 1, 0), (100, 0.1, 0), (100, 0.1, -3.33), (7, 0.3, 1234.567),
                              (333, 0.03, 0.015), (50, 25.4 / 600, -250)]:
            with self.subTest(n=n, pitch=pitch, low=low):
                solids.write_stl("cube.stl", solids.box([low] * 3, [low + n * pitch] * 3))
                voxels = self.lamvox(f"voxelize --voxel {pitch} cube.stl",
                                     says="--units" if n < 8 else None)
                info = self.json("info", voxels.out)
                self.assertEqual((info["size"], info["materials"][0]["voxels"]), ([n] * 3, n ** 3))

    def test_random_closed_meshes_equal_brute_force(self):
        pitches = [(2, 2, 2), (2, 4, 2), (4, 2, 8)]
        cases = itertools.product(pitches, ("nonzero", "evenodd"), ([], [(-5, -3, -7, 11, 9, 9)]))
        for seed, (pitch, fill, bounds) in enumerate(list(cases) * 2):
            with self.subTest(seed=seed):
                rng = np.random.default_rng(seed)
                mesh = solids.join(*(solids.random_closed(rng, -12, 12) for _ in range(2)))
                voxels = self.voxels([f"voxelize --fill {fill} --voxel", pitch,
                                      *["--bounds"] * len(bounds), *bounds],
                                     solids.binary_stl(mesh))
                self.assert_same(voxels.origin, bounds[0][:3] if bounds else mesh.min((0, 1)))
                winding = solids.winding_numbers(
                    mesh, solids.centres(voxels.size, pitch, voxels.origin))
                self.assertTrue(winding.any())
                self.assert_same(voxels.values, winding % 2 if fill == "evenodd" else winding != 0)

    def test_a_box_holds_its_low_faces_and_not_its_high_ones(self):
        voxels = self.voxels("voxelize --voxel 1 --bounds 0,0,0,5,5,5",
                             solids.binary_stl(solids.box((0.5, 1.5, 2.5), (3.5, 3.5, 4.5))))
        expected = np.zeros((5, 5, 5))
        expected[2:4, 1:3, 0:3] = 1
        self.assert_same(voxels.values, expected)

    def test_solids_that_share_a_slanted_face_share_no_voxel_and_leave_none_out(self):
        for pitch in (1, 0.1, 0.3):
            halves = [solids.join(solids.shapes.to_mesh(solids.shapes.extrude_along_y(side, 0, 3)))
                      for side in ([(0, 0), (3, 0), (3, 3)], [(0, 0), (3, 3), (0, 3)])]
            lower, upper = (self.voxels(f"voxelize --voxel {pitch}", solids.binary_stl(half)).values
                            for half in halves)
            z, _, x = np.indices(lower.shape)
            self.assert_same(lower, x >= z)
            self.assert_same(upper, x < z)

    def test_overlapping_shells_unite_and_inward_ones_are_cavities(self):
        solids.write_stl("part.stl", solids.box((0, 0, 0), (5, 5, 5)),
                         solids.box((3, 3, 3), (8, 8, 8)),
                         solids.inside_out(solids.box((1, 1, 1), (2, 3, 4))))
        expected = np.zeros((8, 8, 8))
        expected[:5, :5, :5] = expected[3:, 3:, 3:] = 1
        expected[1:4, 1:3, 1:2] = 0
        self.assert_same(self.voxels("voxelize --voxel 1 part.stl").values, expected)
        expected[3:5, 3:5, 3:5] = 0
        self.assert_same(self.voxels("voxelize --voxel 1 --fill evenodd part.stl").values, expected)

    def test_a_mesh_that_is_not_closed_gets_a_warning(self):
        ball = solids.sphere(5)
        flipped = solids.join(solids.inside_out(ball[:1]), ball[1:])
        for mesh in (ball[1:], flipped):
            solids.write_stl("part.stl", mesh)
            self.lamvox("voxelize --voxel 1 part.stl", says="^lamvox voxelize: warning: part.stl: ")
            self.lamvox("voxelize --voxel 1 part.stl -q")

    def test_an_empty_result_gets_a_warning(self):
        voxels = self.voxels("voxelize --voxel 1 --bounds 20,0,0,22,2,2", BRICK, says="no voxel")
        self.assert_same(voxels.values, np.zeros((2, 2, 2)))


class Grid(harness.TestCase):
    def test_each_way_to_give_it(self):
        for options, size, pitch in [
                ("", (512, 256, 128), [8 / 512] * 3),
                ("--resolution 20", (20, 10, 5), [0.4] * 3),
                ("--voxel 0.5,1,0.25", (16, 4, 8), (0.5, 1, 0.25)),
                ("--dpi 254 --layer 0.5", (80, 40, 4), (0.1, 0.1, 0.5)),
                ("--dpi 254,127 --layer 1", (80, 20, 2), (0.1, 0.2, 1)),
                ("--printer jet", (189, 47, 67), (25.4 / 600, 25.4 / 300, 0.03)),
                ("--printer jet --layer 0.5", (189, 47, 4), (25.4 / 600, 25.4 / 300, 0.5)),
                ("--units cm --voxel 5", (16, 8, 4), [5] * 3),
                ("--bounds 0,0,1,10,20,6 --resolution 4", (2, 4, 1), [5] * 3)]:
            with self.subTest(options):
                info = self.json("info", self.lamvox(f"voxelize {options}", BRICK).out)
                self.assertEqual(tuple(info["size"]), size)
                self.assert_close(info["pitch"], pitch)

    def test_it_has_a_voxel_for_each_centre_in_the_box(self):
        for height, layers in [(2.49, 2), (2.5, 2), (2.51, 3), (0.51, 1), (0.1, 1)]:
            stl = solids.binary_stl(solids.box((0, 0, 0), (1, 1, height)))
            self.assertEqual(self.voxels("voxelize -q --voxel 1", stl).size, (1, 1, layers))

    def test_an_absurd_one_is_refused(self):
        Path("part.stl").write_bytes(BRICK)
        for verb in ("voxelize", "support", "bitmap"):
            for grid in ("--voxel 1e-7", "--voxel 1e-300", "--voxel 1e-5,1e-5,1", "--voxel 1e-4",
                         "--voxel 1e300", "--dpi 1e9 --layer 1", "--units m --printer jet",
                         "--voxel 1 --bounds 0,0,0,1e308,1,1",
                         "--voxel 1e-9 --bounds 0,0,0,1e-8,1e-8,1e-8"):
                with self.subTest(verb=verb, grid=grid):
                    self.assert_refused(f"{verb} {grid} part.stl -o out",
                                        "part.stl: .*(limit|not between)")

    def test_options_that_make_no_grid_are_refused(self):
        for options, pattern in [
                ("--voxel 0", "above 0"), ("--voxel 1,-1,1", "above 0"),
                ("--voxel nan", "expected"), ("--voxel 0,1", "DX,DY,DZ"),
                ("--resolution 0", "from 1 to"), ("--resolution 4294967297", "from 1 to"),
                ("--voxel 1 --resolution 9", "in one way"), ("--dpi 300", "needs --layer"),
                ("--layer 1", "needs --dpi"), ("--bounds 0,0,0,1,0,1", "Y0 < Y1")]:
            with self.subTest(options):
                self.assert_refused(f"voxelize {options} -o out", pattern, BRICK)

    def test_voxels_are_not_passed_off_as_another_grid(self):
        stream = self.lamvox("voxelize --voxel 1", BRICK).out
        self.assertEqual(self.voxels("support --voxel 1", stream).size, (8, 4, 2))
        self.assert_refused("support --voxel 0.5", "another grid", stream)


if __name__ == "__main__":
    unittest.main()
