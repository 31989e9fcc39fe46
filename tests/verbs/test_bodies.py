"""Several meshes on one grid, as materials."""

import unittest

import numpy as np

import harness
import solids


class Files(harness.TestCase):
    def setUp(self):
        super().setUp()
        solids.write_stl("shell.stl", solids.box((10, 0, 0), (16, 4, 2)))
        solids.write_stl("core.v2.STL", solids.box((14, 1, 1), (18, 2, 3)))
        self.expected = np.zeros((3, 4, 8), int)
        self.expected[:2, :, :6] = 1
        self.expected[1:, 1:2, 4:] = 2

    def test_files_keep_their_places_and_the_later_wins(self):
        voxels = self.voxels("voxelize --voxel 1 shell.stl core.v2.STL")
        self.assert_same(voxels.values, self.expected)
        self.assertEqual(tuple(voxels.origin), (10, 0, 0))
        self.assertEqual([each.name for each in voxels.materials], ["shell", "core.v2"])
        self.assertNotEqual(voxels.materials[0].color, voxels.materials[1].color)

    def test_materials_are_named_and_coloured_in_order(self):
        stream = self.lamvox("voxelize --voxel 1 --material 'a b=#FF0000' shell.stl core.v2.STL "
                             "--material soft").out
        got = self.json("info", stream)["materials"]
        self.assertEqual([each["name"] for each in got], ["a b", "soft"])
        self.assertEqual(got[0]["color"], "#ff0000")

    def test_one_name_makes_one_material(self):
        voxels = self.voxels("voxelize --voxel 1 shell.stl core.v2.STL --material a --material a")
        self.assert_same(voxels.values, self.expected > 0)

    def test_colours_that_a_printer_would_confuse_are_moved(self):
        for first, second in (("#123456", "#123456"), ("#123456", "#000000")):
            stream = self.lamvox(f"voxelize --voxel 1 shell.stl core.v2.STL --material a={first} "
                                 f"--material b={second}", says="'b' gets the colour").out
            colours = [each["color"] for each in self.json("info", stream)["materials"]]
            self.assertEqual(len({*colours, "#000000"}), 3)

    def test_a_wrong_number_of_names_is_refused(self):
        self.assert_refused("voxelize shell.stl core.v2.STL --material a -o x.lvox",
                            "2 materials, and --material names 1")
        self.assert_refused("voxelize shell.stl --material a=red -o x.lvox", "colour such as")

    def test_a_damaged_file_is_named_and_mended_alone(self):
        solids.write_stl("core.v2.STL", solids.box((14, 1, 1), (18, 2, 3))[1:])
        voxels = self.voxels("voxelize --voxel 1 shell.stl core.v2.STL",
                             says="core.v2.STL: repaired")
        self.assert_same(voxels.values, self.expected)


if __name__ == "__main__":
    unittest.main()
