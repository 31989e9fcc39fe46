"""What keeps a large job within its memory changes no voxel."""

import unittest

import numpy as np

import harness
import lvox
import solids


class LargeJobs(harness.TestCase):
    def test_a_mesh_that_is_sorted_in_a_scratch_file(self):
        """The facets are spread over a sparse file of 120 MB, among collapsed ones."""
        ball = solids.sphere(10)
        mesh = solids.join(ball - ball.min(axis=(0, 1)), solids.box((22, 0, 0), (25, 4, 30)))
        small, count = solids.binary_stl(mesh), 2400000
        with open("large.stl", "wb") as file:
            file.write(small[:80] + count.to_bytes(4, "little"))
            for i in range(len(mesh)):
                file.seek(84 + 50 * (i * count // len(mesh)))
                file.write(small[84 + 50 * i:][:50])
            file.truncate(84 + 50 * count)
        expected = self.voxels("voxelize --voxel 0.25", small).values
        for jobs in (1, 5):
            self.assert_same(self.voxels(f"voxelize --voxel 0.25 -j {jobs} large.stl").values,
                             expected)

    def test_thinner_slabs_for_more_threads(self):
        solids.write_stl("comb.stl", *(solids.box((i, 0, 0), (i + 0.5, 100, 1 + i % 3))
                                       for i in range(50)))
        streams = [self.lamvox(f"voxelize --voxel 0.1 -j {jobs} comb.stl").out for jobs in (1, 16)]
        self.assertEqual(streams[0], streams[1])

    def test_space_that_is_wound_inside_out_gets_a_warning_at_any_size(self):
        cube = solids.box((0, 0, 0), (2, 2, 2))
        void = solids.inside_out(solids.box((0.5, 0.5, 0.5), (1.5, 1.5, 1.5)))
        for side in (2, 18):
            block = solids.join(*(cube + np.array(cell) * 3 for cell in np.ndindex(*[side] * 3)))
            for shift, says in ((0, None), (1, "wound inside out")):
                with self.subTest(side=side, shift=shift):
                    solids.write_stl("block.stl", block, void + (0, 0, shift))
                    self.lamvox("convert --to 3mf block.stl", says=says)

    def test_dithered_voxels_stay_packed_through_support(self):
        solids.write_stl("ball.stl", solids.sphere(10))
        mixed = self.lamvox("mix --voxel 0.2 ball.stl --material a:1 --material b:1").out
        values = lvox.decode(mixed).values
        shadow = np.maximum.accumulate(values[::-1], axis=0)[::-1] > 0
        held = self.lamvox("support --report r.json", mixed).out
        self.assert_same(lvox.decode(held).values,
                         np.where(shadow & (values == 0), np.uint8(3), values))
        self.assertLess(len(held), 1.5 * len(mixed))
        with open("r.json", "rb") as file:
            self.assert_close(harness.strict_json(file.read())["support_volume"],
                              (shadow & (values == 0)).sum() * 0.2 ** 3, 1e-6)


if __name__ == "__main__":
    unittest.main()
