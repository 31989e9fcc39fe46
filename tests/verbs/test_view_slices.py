"""Pictures of slices and plans, and SVG."""

import io
import re
import unittest
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import lvox
import plans
import solids
from slicefiles import area, square, write_slc

SVG = "{http://www.w3.org/2000/svg}"
MODEL, FILL = "#f0f0f0", "#5ca8f0"
TOWER = write_slc([(0, [square(10), square(4, 1, 1)[::-1]]), (0.3, [square(5)])], top=2)
BEADS = plans.write([plans.Layer((0, 0, 1), 1, [square(10)], paths=[
    ("fill", 2, [(1, 1), (9, 1)]), ("fill", 1, [(1, 8), (9, 8)])])])
BRANCH = plans.write([plans.Layer((0, 0, 4), 4, [square(4)]),
                      plans.Layer((10, 0, 0), 6, [square(1) * (2, 3)], (1, 0, 0), (0, 1, 0),
                                  section=7)])


def rings(path):
    """Return the pieces of a path, in pixels with Y up."""
    return [np.array(piece.rstrip("Z").split(), float).reshape(-1, 2) * (1, -1)
            for piece in path.get("d").split("M")[1:]]


class Drawing:
    """An SVG page, measured by its own scale bar."""

    def __init__(self, data):
        self.root = ET.fromstring(data)
        self.paths = self.root.findall(SVG + "path")
        self.texts = [text.text for text in self.root.findall(SVG + "text")]
        bar = rings([path for path in self.paths if path.get("fill") == "#dde2e9"][-1])[0]
        self.scale = np.ptp(bar[:, 0]) / float(self.texts[-2].removesuffix(" mm"))

    def shapes(self, color=MODEL):
        """Return the rings in mm of each shape of a colour, but for the legend's swatch."""
        return [[ring / self.scale for ring in rings(path)]
                for path in self.paths if path.get("fill") == color][:-1]

    def area(self, color=MODEL):
        return sum(area(ring) for shape in self.shapes(color) for ring in shape)


class Views(harness.TestCase):
    def svg(self, options, data):
        return Drawing(self.lamvox(f"view --to svg {options}", data).out)

    def png(self, options, data):
        picture = self.lamvox(f"view --size 230x170 {options}", data).out
        return np.asarray(Image.open(io.BytesIO(picture))).astype(int)

    def test_a_layer_by_height_or_by_index(self):
        for options, expected, caption in [
                ("--at 0", 84, "layer 0 of 2,  z = 0 to 0.3 mm"), ("--at 0.3", 25, "layer 1 of"),
                ("--at 2", 25, "layer 1 of"), ("--index 0", 84, "layer 0 of")]:
            drawing = self.svg(options, TOWER)
            self.assert_close(drawing.area(), expected, 1e-4)
            self.assertIn(caption, drawing.texts[-1])

    def test_a_layer_in_png_has_its_hole_at_the_lower_left(self):
        solid = (self.png("--at 0.1", TOWER) == 240).all(axis=-1)
        self.assert_close(solid.sum() / 16.4**2, 84, 0.05)
        self.assertEqual([solid[118, 82], solid[52, 82], solid[118, 148]], [False, True, True])

    def test_beads_have_their_width_and_travel_is_dashed(self):
        drawing = self.svg("--index 0", BEADS)
        beads = [before for before, path in zip(drawing.paths, drawing.paths[1:])
                 if path.get("stroke") == FILL]
        self.assert_close([float(bead.get("stroke-width")) / drawing.scale for bead in beads],
                          [2, 1], 1e-4)
        (travel,) = [path for path in drawing.paths if path.get("stroke-dasharray")]
        self.assert_close(np.diff(rings(travel)[0], axis=0)[0] / drawing.scale, (-8, 7), 1e-4)
        self.assertEqual(drawing.texts[:3], ["model", "fill", "travel"])
        picture = self.png("--index 0", BEADS)
        self.assert_close((picture[:, 150, 2] - picture[:, 150, 0] > 40).sum(), 3 * 16.4, 0.1)
        self.assertGreater((picture[..., 0] - picture[..., 1] > 80).sum(), 40)

    def test_a_tilted_layer_is_seen_square_on(self):
        drawing = self.svg("--index 1", BRANCH)
        self.assertEqual(drawing.texts[:3], ["section 7", "Y", "Z"])
        color = [path.get("fill") for path in drawing.paths if path.get("fill")][1]
        self.assert_close(np.ptp(drawing.shapes(color)[0][0], axis=0), (2, 3), 1e-4)
        self.assert_close(self.svg("--at 1", BRANCH).area(color), 12, 2e-3)

    def test_the_whole_has_a_colour_for_each_section(self):
        picture = self.png("--from 0,90", BRANCH)
        trunk, branch = picture[110, 40], picture[110, 180]
        self.assertGreater(abs(trunk - branch).max(), 40)
        self.assert_same(picture[60, 40], trunk)
        self.assertLess(picture[60, 180].max(), 128)
        self.assertEqual(set(self.svg("", BRANCH).texts[:2]), {"section 0", "section 7"})

    def test_a_stack_in_svg_is_thinned_and_nearest_last(self):
        cone = write_slc([(z, [square(20 - z / 50)]) for z in range(500)], top=500)
        for elevation, ends in (90, [400, 10.02**2]), (-90, [10.02**2, 400]):
            drawing = self.svg(f"--from 0,{elevation}", cone)
            areas = [abs(area(shape[0])) for shape in drawing.shapes()]
            self.assertEqual(len(areas), 64)
            self.assert_close([areas[0], areas[-1]], ends, 1e-3)
            self.assertIn("64 of 500 layers", drawing.texts[-1])

    def test_a_layer_of_a_mesh_or_of_voxels_in_svg(self):
        mesh = solids.binary_stl(solids.box((0, 0, 0), (7, 3, 2)))
        self.assert_close(self.svg("--at 1", mesh).area(), 21, 1e-3)
        values = np.random.default_rng(1).integers(0, 2, (3, 9, 9))
        name = "</text><b>&é"
        voxels = lvox.Voxels(values, (1, 2, 1), (0, 0, 0), [lvox.Material(name, MODEL, "model")])
        drawing = self.svg("--index 1", lvox.encode(voxels))
        self.assert_close(drawing.area(), 2 * values[1].sum(), 2e-3)
        self.assertEqual(drawing.texts[0], name)

    def test_the_name_chooses_svg_for_any_number_of_threads(self):
        Path("a<&.slc").write_bytes(TOWER)
        self.lamvox("view 'a<&.slc' -j 1 -o a.SVG")
        self.assertEqual(self.lamvox("view 'a<&.slc' -j 3 --to svg").out,
                         Path("a.SVG").read_bytes())
        self.assertEqual(ET.parse("a.SVG").find(SVG + "title").text, "a<&.slc")

    def test_refusals(self):
        mesh = solids.binary_stl(solids.box((0, 0, 0), (1, 1, 1)))
        for options, data, says in [
                ("--index 2", TOWER, "no layer 2, only 0 to 1"), ("--at 3", TOWER, "misses"),
                ("--at 1 --index 1", TOWER, "in one way"), ("--cut x=1", TOWER, "write PNG"),
                ("", mesh, "add --at"), ("--index 0", mesh, "use --at"),
                ("--index 2 --voxel 0.5", mesh, "no layer 2"),
                ("", write_slc([(0, [])], 1), "every layer is empty")]:
            self.assert_refused(f"view -o x.svg {options}", re.escape(says), data)


if __name__ == "__main__":
    unittest.main()
