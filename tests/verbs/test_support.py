"""lamvox support, against a cumulative maximum from the top down."""

import os
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox


def supported(values, number):
    """Return the voxels with `number` in each empty one that has any material above it."""
    shadow = np.maximum.accumulate(values[::-1], axis=0)[::-1] > 0
    return np.where(shadow & (values == 0), np.uint8(number), values)


def contacts(values, number):
    """Return how many level faces lie between support and another material."""
    held, other = values == number, (values != number) & (values != 0)
    return (held[1:] & other[:-1]).sum() + (other[1:] & held[:-1]).sum()


def specks(seed, shape, share):
    """Return voxels of materials 1 and 2, strewn over a share of the grid."""
    rng = np.random.default_rng(seed)
    return rng.integers(1, 3, shape, np.uint8) * (rng.random(shape) < share)


class Support(harness.TestCase):
    def check(self, part, number, options="", density=1.15):
        """Support some Voxels, with a report and without, and return the result."""
        stream = self.lamvox(f"support {options}", lvox.encode(part)).out
        self.assertEqual(
            self.lamvox(f"support {options} --report r.json", lvox.encode(part)).out, stream)
        result, expected = lvox.decode(stream), supported(part.values, number)
        self.assert_same(result.values, expected)
        volume = (expected == number).sum() * np.prod(part.pitch)
        report = harness.strict_json(Path("r.json").read_bytes())
        self.assert_close(
            [report["support_volume"], report["support_mass"], report["contact_area"]],
            [volume, volume * density / 1000, contacts(expected, number) * np.prod(part.pitch[:2])])
        self.assertEqual(report["assumed_density"], density == 1.15)
        return result

    def test_random_voxels_of_heights_around_the_borders_of_batches(self):
        for height in (1, 2, 8, 9, 16, 17, 31, 32, 33, 64, 65, 200):
            with self.subTest(height=height):
                values = specks(height, (height, 7, 19), min(0.4, 2 / height))
                self.check(lvox.Voxels(values, (0.5, 0.25, 2)), 3, f"-j {1 + height % 3}")

    def test_a_column_for_every_floor_and_roof(self):
        z, floor, roof = np.indices((70, 70, 70))
        self.check(lvox.Voxels((z == floor) + 2 * ((z == roof) & (z != floor))), 3)

    def test_a_mesh_gives_what_its_voxels_give(self):
        part = self.voxels(["voxelize --resolution 90", harness.KNOT])
        direct = self.voxels(["support --resolution 90 --report direct.json", harness.KNOT])
        self.assert_same(direct.values, self.check(part, 2).values)
        self.assertEqual(Path("direct.json").read_text(), Path("r.json").read_text())

    def test_the_shelf_of_the_bracket(self):
        report = harness.strict_json(self.lamvox(
            ["support --voxel 0.25,0.5,0.2 --report - -o out.lvox", harness.BRACKET]).out)
        self.assert_close([report["support_volume"], report["contact_area"]], [1600, 400])

    def test_the_header_is_kept_and_gains_one_material(self):
        part = lvox.Voxels(specks(1, (5, 4, 3), 0.3), (0.1, 0.2, 0.3), (-1, 2.5, 1e-3))
        result = self.check(part, 3)
        self.assertEqual((result.pitch, result.origin), (part.pitch, part.origin))
        self.assertEqual(result.materials[:2], part.materials)
        self.assertEqual([each.role for each in result.materials[2:]], ["support"])
        self.assertEqual(self.check(result, 3).materials, result.materials)

    def test_a_support_material_that_is_there_is_used(self):
        materials = [lvox.Material("gel", "#ffee00", "support"), lvox.Material("hard", "#102030")]
        part = lvox.Voxels(specks(2, (40, 6, 6), 0.1), materials=materials)
        self.assertEqual(self.check(part, 1).materials, materials)

    def test_the_mass_follows_the_profile_in_the_stream(self):
        keys = {"printer.name": "heavy", "printer.support.density": "2.5"}
        self.check(lvox.Voxels(specks(3, (9, 9, 9), 0.1), keys=keys), 3, density=2.5)

    def test_a_part_that_is_too_large_for_memory_goes_through_tmpdir(self):
        z, _, x = np.ogrid[:46, :1, :16384]
        values = np.broadcast_to((x % 2 * (1 + x // 2 % 2) * (x // 2 % 47 != z)
                                  + (x % 94 == 2 * z)).astype(np.uint8), (46, 64, 16384))
        lvox.write("big.lvox", values, rows="raw")
        self.lamvox("support big.lvox -o out.lvox", env={"TMPDIR": "missing"}, status=2,
                    says=r"missing \(set TMPDIR")
        os.mkdir("scratch")
        self.lamvox("support big.lvox -o out.lvox", env={"TMPDIR": "scratch"})
        self.assertEqual(sorted(os.listdir()), ["big.lvox", "out.lvox", "scratch"])
        self.assertEqual(os.listdir("scratch"), [])
        self.assert_same(lvox.read("out.lvox").values,
                         np.broadcast_to(supported(values[:, :1], 3), values.shape))

    def test_what_cannot_be_supported_is_refused(self):
        ones = np.ones((2, 2, 2))
        for part, pattern in [(lvox.Voxels(ones, grey={}), "grey"),
                              (lvox.Voxels(ones, first_layer=1, total_layers=5), "all 5 layers"),
                              (lvox.Voxels(ones * 255), "limit of 255")]:
            self.assert_refused("support -o out.lvox --report r.json", pattern, lvox.encode(part))


if __name__ == "__main__":
    unittest.main()
