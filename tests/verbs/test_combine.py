"""combine and resample, against numpy."""

import unittest

import numpy as np

import harness
import lvox
import solids
from voxelfiles import real

PITCH = (0.5, 0.25, 2)


def noise(seed, shape, most=3):
    return np.random.default_rng(seed).integers(0, most, shape)


def centres(voxels):
    """Return the x, y and z of every voxel."""
    return [
        origin + (index + 0.5) * pitch
        for origin, pitch, index in zip(voxels.origin, voxels.pitch,
                                        np.indices(voxels.values.shape)[::-1])
    ]


def solid_places(voxels):
    """Return the set of the centres of the solid voxels."""
    if voxels.grey is None:
        solid = voxels.values > 0
    else:
        solid = real(voxels) >= voxels.grey["level"] if "level" in voxels.grey else real(voxels) > 0
    return set(zip(*(axis[solid] for axis in centres(voxels))))


def random_operand(rng, level):
    """Return materials, or grey values that crowd around their level or lie all to one side."""
    shape, origin = rng.integers(2, 5, 3), tuple(map(int, rng.integers(-1, 2, 3)))
    if rng.random() < 0.15:
        return lvox.Voxels(rng.integers(0, 2, shape), origin=origin)
    scale = float(rng.choice([1, 1, -1, 0.3, -1e-3, 1e-7, 250]))
    zero = int(rng.choice([0, 1000, 31111, 65535, -500, 70000]))
    values = np.where(rng.random(shape) < 0.7, zero + rng.integers(-1, 2, shape),
                      rng.integers(0, 65536, shape))
    grey = {"scale": scale, "offset": (level or 0) - zero * scale}
    return lvox.Voxels(values.clip(0, 65535), origin=origin,
                       grey=grey if level is None else {**grey, "level": level})


class Combine(harness.TestCase):
    def combine(self, op, a, b):
        lvox.write("a.lvox", a)
        return self.voxels(f"combine --op {op} a.lvox -", lvox.encode(b))

    def test_materials_on_shifted_grids(self):
        a = lvox.Voxels(noise(1, (4, 5, 6)), PITCH, (1, 1, 1))
        other = lvox.some_materials(3)[1:]
        b = lvox.Voxels(noise(2, (3, 6, 5)), PITCH, (0, 1.25, 5), other)
        first, second = np.pad(a.values, [(0, 1), (0, 2),
                                          (2, 0)]), np.pad(b.values, [(2, 0), (1, 0), (0, 3)])
        union = self.combine("union", a, b)
        self.assertEqual((union.origin, union.materials), ((0, 1, 1), lvox.some_materials(3)))
        self.assert_same(union.values, np.where(second, second + 1, first))
        for op, kept in (("subtract", second == 0), ("intersect", second > 0)):
            got = self.combine(op, a, b)
            self.assertEqual(got.origin, a.origin)
            self.assert_same(got.values, (first * kept)[:4, :5, 2:])

    def test_grey_values(self):
        a = lvox.Voxels(noise(3, (3, 4, 5), 65536), grey={"level": 30000})
        for b, error in ((lvox.Voxels(noise(4, (3, 4, 5), 65536), grey={"level": 30000}), 0),
                         (lvox.Voxels(noise(4, (3, 4, 5), 65536), grey={
                             "scale": -2,
                             "offset": 1e5,
                             "level": 30000
                         }), 1)):
            self.assert_close(real(self.combine("union", a, b)), np.maximum(real(a), real(b)), 0,
                              error)
            self.assert_close(real(self.combine("intersect", a, b)), np.minimum(real(a), real(b)),
                              0, error)
            self.assert_same(self.combine("subtract", a, b).values, a.values * (real(b) < 30000))
        mask = lvox.Voxels(noise(5, (3, 4, 5)))
        self.assert_same(self.combine("intersect", a, mask).values, a.values * (mask.values > 0))
        self.assert_same(
            self.combine("intersect", mask, a).values, mask.values * (a.values >= 30000))

    def test_the_solid_is_that_of_the_solids(self):
        rng = np.random.default_rng(15)
        for case in range(60):
            levels = [(None, None), (0, None), (None, 0), (300, 300), (300, None), (-7.5, 2)]
            pair = [random_operand(rng, level) for level in levels[case % 6]]
            a, b = (solid_places(each) for each in pair)
            lvox.write("a.lvox", pair[0])
            for op, wanted in (("union", a | b), ("intersect", a & b), ("subtract", a - b)):
                if op == "union" and {each.grey is None for each in pair} == {True, False}:
                    if any(each.grey is not None and "level" not in each.grey for each in pair):
                        continue
                with self.subTest(case=case, op=op, greys=[each.grey for each in pair]):
                    got = self.voxels(f"combine --op {op} a.lvox -", lvox.encode(pair[1]), says="")
                    self.assertEqual(solid_places(got), wanted)

    def test_whole_numbers_stay_exact_across_offsets(self):
        a = lvox.Voxels(noise(8, (3, 4, 5), 3000), grey={"offset": -1000})
        b = lvox.Voxels(noise(9, (3, 4, 5), 3000), grey={})
        self.assert_same(real(self.combine("union", a, b)), np.maximum(real(a), real(b)))

    def test_a_mesh_is_voxelized_in_step(self):
        a = lvox.Voxels(np.ones((9, 9, 9)), PITCH, (0.1, 0.2, 0.3))
        lvox.write("a.lvox", a)
        low, high = (1.13, -7, 3.9), (3.3, 1.51, 11)
        solids.write_stl("b.stl", solids.box(low, high))
        inside = np.all([(p > lo) & (p < hi) for p, lo, hi in zip(centres(a), low, high)], 0)
        self.assert_same(self.voxels("combine --op subtract a.lvox b.stl").values > 0, ~inside)
        self.assertEqual(
            np.count_nonzero(self.voxels("combine --op intersect b.stl a.lvox").values),
            inside.sum())

    def test_refusals(self):
        ones = np.ones((2, 2, 2))
        lvox.write("a.lvox", lvox.Voxels(ones))
        for b, pattern in ((lvox.Voxels(ones, (1, 2, 1)), "pitches in Y are 1 and 2.*resample"),
                           (lvox.Voxels(ones, origin=(0, 0, 3.3)),
                            "0.3 of a voxel.* Z"), (lvox.Voxels(ones, origin=(5e9, 0, 0)), "limit"),
                           (lvox.Voxels(ones, grey={}), "union needs materials.*no level")):
            self.assert_refused("combine a.lvox - -o c.lvox", pattern, lvox.encode(b))
        self.assert_refused("combine a.lvox", "two inputs")


class Resample(harness.TestCase):
    def resample(self, voxels, options):
        return self.voxels(f"resample {options}", lvox.encode(voxels))

    def test_each_voxel_takes_the_material_at_its_centre(self):
        old = lvox.Voxels(noise(6, (5, 7, 9)), PITCH, (1, 2, 3))
        self.assert_same(self.resample(old, "").values, old.values)
        for options in ("--voxel 0.13,0.31,0.7", "--voxel 1,0.5,4", "--resolution 33",
                        "--bounds 0.1,1.6,5.2,7,3.3,20"):
            new = self.resample(old, options)
            index = [
                np.clip(np.floor((p - origin) / pitch).astype(int) + 1, 0, size + 1)
                for p, origin, pitch, size in zip(centres(new), old.origin, PITCH, old.size)
            ]
            self.assert_same(new.values, np.pad(old.values, 1)[tuple(index[::-1])])

    def test_padding_is_empty_though_every_grey_value_is_solid(self):
        for grey in ({"offset": 5}, {"offset": 7e4, "scale": -1, "level": 100}):
            old = lvox.Voxels(noise(8, (2, 2, 2), 65536), grey=grey)
            self.assert_same(self.resample(old, "").values, old.values)
            new = self.voxels("resample --bounds -1,0,0,4,2,3", lvox.encode(old), says="rounded")
            self.assertEqual(solid_places(new), solid_places(old))

    def test_right_angles_are_exact(self):
        old = lvox.Voxels(noise(7, (3, 4, 5)), origin=(1, 2, 3))
        new = self.resample(old, "--rotate 0,0,90")
        self.assert_same(new.values, np.rot90(old.values, 1, (2, 1)))
        self.assertEqual(new.origin, (-6, 1, 3))
        self.assert_same(
            self.resample(old, "--rotate 90,0,0").values, np.rot90(old.values, 1, (1, 0)))

    def test_interpolation_is_exact_to_its_degree(self):
        for method, bend in (("linear", 0), ("cubic", 40)):
            def field(x, y, z):
                return 30000 + 900 * x - 500 * y + 300 * z + bend * (x * x - y * z)
            old = lvox.Voxels(np.zeros((12, 12, 12)), origin=(-6, -6, -6), grey={})
            old.values[:] = field(*centres(old))
            for degrees in (0, 30):
                new = self.resample(
                    old,
                    f"--interpolate {method} --voxel 0.37 --bounds -3,-3,-4,3,3,4 "
                    f"--rotate 0,0,{degrees}"
                )
                (x, y, z), turn = centres(new), np.exp(-1j * np.radians(degrees))
                before = (x + 1j * y) * turn
                self.assert_close(new.values, field(before.real, before.imag, z), 0, 0.51)

    def test_refusals(self):
        self.assert_refused("resample --interpolate cubic -o x.lvox", "only --interpolate nearest",
                            lvox.encode(lvox.Voxels(np.ones((1, 1, 1)))))
        self.assert_refused(["resample -o x.lvox", harness.BRACKET], "voxelize")


if __name__ == "__main__":
    unittest.main()
