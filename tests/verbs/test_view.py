"""Pictures: where things land in them, and in which colours."""

import io
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import lvox
import packages
import solids

PAGE, WHITE, BACK = (0x39, 0x42, 0x4f), (240, 240, 240), (0xff, 0x3d, 0xa5)
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
BARE = "--size 230x170"  # Too small for lettering, so there is only the part and its ground.
CUBE = solids.box((0, 0, 0), (10, 10, 10))


def materials(*roles):
    """Return a red, a green and a blue material, as far as there are roles."""
    return [lvox.Material(f"m{i}", "#%02x%02x%02x" % color, role)
            for i, (color, role) in enumerate(zip((RED, GREEN, BLUE), roles))]


MODELS = materials("model", "model", "model")


def exactly(picture, color):
    """Return which pixels have a colour."""
    return (picture == color).all(axis=-1)


def tinted(picture, channel):
    """Return which pixels have far more of one channel than of the others."""
    return picture[..., channel] - np.delete(picture, channel, -1).max(axis=-1) > 50


def extent(mask):
    """Return the low and the high (x, y) of the pixels that are set."""
    places = np.argwhere(mask)[:, ::-1]
    return places.min(axis=0), places.max(axis=0) + 1


def projected(points, azimuth, elevation):
    """Return the (right, down) of points in mm, for a viewer who stands as the manual says."""
    az, el = np.radians([azimuth, elevation])
    toward = np.array([np.sin(az) * np.cos(el), -np.cos(az) * np.cos(el), np.sin(el)])
    right = np.array([np.cos(az), np.sin(az), 0])
    return np.asarray(points) @ np.array([right, np.cross(right, toward)]).T


class Pictures(harness.TestCase):
    def view(self, options, data, size=BARE, **more):
        """Return the picture of a mesh, of Voxels or of bytes, indexed [row, column, channel]."""
        if isinstance(data, lvox.Voxels):
            data = lvox.encode(data)
        elif isinstance(data, np.ndarray):
            data = solids.binary_stl(data)
        png = self.lamvox(f"view {size} {options}", data, **more).out
        return np.asarray(Image.open(io.BytesIO(png))).astype(int)


class Geometry(Pictures):
    def test_voxels_are_where_rays_meet_them(self):
        rng = np.random.default_rng(4)
        pitch, origin = np.array([1, 1.5, 0.25]), np.array([-7, 20, 3])
        values = rng.integers(1, 4, (20, 4, 5)) * (rng.random((20, 4, 5)) < 0.25)
        voxels = lvox.Voxels(values, tuple(pitch), tuple(origin), MODELS)
        lows = np.argwhere(values)[:, ::-1] * pitch + origin
        size = pitch * values.shape[::-1]
        for az, el, cut in [(30, 25, ""), (130, -40, ""), (215, 60, "x=-5"), (-70, 10, "y=23"),
                            (100, -20, "z=5"), (10, 50, "z=6")]:
            with self.subTest(az=az, el=el):
                picture = self.view(f"--from {az},{el}" + (f" --cut {cut}" if cut else ""), voxels)
                right, down = projected(np.eye(3), az, el).T
                toward = np.cross(down, right)
                ground = size + np.array([1, 1, 0]) * 0.08 * size.max()
                scale = min(224 / (abs(right) @ ground), 164 / (abs(down) @ ground))
                pixels = rng.integers(0, (230, 170), (1500, 2))
                across = (pixels + 0.5 - (115, 85)) / scale
                starts = origin + size / 2 + across @ np.array([right, down])
                ends = (np.array([lows, lows + pitch])[:, None] - starts[:, None]) / toward
                near, far = ends.max(axis=0).min(axis=-1), ends.min(axis=0).max(axis=-1)
                hit = near > far
                if cut:
                    axis = "xyz".index(cut[0])
                    hit &= (lows[:, axis] + pitch[axis] / 2 - float(cut[2:])) * toward[axis] < 0
                expected = values[values > 0][np.where(hit, near, -np.inf).argmax(axis=1)]
                expected *= hit.any(axis=1)
                seen = picture[pixels[:, 1], pixels[:, 0]]
                shown = (seen.argmax(axis=1) + 1) * (np.ptp(seen, axis=1) > 35)
                self.assertGreater(np.count_nonzero(expected), 150)
                self.assertLess(np.mean(shown != expected), 0.04)  # Pixels on an edge are mixed.

    def test_a_mesh_has_the_outline_of_its_projected_corners(self):
        mesh = solids.box((5, 0, -3), (35, 10, 2))
        for az, el in [(0, 0), (90, 0), (30, -25), (200, -70)]:  # No ground is drawn from these.
            low, high = extent(~exactly(self.view(f"--from {az},{el}", mesh), PAGE))
            true = np.ptp(projected(mesh.reshape(-1, 3), az, el), axis=0)
            self.assert_close(high - low, true * max(high - low) / max(true), 0, 2)
            self.assert_close((low + high) / 2, (115, 85), 0, 1)

    def test_the_letter_is_not_mirrored(self):
        for options in ("--at 14.5", "--at 14.5 --voxel 0.25", "--from 0,90 --cut z=14.5"):
            with self.subTest(options):
                letter = exactly(self.view(options, harness.BRACKET.read_bytes()), WHITE)
                low, high = extent(letter)
                self.assert_close((high - low)[0] / (high - low)[1], 8 / 12, 0.05)
                letter = letter[low[1]:high[1], low[0]:high[0]]
                cells = Image.fromarray(letter * np.uint8(255)).resize((8, 12), Image.BOX)
                rows = ["########"] * 2 + ["##      "] * 3 + ["######  "] * 2 + ["##      "] * 5
                self.assert_same(np.asarray(cells) > 127,
                                 [[mark == "#" for mark in row] for row in rows])

    def test_a_circle_is_round_and_as_large_as_the_scale_bar_says(self):
        rod = solids.join(solids.shapes.lathe([(0, 0), (4, 0), (4, 1), (0, 1)], 96))
        for options in ("--dpi 600,300 --layer 0.1", ""):
            picture = self.view(f"--at 0.5 {options}", rod, "--size 640x480")
            disc = picture[50:-70].min(axis=-1) > 150
            low, high = extent(disc)
            self.assert_close(high - low, [max(high - low)] * 2, 0.01)
            self.assert_close(disc.sum(), np.pi / 4 * np.prod(high - low), 0.015)
            bar = exactly(picture[-70:], (0xdd, 0xe2, 0xe9))
            length = max(map(len, bar.tobytes().split(b"\0")))
            self.assert_close(length / (high - low)[0], 2 / 8, 0.02)  # The bar says 2 mm.

    def test_a_height_picks_its_layer(self):
        voxels = lvox.Voxels([[[1]], [[2]], [[3]]], (1, 1, 0.1), (0, 0, 5), MODELS,
                             first_layer=2, total_layers=9)
        for z, color in [(5.2, RED), (5.29, RED), (5.3, GREEN), (5.4, BLUE), (5.5, BLUE)]:
            self.assert_same(self.view(f"--at {z}", voxels)[85, 115], color)
        self.assert_refused("view --at 5.1", "from 5.2 to 5.5 mm", lvox.encode(voxels))


class Looks(Pictures):
    def test_a_ball_is_smooth_as_a_mesh_and_as_fine_voxels(self):
        true = self.view("", solids.sphere(5, sides=128))[55:105, 90:140]
        self.assertGreater(np.ptp(true[..., 1]), 50)
        for options, sides in [("", 24), ("--resolution 100", 128), ("--voxel .04,.08,.03", 128)]:
            picture = self.view(options, solids.sphere(5, sides=sides))[55:105, 90:140]
            self.assertLess(np.abs(picture - true).mean(), 2, options)

    def test_creases_stay_and_edges_are_anti_aliased(self):
        picture = self.view("--from 30,-25", CUBE)[..., 1]
        counts = np.sort(np.bincount(picture[picture > PAGE[1]]))
        self.assertGreater(counts[-3:].sum() / counts.sum(), 0.85)
        self.assertGreater(counts[-3] / counts.sum(), 0.15)
        self.assertGreater(np.count_nonzero(counts), 20)

    def test_only_damage_shows_backs(self):
        for options in ("", "--cut x=3", "--cut z=0 --from 200,-30", "--cut y=4.9999"):
            picture = self.view(options, solids.sphere(5), "--size 320x240")
            self.assertFalse(exactly(picture, BACK).any())
        for mesh in (solids.inside_out(CUBE), CUBE[CUBE[..., 2].min(axis=1) < 10]):
            picture = self.view("--from 0,90", mesh, "--size 320x240")
            self.assertTrue(tinted(picture, 0)[110, 160] and exactly(picture[:30], BACK).any())

    def test_the_part_is_seen_through_support(self):
        values = np.full((9, 9, 9), 2)
        values[3:6, 3:6, 3:6] = 1
        voxels = lvox.Voxels(values, materials=materials("model", "support"))
        picture = self.view("--from 0,0", voxels)
        self.assertGreater(picture[85, 115, 0], picture[85, 60, 0] + 40)
        self.assertGreater(picture[85, 115, 1], 80)

    def test_a_mark_shows_however_small_and_deep(self):
        for filling in (0, 1):
            values = np.full((3, 3, 3000), filling)
            values[1, 1, 1500] = 2
            voxels = lvox.Voxels(values, (0.01, 5, 5), materials=materials("model", "mark"))
            self.assertGreater(tinted(self.view("--from 0,0", voxels), 1)[:, 112:118].sum(), 100)

    def test_the_legend_has_what_is_seen(self):
        names = [lvox.Material("r\u00e9sine " * 25 + "x", "#ff0000"), *MODELS[1:]]
        legend = self.view("", lvox.Voxels([[[1, 3]]], materials=names), "--size 320x240")[:40]
        self.assertEqual([exactly(legend, each).any() for each in (RED, GREEN, BLUE)],
                         [True, False, True])

    def test_grey_is_solid_from_its_level(self):
        ramp = np.arange(10)[None, None, :]
        for grey, share in [({"level": 7}, 0.3), ({}, 0.9), ({"scale": -2, "level": -2}, 0.2)]:
            voxels = lvox.Voxels(ramp, grey=grey)
            solid = ~exactly(self.view("--from 0,0", voxels), PAGE)
            self.assert_close(solid[85].sum(), share * 224 / 1.08, 0, 2)
            solid = self.view("--at 0", voxels)[..., 2] > 170
            self.assert_close(solid[85].sum(), share * 224, 0, 2)


class Cuts(Pictures):
    def test_a_cap_shows_the_materials_and_leaves_a_cavity_open(self):
        shell = solids.join(CUBE, solids.inside_out(solids.box((1, 1, 1), (3, 9, 9))))
        core = solids.box((5, 2, 2), (8, 8, 8))
        objects = (packages.bases(9, a="#ff0000", b="#0000ff")
                   + packages.mesh_object(1, shell, 'pid="9" pindex="0"')
                   + packages.mesh_object(2, core, 'pid="9" pindex="1"'))
        part = packages.package(packages.model(objects, '<item objectid="1"/><item objectid="2"/>'))
        self.assertFalse(tinted(self.view("--from 0,0", part), 2).any())
        for options in ("", "--voxel 0.1"):
            picture = self.view(f"--from 0,0 --cut y=5 {options}", part)
            self.assert_close([exactly(picture, each).sum() / 164 ** 2 for each in (RED, BLUE)],
                              np.array([0.66, 0.18]) * 7 / 9, 0.1)  # Hatching takes the rest.

    def test_a_damaged_mesh_has_the_section_of_the_repaired_one(self):
        self.assert_same(self.view("--at 5", CUBE[1:], says="damaged"), self.view("--at 5", CUBE))

    def test_a_negative_body_is_a_hole(self):
        root = packages.model(packages.mesh_object(1, solids.join(
            CUBE, solids.box((3, -5, 3), (7, 15, 7)))))
        part = packages.package(root,
                                packages.prusa_volumes({}, {"volume_type": "NegativeVolume"}))
        solid = ~exactly(self.view("--from 0,0", part), PAGE)
        self.assertFalse(solid[85, 115])
        self.assert_close(solid.sum() / np.prod(np.subtract(*extent(solid))), 0.84, 0.02)


class Use(Pictures):
    def test_the_same_bytes_for_any_threads_and_to_a_file(self):
        stream = self.lamvox(["support --resolution 100", harness.KNOT]).out
        for data in (stream, harness.KNOT.read_bytes()):
            self.lamvox("view --size 300X200 --cut Y=3 -j 1 -o x.PNG", data)
            self.assertEqual(self.lamvox("view --size 300x200 --cut y=3 -j 5", data).out,
                             Path("x.PNG").read_bytes())
        with Image.open("x.PNG") as picture:
            self.assertEqual(picture.size, (300, 200))

    def test_odd_meshes(self):
        broken = CUBE.copy()
        broken[0, 0, 0] = np.nan
        self.view("--cut z=5", broken, says="not finite")
        self.view("", CUBE * 0 + 1e30, says="nothing to see")
        self.view("--cut x=5", CUBE * (1, 1, 0), says="")
        for scale in (2.0 ** -20, 2.0 ** 40):
            self.assert_same(self.view("--from 30,-9", CUBE * scale),
                             self.view("--from 30,-9", CUBE))

    def test_refusals(self):
        cube = solids.binary_stl(CUBE)
        for options, pattern in [
                ("--size 800", "such as 800x600"), ("--size 8x600", "from 16 to 4096"),
                ("--size 800x", "whole number"), ("--from 30", "AZ,EL"),
                ("--from 0,91", "-90 to 90"),
                ("--cut w=1", "x, y or z"), ("--cut ''", "x, y or z"), ("--cut x=", "a number"),
                ("--cut x=1 --cut y=1", "one cut"), ("--at 1 --cut x=1", "takes no --cut"),
                ("--at 1 --from 0,0", "takes no --from"), ("-o x.jpg", "only PNG and SVG"),
                ("--at 11", "input: z = 11 misses the part, which reaches from 0 to 10 mm"),
                ("--cut x=-1 --voxel 1", "x = -1 misses")]:
            with self.subTest(options):
                self.assert_refused(f"view -o x.png {options}", pattern, cube)
        self.assert_refused("view -o x.png", "no triangles", solids.binary_stl(CUBE[:0]))
        self.assert_refused(f"view {BARE} --at 0 -o x.png", "standard input",
                            lvox.encode(np.ones((4, 2, 2)))[:-30])


if __name__ == "__main__":
    unittest.main()
