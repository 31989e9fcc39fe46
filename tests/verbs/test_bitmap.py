"""lamvox bitmap: what the pictures and the manifest hold."""

import os
import runpy
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import lvox
import solids
import stacks

PIXEL_TYPES = ("rgba", "palette", "grey", "mono")
JET = (25.4 / 600, 25.4 / 300)


def stripes(seed, width, materials=1):
    """Return two layers of runs of many lengths, with rows that repeat or nearly do."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, materials + 1, (2, 3, width))
    rows[:, 1] = np.sort(rows[:, 1])
    values = rows[:, [0, 1, 1, 1, 2, 2]]
    values[:, 3, width // 2] = materials
    return values


class Pictures(harness.TestCase):
    def bitmap(self, voxels, options="", **checks):
        """Write a stack into a new folder, and return it."""
        folder = f"layers{len(os.listdir())}"
        self.lamvox(f"bitmap -o {folder} {options}", lvox.encode(voxels), **checks)
        return stacks.Stack(folder)

    def test_awkward_widths_give_the_voxels_and_pass_pngcheck(self):
        widths = {"rgba": (1, 64, 65, 66, 8193), "mono": (1, 7, 9, 2056, 2063, 2096, 262153)}
        for kind in PIXEL_TYPES:
            for width in (*widths.get(kind, (1, *range(257, 263), 32769)), 65536, 70001):
                with self.subTest(pixels=kind, width=width):
                    values = stripes(width, width, 1 if kind == "mono" else 3)
                    self.assert_same(self.bitmap(values, f"--pixels {kind}").values(), values)
        self.outside("pngcheck", "-q", *Path().glob("*/*.png"))

    def test_many_materials(self):
        for kind in ("rgba", "palette", "grey"):
            for count in (11, 12, 255):
                with self.subTest(pixels=kind, materials=count):
                    values = stripes(count, 900, count)
                    stack = self.bitmap(values, f"--pixels {kind}")
                    self.assert_same(stack.values(), values)
                    self.assertEqual(stack.materials, lvox.some_materials(count))
        self.outside("pngcheck", "-q", *Path().glob("*/*.png"))

    def test_what_each_type_of_pixel_holds(self):
        materials = [lvox.Material("a", "#102030"), lvox.Material("b", "#ffee01")]
        voxels = lvox.Voxels([[[0, 1, 2]]], materials=materials)
        for options, mode, expected in [
                ("", "RGBA", [0, 0x102030ff, 0xffee01ff]), ("--pixels palette", "P", [0, 1, 2]),
                ("--pixels grey", "L", [0, 255, 128]),
                ("--pixels grey --invert", "L", [255, 0, 127]),
                ("--pixels mono", "1", [0, 1, 1]), ("--pixels mono --invert", "1", [1, 0, 0])]:
            with self.subTest(options):
                stack = self.bitmap(voxels, options, says="cannot tell" if mode == "1" else None)
                self.assert_same(stack.pixels(), [[expected]])
                self.assert_same(stack.values(), [[[0, 1, 1 if mode == "1" else 2]]])
                with Image.open(stack.files[0]) as image:
                    self.assertEqual(image.mode, mode)
                    if mode in ("RGBA", "P"):
                        self.assert_same(image.convert("RGBA"),
                                         [[[0, 0, 0, 0], [16, 32, 48, 255], [255, 238, 1, 255]]])

    def test_the_view_is_from_above_unless_flipped(self):
        values = stripes(1, 21)
        above = values[:, ::-1]
        for kind in PIXEL_TYPES:
            for flip, expected in [("", above), ("--flip x", above[..., ::-1]),
                                   ("--flip y", values), ("--flip xy", values[..., ::-1]),
                                   ("--flip x --flip y", values[..., ::-1])]:
                with self.subTest(pixels=kind, flip=flip):
                    stack = self.bitmap(values, f"--pixels {kind} {flip}")
                    self.assert_same(stack.pixels() != 0, expected)
                    self.assert_same(stack.values(), values)

    def test_the_manifest_and_the_pictures_carry_the_grid(self):
        voxels = lvox.Voxels(stripes(2, 5), (*JET, 0.027), (-1.5, 1 / 3, 100))
        stack = self.bitmap(voxels)
        self.assertEqual((stack.size, stack.pitch, stack.origin),
                         (voxels.size, voxels.pitch, voxels.origin))
        self.assertEqual(sorted(os.listdir("layers0")),
                         ["manifest.xml", "slice_0000.png", "slice_0001.png"])
        with Image.open(stack.files[0]) as image:
            self.assert_close(image.info["dpi"], (600, 300), 1e-4)

    def test_names_get_more_digits_when_needed(self):
        self.bitmap(np.ones((10001, 1, 1)), "--prefix p")
        self.assertEqual(sorted(os.listdir("layers0")),
                         ["manifest.xml", *(f"p{index:05}.png" for index in range(10001))])

    def test_colours_that_a_printer_would_confuse_are_moved(self):
        materials = [lvox.Material("a", "#000000"), *[lvox.Material("b", "#808080")] * 2]
        stack = self.bitmap(lvox.Voxels([[[0, 1, 2, 3]]], materials=materials),
                            says="(?s)empty space.*another material")
        self.assertEqual(len(set((stack.pixels() >> 8).flat)), 4)
        self.assert_same(stack.values(), [[[0, 1, 2, 3]]])

    def test_what_cannot_be_drawn_is_refused(self):
        stream = lvox.encode([[[1]]])
        self.assert_refused("bitmap -o out --invert", "only grey and mono", stream)
        self.assert_refused("bitmap -o out", "grey", lvox.encode(lvox.Voxels([[[1]]], grey={})))


class PrinterRules(harness.TestCase):
    def setUp(self):
        super().setUp()
        solids.write_stl("roof.stl", solids.box((0, 0, 0), (0.3, 0.3, 0.6)),
                         solids.box((0, 0, 0.6), (0.6, 0.3, 0.9)))

    def job(self, printer, options="", says=None):
        """Run the main job, and return the supported voxels and their stack."""
        stream = self.pipe(f"voxelize --printer {printer} roof.stl", "support").out
        self.lamvox(f"bitmap -o {printer} --force {options}", stream, says=says)
        return lvox.decode(stream), stacks.Stack(printer)

    def test_support_is_drawn_for_a_printer_that_wants_it(self):
        voxels, stack = self.job("jet")
        self.assertTrue(voxels.where("support").any())
        self.assert_same(stack.values(), voxels.values)
        self.assertEqual(stack.manifest.find("printer").get("name"), "jet")

    def test_support_is_left_out_where_the_printer_adds_its_own_or_needs_none(self):
        for printer in ("j750", "j850", "j750-hq", "j850-hq", "j55", "connex350", "binder"):
            with self.subTest(printer):
                voxels, stack = self.job(printer, "--to png",
                                         says=f"support is left out.* {printer} ")
                self.assert_same(stack.values(), voxels.where("model"))
                self.assertEqual([each.role for each in stack.materials], ["model"])
                self.assertEqual(stack.images["pixels"], "rgba" if printer[0] == "j" else "mono")

    def test_with_support_draws_it_all_the_same(self):
        voxels, stack = self.job("j750", "--with-support")
        self.assert_same(stack.values(), voxels.values)

    def test_a_low_stack_is_padded_on_top(self):
        for layers in (1, 29, 30):
            solids.write_stl("low.stl", solids.box((0, 0, 0), (0.2, 0.2, layers * 0.027)))
            self.lamvox("bitmap --printer j750 low.stl --force -o out",
                        says="at least 30 layers.* padded" if layers < 30 else None)
            self.assertEqual(len(os.listdir("out")), 31)
            self.assert_same(stacks.Stack("out").values(), np.indices((30, 2, 5))[0] < layers)

    def test_too_many_materials_are_refused(self):
        voxels = lvox.Voxels(np.full((30, 1, 1), 7), (*JET, 0.027))
        self.assert_refused("bitmap --printer j750 -o out", "7 materials.*at most 6",
                            lvox.encode(voxels))

    def test_another_pitch_gets_a_warning_and_a_stack_past_the_tray_is_refused(self):
        self.lamvox("bitmap --printer jet -o a", lvox.encode([[[1]]]), says="pitch.*not that of")
        wide = lvox.Voxels(np.ones((1, 1, 12000)), (*JET, 0.03))
        self.assert_refused("bitmap --printer jet -o b", "508 mm in X.*only 500", lvox.encode(wide))


class MainJob(harness.TestCase):
    def test_the_bracket_is_neither_mirrored_nor_stretched(self):
        self.pipe(["voxelize --printer jet", harness.BRACKET], "support", "bitmap -o layers")
        stack = stacks.Stack("layers")
        self.assertEqual(len(stack.files), 500)
        # The place of each pixel on the tray, seen from above with +Y at the top.
        x, y = np.meshgrid((np.arange(709) + 0.5) * JET[0], (np.arange(236)[::-1] + 0.5) * JET[1])
        foot, gap, letter = (stacks.pixels(stack.files[int(z / 0.03)]) for z in (1, 7, 14.5))

        from_hole = np.hypot(x - 23, y - 7)
        sure = abs(from_hole - 3) > 0.005  # The hole is a polygon.
        self.assert_same((foot == 0) & sure, (from_hole < 3) & sure)
        model, held = (int(each.color[1:] + "ff", 16) for each in stack.materials)
        self.assert_same(gap, np.select([x < 4, x < 14], [model, held]))
        strokes = [(3, 4, 5, 16), (5, 9, 9, 11), (5, 14, 11, 16)]
        self.assert_same(letter != 0, np.any([(x0 < x) & (x < x1) & (y0 < y) & (y < y1)
                                              for x0, y0, x1, y1 in strokes], axis=0))
        self.outside("pngcheck", "-q", *stack.files[::10])

    def test_files_are_at_most_half_again_as_large_as_those_of_libpng(self):
        libpng = runpy.run_path(str(harness.ROOT / "tests/bench/libpng.py"))
        for name, verb, part in [("knot", "voxelize", harness.KNOT),
                                 ("held", "support", harness.KNOT),
                                 ("bracket", "support", harness.BRACKET)]:
            self.pipe([f"{verb} --dpi 600,300 --layer 10", part], f"bitmap -o {name}")
            for path in stacks.Stack(name).files:
                with self.subTest(path), Image.open(path) as image:
                    usual = len(libpng["encode"](np.asarray(image)))
                    self.assertLessEqual(path.stat().st_size, 1.5 * usual)


if __name__ == "__main__":
    unittest.main()
