"""Mesh files as other programs save them: decimal commas, huge texts, and the wrong unit."""

import re
import unittest
from pathlib import Path

import numpy as np

import harness
import solids
from meshfiles import amf, obj, stl, text_ply, three_mf

CUBE = solids.box((0, 0, 0), (1, 1, 1)).astype(float)
TEXT_WRITERS = [obj, stl, text_ply, amf]


def respelled(data, spell):
    """Return a file with each coordinate as `spell` gives it."""
    return re.sub(rb"(?<!ascii )-?\d+\.\d+(e-?\d+)?",
                  lambda found: spell(float(found[0])).encode(), data)


class Commas(harness.TestCase):
    def test_commas_give_what_points_do(self):
        rng = np.random.default_rng(7)
        for write in TEXT_WRITERS:
            for form in ("{:e}", "{:.6f}", "{:+.3f}", "{:g}", "{:.25f}", "{:.3E}"):
                mesh = rng.normal(size=(8, 3, 3)) * 10 ** rng.uniform(-2, 4, (8, 3, 3))
                data = write(mesh)
                points = respelled(data, form.format)
                commas = respelled(data, lambda x: form.format(x).replace(".", ","))
                with self.subTest(write.__name__, form=form):
                    self.assertIn(b",", commas)
                    self.assertEqual(self.lamvox("convert --to stl", commas, says="").out,
                                     self.lamvox("convert --to stl", points, says="").out)

    def test_commas_that_may_be_thousands(self):
        for write in TEXT_WRITERS:
            with self.subTest(write.__name__):
                data = write(CUBE * 1500)
                self.assert_refused("info", "'1,500' may mark decimals or thousands",
                                    respelled(data, "{:,.0f}".format))
                self.assert_refused("info", "'1,500.0'.*thousands",
                                    respelled(data, "{:,.1f}".format))
                settled = respelled(data, lambda x: "1,500" if x else "0,000")
                self.assertEqual(self.json("info", settled)["max"], [1.5] * 3)

    def test_colours(self):
        Path("a.obj").write_bytes(b"mtllib a.mtl\nusemtl a\n" + obj(CUBE))
        for shares in ("1,0 0,2 0,0", "1 0,2 0", "1,0.2,0", "1.0, 0.2, 0.0"):
            Path("a.mtl").write_text(f"newmtl a\nKd {shares}\n")
            self.assertEqual(self.json("info a.obj")["materials"][0]["color"], "#ff3300")
        color = b"<volume><color><r>1,000</r><g>0,2</g><b>0</b></color>"
        facts = self.json("info", amf(CUBE).replace(b"<volume>", color))
        self.assertEqual(facts["materials"][0]["color"], "#ff3300")


class HugeText(harness.TestCase):
    def test_texts_past_the_limits_of_libxml2(self):
        text = b"QUJD" * 2_700_000
        for form in (b"<texture>%s</texture>", b"<texture><![CDATA[%s]]></texture>",
                     b'<texture data="%s"/>', b"<!--%s-->"):
            with self.subTest(form):
                data = amf(CUBE).replace(b"<object", form % text + b"<object")
                self.assertEqual(self.json("info", data)["max"], [1, 1, 1])


class TinyParts(harness.TestCase):
    VERBS = ["voxelize --voxel 0.1", "voxelize --printer jet", "bitmap --voxel 0.1 -o a.zip",
             "support --voxel 0.1", "surface --voxel 0.01", "estimate --printer fdm", "slice",
             "slice --cusp 0.1", "skin --layer 0.01", "view --voxel 0.01", "multiaxis"]

    def test_a_part_in_metres(self):
        solids.write_stl("a.stl", CUBE * 0.06)
        for verb in self.VERBS:
            with self.subTest(verb):
                process = self.start([verb, "a.stl"])
                self.assertRegex(process.communicate()[1].decode(), "only 0.06 mm long.*--units m")

    def test_a_stated_unit(self):
        self.lamvox("voxelize --voxel 0.1", three_mf(CUBE * 0.3), says="3 voxels; check the unit")

    def test_no_warning_for_a_thin_sheet_or_a_fine_pitch(self):
        self.lamvox("slice", stl(CUBE * (20, 20, 0.1)))
        self.lamvox("voxelize --voxel 0.1", stl(CUBE * (20, 0.2, 0.2)))
        self.lamvox("voxelize --voxel 0.001", stl(CUBE * 0.06))
        self.lamvox("voxelize --voxel 1 --units m", stl(CUBE * 0.06))


if __name__ == "__main__":
    unittest.main()
