"""What is bound for a printer has no marks, and bitmap, check and the readers agree on stacks."""

import itertools
import os
import shutil
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import lvox
import stacks


class Marks(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.part = np.zeros((12, 12, 20), int)
        self.part[:8, :, :12] = 1
        self.part[:8, 5, 5] = 0  # A small hole.
        self.part[3, 8, 8] = 0  # A void.
        self.part[:8, 6, 12:] = 1  # A thin wall.
        self.part[10:, 1:4, 15:18] = 1  # An island.
        self.part = np.kron(self.part, np.ones((4, 4, 4), int))
        lvox.write("part.lvox", lvox.Voxels(self.part, pitch=(0.25, 0.25, 0.25)))
        self.lamvox("analyze --min-wall 2 --min-hole-area 3 part.lvox -o marked.lvox", status=1)
        names = {each.name for each in self.voxels("convert marked.lvox").materials}
        self.assertLessEqual({"island", "small_hole", "void", "thin_wall"}, names)

    def test_a_marked_part_prints_as_the_part(self):
        self.lamvox("bitmap marked.lvox -o out", says="marked 'void' are left empty")
        self.assert_same(stacks.Stack("out").values(), self.part)
        for verb in ("convert --to svx", "convert --to binvox", "slice --layer 1",
                     "bitmap --to gcvf", "surface --to stl"):
            marked = self.lamvox(f"{verb} marked.lvox", says="marked 'thin_wall' become 'm1'")
            self.assertEqual(marked.out, self.lamvox(f"{verb} part.lvox", says="").out, verb)

    def test_marks_are_drawn_on_request(self):
        self.lamvox("bitmap --with-marks marked.lvox -o out")
        self.assert_same(stacks.Stack("out").values(), self.voxels("convert marked.lvox").values)


class Agreement(harness.TestCase):
    def test_check_accepts_just_what_bitmap_writes_without_a_warning(self):
        Path("bmp.xml").write_text(
            '<printer version="1" name="two" process="binder"><grid dpi-x="400" dpi-y="400" '
            'layer="0.1"/><stack format="bmp" pixels="grey" bits="2"/></printer>')
        for printer in ("jet", "j750", "connex350", "binder", "bmp.xml"):
            part = self.pipe(f"implicit --printer {printer} --bounds 0,0,0,0.5,0.5,3.5 x-0.3",
                             "segment").out
            for to, pixels in itertools.product(
                    ("", "--to png", "--to bmp", "--to tiff"),
                    ("", "--pixels rgba", "--pixels palette", "--pixels mono", "--bits 1",
                     "--bits 2", "--bits 4 --drops 7", "--pixels grey --invert")):
                with self.subTest(printer=printer, options=f"{to} {pixels}"):
                    stack = self.lamvox(f"bitmap {to} {pixels}", part, says="")
                    self.lamvox("check", stack.out, status=1 if stack.err else 0)

    def test_a_generic_binder_printer_takes_drop_sizes(self):
        self.lamvox(["bitmap --printer binder --bits 4 --drops 7 -o heads --bounds",
                     (0, 0, 0, 3, 3, 1), harness.BRACKET])
        self.lamvox("check --printer binder heads")

    def test_what_check_passes_can_be_read(self):
        for colours, mode, readable in (
                (255, "RGB", True), (256, "RGB", False), (256, "RGBA", False),
                (5000, "RGB", False), (256, "I;16", True), (255, "L", True)):
            with self.subTest(colours=colours, mode=mode):
                shutil.rmtree("in", ignore_errors=True)
                os.mkdir("in")
                values = np.arange(colours + 1).reshape(1, -1)
                rgb = np.dstack([values % 256, values // 256, values * 0]).astype("u1")
                picture = (Image.fromarray(rgb).convert(mode) if mode.startswith("RGB") else
                           Image.fromarray(values.astype("u1" if mode == "L" else "<u2")))
                picture.save("in/s0.png")
                self.lamvox("convert -q in", status=0 if readable else 2, says="")
                findings = self.json("check -q in", status=0 if readable else 1)["findings"]
                self.assertEqual([each["kind"] for each in findings],
                                 [] if readable else ["too_many_colors"])


if __name__ == "__main__":
    unittest.main()
