"""lamvox mix: weights against NumPy, depth against brute force, and the dither's statistics."""

import itertools
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import lvox
from lvox import Material, Voxels

DITHERS = ("noise", "diffusion")
MODEL_AND_SUPPORT = [Material("body", "#102030"), Material("wax", "#f2a33c", "support")]


def centres(part):
    """Return the x, y and z of every voxel."""
    indices = np.indices(part.values.shape)[::-1]
    return [(index + 0.5) * pitch + origin
            for index, pitch, origin in zip(indices, part.pitch, part.origin)]


def depths(solid, pitch):
    """Return the distance from each solid voxel's centre to the nearest cell that is not solid."""
    clear = np.argwhere(~np.pad(solid, 1)) - 1
    return np.array([np.sqrt(((np.maximum(abs(clear - at) - 0.5, 0) * pitch[::-1]) ** 2)
                             .sum(1).min()) for at in np.argwhere(solid)])


def block_means(values, side):
    """Return the means of cubes."""
    return values.reshape([n for size in values.shape for n in (size // side, side)]).mean(
        (1, 3, 5))


def names(voxels):
    return [material.name for material in voxels.materials]


class Mix(harness.TestCase):
    def mix(self, part, *materials, options=""):
        words = [word for material in materials for word in ("--material", material)]
        return self.voxels([f"mix {options}", *words], lvox.encode(part))

    def test_a_gradient_has_its_share_everywhere(self):
        part = Voxels(np.ones((64, 64, 64)), origin=(-5, 3, 11))  # Across the noise's tiles.
        for dither, (axis, name) in itertools.product(DITHERS, enumerate("xyz")):
            with self.subTest(dither=dither, axis=name):
                ramp = f"({name}-({part.origin[axis]}))"
                mixed = self.mix(part, f"a:{ramp}", f"b:64-{ramp}", options=f"--dither {dither}")
                error = (mixed.values == 1) - (centres(part)[axis] - part.origin[axis]) / 64
                self.assertLess(abs(block_means(error, 16)).max(), 0.01)

    def test_no_cut_has_streaks_or_repeats(self):
        for dither, share in itertools.product(DITHERS, (0.1, 0.25, 0.5)):
            mixed = self.mix(np.ones((96, 96, 96)), f"a:{share}", f"b:{1 - share}",
                             options=f"--dither {dither}")
            error = (mixed.values == 1) - share
            likeness = np.fft.ifftn(abs(np.fft.fftn(error)) ** 2).real / (error ** 2).sum()
            likeness[0, 0, 0] = 0
            for axis in range(3):
                with self.subTest(dither=dither, share=share, axis=axis):
                    line = np.moveaxis(likeness, axis, 0)[:, 0, 0]
                    self.assertLess(line[1], 0, "neighbours differ more than by chance")
                    self.assertLess(line.max(), 0.1)
                    cuts = np.moveaxis(error, axis, 0).mean((1, 2))
                    self.assertLess(abs(cuts).max(), 0.01)

    def test_a_rare_material_gets_its_fraction(self):
        for dither, fraction in itertools.product(DITHERS, (0.001, 0.01)):
            mixed = self.mix(np.ones((96, 128, 128)), f"a:{fraction}", f"b:{1 - fraction}",
                             options=f"--dither {dither}")
            self.assert_close((mixed.values == 1).mean(), fraction, 0.015)

    def test_interpolated_weights_agree_with_exact_ones(self):
        """With one seed, a voxel's threshold is the same for any weights: bisection finds it."""
        part = Voxels(np.ones((2, 24, 900)), pitch=(0.02, 0.3, 0.5), origin=(-9, -3, 1))
        steps = np.linspace(0, 1, 129)
        bands = self.mix(part, *(f"m{n}:1" for n in range(128))).values
        low, high = steps[bands - 1], steps[bands]
        x, y, z = centres(part)
        for text, a, b in [
            (("x+10", "z"), x + 10, z),
            (("1+sin(x*y/9)", "exp(-x*z/9)"), 1 + np.sin(x * y / 9), np.exp(-x * z / 9)),
            (("hypot(x,y)^1.5", "3-x"), np.hypot(x, y) ** 1.5, 3 - x),
            (("exp(-99*(x-y)^2)", "0.1"), np.exp(-99 * (x - y) ** 2), 0.1),
            (("1+tanh(x+y)", "mod(x*z,3)"), 1 + np.tanh(x + y), x * z % 3),
        ]:
            with self.subTest(text):
                fraction = a / (a + np.maximum(b, 0))
                first = self.mix(part, f"a:{text[0]}", f"b:{text[1]}").values == 1
                self.assertLessEqual((low - fraction)[first].max(), 1 / 256)
                self.assertLessEqual((fraction - high)[~first].max(), 1 / 256)

    def test_edges_are_exact_between_samples(self):
        part = Voxels(np.ones((3, 40, 700)), pitch=(0.013, 0.11, 0.7), origin=(-4, -2, 0))
        x, y, z = centres(part)
        for text, inside in [("(x-y*z)^2<0.0002", (x - y * z) ** 2 < 0.0002),
                             ("hypot(x-1,y)<0.06", np.hypot(x - 1, y) < 0.06),
                             ("sin(9*x*y)>0.99", np.sin(9 * x * y) > 0.99),
                             ("floor(70*x+y)==3", np.floor(70 * x + y) == 3),
                             ("0.99<x<1.01", (0.99 < x) & (x < 1.01))]:
            for dither in (*DITHERS, "none"):
                with self.subTest(text, dither=dither):
                    mixed = self.mix(part, f"a:({text})*(x+5)", f"b:({text})?0:1",
                                     f"c:({text})?0:z", options=f"--dither {dither}")
                    self.assertTrue(inside.any())
                    self.assert_same(mixed.values == 1, inside)

    def test_grey_voxels_are_interpolated_as_resample_does(self):
        stored = np.random.default_rng(6).integers(0, 1000, (5, 6, 7))
        scan = lvox.encode(Voxels(stored, (1, 1.5, 2), (3, 0, -1),
                                  grey={"scale": 0.5, "offset": -100, "level": 90}))
        for grid in ("--voxel 0.04,0.3,0.7", "--voxel 2.1", "--voxel 0.2 --bounds 2,1,0,8,12,4"):
            fine = self.lamvox(f"resample {grid}", scan).out
            for weights in (("a:v>250", "b:v<200"), ("a:v", "b:99+x"), ("a:d<0.4", "b:v/999")):
                with self.subTest(grid=grid, weights=weights):
                    direct = self.mix(lvox.decode(scan), *weights, options=grid)
                    wanted = self.mix(lvox.decode(fine), *weights)
                    self.assert_same(direct.values, wanted.values)
                    self.assertEqual((direct.pitch, direct.origin, direct.materials),
                                     (wanted.pitch, wanted.origin, wanted.materials))

    def test_every_verb_takes_packed_voxels_as_it_takes_runs(self):
        packed = self.lamvox(["mix --resolution 90 --material a:z --material b:20 --material c:x",
                              harness.KNOT]).out
        runs = lvox.encode(lvox.decode(packed))
        self.assertTrue(packed.startswith(b"lvox 2") and len(packed) < len(runs) * 0.8)
        for verb in ("info --json", "convert --to nrrd", "surface", "view", "slice --material b",
                     "estimate --json --printer j750"):
            with self.subTest(verb):
                self.assertEqual(*(self.lamvox(f"{verb} -q", data).out for data in (packed, runs)))
        for verb in ("convert", "support", "support --overhang 45", "resample --voxel 1",
                     "mix --material a:x --material n:y"):
            with self.subTest(verb):
                self.assert_same(*(self.voxels(verb, data).values for data in (packed, runs)))
        for options in ("", "--pixels palette", "--split", "--to bmp"):
            with self.subTest(options):
                self.lamvox(f"bitmap -q --force {options} -o layers", packed)
                self.assert_same(self.voxels("convert layers").values, lvox.decode(packed).values)

    def test_weights_are_divided_by_their_sum(self):
        for dither, count in itertools.product(DITHERS, (3, 5, 17)):
            weights = np.arange(count) - 1  # One is negative, and one is 0.
            mixed = self.mix(np.ones((32, 32, 33)), *(f"w{w}:{w}" for w in weights),
                             options=f"--dither {dither}")
            shares = np.bincount(mixed.values.ravel())[1:] / mixed.values.size
            self.assert_close(shares, weights.clip(0) / weights.clip(0).sum(), absolute=0.005)
            self.assert_same(shares[:2], [0, 0])

    def test_without_dither_the_heaviest_wins(self):
        solid = np.random.default_rng(1).random((3, 4, 5000)) < 0.9
        part = Voxels(solid, pitch=(0.001, 0.7, 1.3), origin=(-2, -1, 0.25))
        x, y, z = centres(part)
        mixed = self.mix(part, "a:x+z/3", "b:y*z", "c:x>0 ? 0.1 : hypot(x,y)", "d:mod(x,0.7)",
                         "e:clamp(floor(z),0.3,1)", options="--dither none")
        weights = [x + z / 3, y * z, np.where(x > 0, 0.1, np.hypot(x, y)), x % 0.7,
                   np.floor(z).clip(0.3, 1)]
        self.assert_same(mixed.values, (np.argmax(weights, 0) + 1) * solid)
        self.assertEqual((mixed.pitch, mixed.origin), (part.pitch, part.origin))

    def test_depth_is_the_distance_to_the_surface(self):
        rng = np.random.default_rng(2)
        for shape, pitch, holes in [((9, 11, 37), (0.1, 0.2, 0.3), 0.01),
                                    ((7, 30, 9), (0.5, 0.1, 0.7), 0.003),
                                    ((30, 6, 7), (0.4, 0.5, 0.1), 0.15),
                                    ((1, 3, 70), (0.1, 0.2, 0.5), 0.3)]:
            values = rng.choice(3, shape, p=[holes / 2, 1 - holes, holes / 2])
            part = Voxels(values, pitch, materials=MODEL_AND_SUPPORT)
            expected = depths(values == 1, np.array(pitch))
            for depth in ("d", "(d+0*x*y)"):
                bands = (f"b{n}:floor({depth}*100+0.5)=={n}" for n in range(1, 161))
                mixed = self.mix(part, *bands, options="--dither none")
                self.assert_close(mixed.values[values == 1] / 100, expected, absolute=0.0051)

    def test_a_shell_has_its_thickness(self):
        part = Voxels(np.ones((14, 12, 13)), pitch=(0.1, 0.1, 0.1))
        for limit, thickness in (("<0.35", 3), ("<=0.35", 4)):
            mixed = self.mix(part, f"hard:d{limit}", f"soft:1-(d{limit})")
            core = np.full(np.array(part.values.shape) - 2 * thickness, 2)
            self.assert_same(mixed.values, np.pad(core, thickness, constant_values=1))

    def test_a_gentle_gradient_by_depth_is_within_a_hundredth(self):
        """Layers this thin are not all measured. Floor makes an edge, and so exact depths."""
        x, y, z = centres(Voxels(np.ones((203, 50, 90)), pitch=(0.05, 0.1, 0.02)))
        solid = (np.hypot(x - 2, z - 2) < 1.9) & (np.hypot(y - 2, z - 1) > 0.6) | (abs(z - 3) < 0.1)
        part = Voxels(solid, pitch=(0.05, 0.1, 0.02))
        thresholds = self.mix(part, *(f"m{n}:1" for n in range(250))).values[solid] / 250
        bands = (f"b{n}:floor(d*100)=={n}" for n in range(200))
        fraction = (self.mix(part, *bands, options="--dither none").values[solid] - 0.5) / 600
        first = self.mix(part, "a:d/6", "b:1-d/6").values[solid] == 1
        self.assertLess((thresholds - 1 / 250 - fraction)[first].max(), 0.01)
        self.assertLess((fraction - thresholds)[~first].max(), 0.01)
        self.assert_close(first.mean(), fraction.mean(), 0.02)

    def test_depth_beyond_where_it_matters_changes_nothing(self):
        part = Voxels(np.ones((40, 44, 70)), pitch=(0.1, 0.15, 0.12))
        # The last weight is 0, but its range does not show that, so all depths are measured.
        for a, b in (("d<0.7", "d>=0.7"), ("1.1-d", "d"), ("min(d,z/3)", "0.5"),
                     ("0.4<d<0.9?x:0", "1")):
            with self.subTest(a):
                self.assert_same(self.mix(part, f"a:{a}", f"b:{b}").values,
                                 self.mix(part, f"a:{a}", f"b:{b}", "c:(d-d)*1e-9").values)

    def test_depth_times_height(self):
        part = Voxels(np.ones((9, 80, 80)), pitch=(0.3, 0.3, 0.3))
        self.assert_same(self.mix(part, "a:d*z", "b:1").values,
                         self.mix(part, "a:d*z+0*x*y", "b:1").values)

    def test_depth_at_any_scale(self):
        part = Voxels(np.ones((5, 5, 5)), pitch=(1, 1, 1))
        wide = Voxels(np.ones((5, 5, 5)), pitch=(1000, 1000, 1000))
        self.assert_same(self.mix(wide, "a:d<2000", "b:d>=2000").values,
                         self.mix(part, "a:d<2", "b:d>=2").values)
        rod = Voxels(np.ones((1, 1, 6000)), pitch=(0.3, 1e4, 1e4))
        self.assertEqual((self.mix(rod, "a:d<600", "b:d>=600").values == 2).sum(), 2000)

    def test_support_space_and_unweighted_voxels_stay(self):
        values = np.random.default_rng(3).integers(0, 5, (5, 6, 7))
        table = [*MODEL_AND_SUPPORT, Material("flaw", "#e02020", "mark"),
                 Material("lid", "#405060")]
        part = Voxels(values, materials=table)
        left = (centres(part)[0] < 3) & np.isin(values, (1, 4))
        for dither in (*DITHERS, "none"):
            mixed = self.mix(part, "new=#aabbcc:x<3", options=f"--dither {dither}")
            self.assertEqual(mixed.materials, [Material("new", "#aabbcc"), table[1], table[2],
                                               table[0], table[3]])
            self.assert_same(mixed.values, np.where(left, 1, np.array([0, 4, 2, 3, 5])[values]))

    def test_a_replaced_material_leaves_the_table_and_frees_its_colour(self):
        part = Voxels([[[0, 1, 2]]], materials=MODEL_AND_SUPPORT)
        self.assertEqual(self.mix(part, "a=#102030:1").materials,
                         [Material("a", "#102030"), MODEL_AND_SUPPORT[1]])

    def test_a_known_name_is_the_same_material(self):
        mixed = self.mix(Voxels([[[1, 1, 1, 2]]], materials=MODEL_AND_SUPPORT),
                         "wax:x<1", "body:x>2")
        self.assertEqual(mixed.materials, MODEL_AND_SUPPORT[::-1])
        self.assert_same(mixed.values, [[[1, 2, 2, 1]]])

    def test_grey_values(self):
        stored = np.random.default_rng(4).integers(0, 1000, (4, 5, 6))
        for grey in ({"scale": 2, "offset": -500}, {"scale": -1, "offset": 900, "level": 200}):
            value = grey["offset"] + grey["scale"] * stored
            solid = value >= grey.get("level", 1)
            mixed = self.mix(Voxels(stored, grey=grey), "bone:v>700", "fat:v<400")
            self.assertEqual(names(mixed), ["bone", "fat", "model"])
            self.assert_same(mixed.values, np.select([value > 700, value < 400], [1, 2], 3) * solid)

    def test_noise_follows_the_place_and_the_seed(self):
        halves = ("a:1", "b:1")
        whole = self.mix(Voxels(np.ones((40, 40, 40)), origin=(-8, -8, -8)), *halves).values
        solid = np.random.default_rng(5).random((20, 21, 22)) < 0.7
        piece = Voxels(solid, origin=(-5, 1, -2), first_layer=4, total_layers=50)
        self.assert_same(self.mix(piece, *halves).values, whole[10:30, 9:30, 3:25] * solid)
        other = self.mix(Voxels(np.ones((40, 40, 40)), origin=(-8, -8, -8)), *halves,
                         options="--seed 7").values
        self.assert_close((other == whole).mean(), 0.5, absolute=0.05)

    def test_threads_and_the_source_make_no_difference(self):
        self.lamvox(["voxelize --resolution 90 -o knot.lvox", harness.KNOT])
        for dither in DITHERS:
            command = f"mix --material a:d --material 'b:abs(x*y)/99' --dither {dither}"
            results = {self.lamvox(f"{command} -j {jobs} knot.lvox").out for jobs in (1, 2, 5)}
            self.assertEqual(len(results), 1)
            self.assert_same(self.voxels([f"{command} --resolution 90", harness.KNOT]).values,
                             lvox.decode(results.pop()).values)

    def test_pictures_have_exactly_the_palette(self):
        self.pipe(["mix --resolution 60 --material a=#ff0000:1 --material b=#0000ff:2",
                   harness.KNOT], "bitmap -o layers")
        colors = {color for path in Path("layers").glob("*.png")
                  for _, color in Image.open(path).getcolors()}
        self.assertEqual(colors, {(0, 0, 0, 0), (255, 0, 0, 255), (0, 0, 255, 255)})

    def test_refusals(self):
        cube = lvox.encode(np.ones((3, 3, 3)))
        for options, pattern in [
            ("", "name the materials"),
            ("--material a", "a colon and a weight"),
            ("--material a:", "a colon and a weight"),
            ("--material :1", "needs a name"),
            ("--material a=red:1", "expected a colour"),
            ("--material a:1 --material a:2", "has a weight already"),
            ("--material a:depth", "'depth' is unknown"),
            ("--material 'a:(x'", "bad expression: a parenthesis is missing"),
            ("--material a:x+", "bad expression"),
            ("--material a:d=1", "'=='"),
            ("--material a:0,5", "decimals with a point"),
            ("--material a:v", "needs grey values"),
            ("--material 'a:sqrt(2-y)'", "'a'.* not a number at 0.5, 2.5, 0.5 mm"),
            ("--material 'a:1/(x-1.5)'", "infinite at 1.5, 0.5, 0.5 mm"),
        ]:
            with self.subTest(options):
                self.assert_refused(f"mix {options} -o out.lvox", pattern, cube)
        share = lvox.encode(Voxels(np.ones((2, 2, 2)), total_layers=5))
        self.assert_refused("mix --material a:d -o out.lvox", "depth needs all 5 layers", share)
        self.assert_refused("mix --material a:1 -o out.lvox", "cut short", cube[:-30])


if __name__ == "__main__":
    unittest.main()
