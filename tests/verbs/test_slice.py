"""Contours against closed forms and an exact point-in-solid test; cusps against the mesh."""

import unittest
from pathlib import Path

import numpy as np

import harness
import packages
import slicefiles
import solids
from solids import box, inside_out, join, shapes, sphere


def ring_area(ring):
    return np.cross(ring - ring[0], np.roll(ring, -1, 0) - ring[0]).sum() / 2


def area(layer):
    return sum(map(ring_area, layer.contours))


def covers(layer, points):
    """Return the winding number of a layer's contours round each (x, y)."""
    total = np.zeros(len(points), int)
    for ring in layer.contours:
        a, b, p = ring[:, None], np.roll(ring, -1, 0)[:, None], points[None]
        left = np.cross(b - a, p - a) > 0
        rises = (a[..., 1] <= p[..., 1]).astype(int) - (b[..., 1] <= p[..., 1])
        total += (rises * (left == (rises > 0))).sum(0)
    return total


def turned(mesh, axis, degrees):
    return np.array(shapes.rotate(np.asarray(mesh, float).tolist(), axis, degrees))


class Slicing(harness.TestCase):
    def layers(self, part, options="", **more):
        """Slice into out.slc, which must pass check, and return its layers."""
        path = solids.write_stl("part.stl", part) if isinstance(part, np.ndarray) else part
        self.lamvox([f"slice -o out.slc {options}", path], **more)
        self.assertEqual(self.json("check out.slc")["findings"], [])
        return slicefiles.read_slc(Path("out.slc").read_bytes()).layers

    def volume(self, layers):
        return sum(area(each) * (each.top - each.bottom) for each in layers)


class Contours(Slicing):
    def test_a_box_is_four_corners_on_every_layer(self):
        layers = self.layers(box((1, 2, 3), (5, 8, 4)), "--layer 0.25")
        self.assertEqual([(each.bottom, each.top) for each in layers],
                         [(3 + i / 4, 3.25 + i / 4) for i in range(4)])
        for layer in layers:
            ring, = layer.contours
            self.assertEqual(sorted(ring.tolist()), [[1, 2], [1, 8], [5, 2], [5, 8]])
            self.assertEqual(ring_area(ring), 24)

    def test_holes_and_islands_are_nested(self):
        part = join(box((0, 0, 0), (9, 9, 3)), inside_out(box((1, 1, 1), (8, 8, 2))),
                    box((3, 3, 1.25), (5, 5, 1.75)))
        for mesh in (part, inside_out(part)):
            middle = self.layers(mesh, "--layer 1")[1]
            self.assertEqual(sorted(map(ring_area, middle.contours)), [-49, 4, 81])

    def test_shells_unite(self):
        for shift, united in ((2, 28), (4, 32), (0, 16)):
            part = join(box((0, 0, 0), (4, 4, 1)),
                        box((shift, shift % 4, 0), (shift + 4, shift % 4 + 4, 1)))
            layer, = self.layers(part, "--layer 1")
            self.assertEqual(list(map(ring_area, layer.contours)), [united])
        layer, = self.layers(join(box((0, 0, 0), (4, 4, 1)), box((2, 2, 0), (6, 6, 1))),
                             "--layer 1 --fill evenodd")
        self.assertEqual(area(layer), 24)

    def test_planes_through_corners_edges_and_level_faces(self):
        """Tangled shells with whole corners, cut at whole heights, hold just the points above."""
        rng = np.random.default_rng(6)
        frame = box((20, 20, -0.5), (21, 21, 8.5))
        for _ in range(12):
            mesh = join(solids.random_closed(rng, 0, 8), box((1, 1, 2), (4, 5, 6)))
            fine = rng.integers(0, 8 * 1024, (300, 2)) * 2 + 1
            for layer in self.layers(join(mesh, frame), "--layer 1"):
                z = np.full((300, 1), round((layer.bottom + 0.5) * 2048))
                inside = solids.winding_numbers((mesh * 2048).astype(object),
                                                np.hstack([fine, z]).astype(object)) != 0
                self.assertLessEqual((covers(layer, fine / 2048) != inside).sum(), 1)

    def test_gaps_are_closed(self):
        layers = self.layers(box((0, 0, 0), (4, 4, 2))[:-1], "--layer 1", says="repaired")
        self.assertEqual(self.volume(layers), 32)

    def test_an_offset_grows_or_shrinks_by_a_disc(self):
        frame = join(box((0, 0, 0), (10, 10, 3)), inside_out(box((3, 3, 1), (7, 7, 2))))
        self.lamvox(["slice --layer 1 --offset -6 -o gone.slc", solids.write_stl("f.stl", frame)],
                    says="every layer is empty")
        self.assertEqual(slicefiles.read_slc(Path("gone.slc").read_bytes()).volume, 0)
        for offset, expected in ((0.5, 100 + 20 + np.pi / 4 - 9), (-0.5, 81 - 24 - np.pi / 4)):
            self.assert_close(area(self.layers(frame, f"--layer 1 --offset {offset}")[1]), expected,
                              1e-4)

    def test_a_material_is_what_later_bodies_leave_of_it(self):
        Path("two.obj").write_text("".join(
            f"usemtl {name}\n" + "".join("".join(f"v {x} {y} {z}\n"
                                                 for x, y, z in facet) + "f -3 -2 -1\n"
                                         for facet in body)
            for name, body in (("soft", box((0, 0, 0), (4, 4, 2))), ("hard",
                                                                     box((3, 0, 1), (6, 4, 2))))))
        for options, expected in (("", 40), ("--material soft", 28), ("--material hard", 12)):
            self.assertEqual(self.volume(self.layers("two.obj", f"--layer 0.5 {options}")),
                             expected)
        self.assert_refused("slice two.obj --material sofft -o x.slc", "did you mean 'soft'")

    def test_many_bodies_displace_each_other_in_order(self):
        random = np.random.default_rng(1)
        cells, text = np.zeros((20, 20), int), ""
        for x, y, width, depth, material in random.integers(1, (15, 15, 6, 6, 4), (90, 5)):
            cells[x:x + width, y:y + depth] = material
            text += f"usemtl m{material}\n" + "".join(
                "".join("v %g %g %g\n" % tuple(corner) for corner in facet) + "f -3 -2 -1\n"
                for facet in box((x, y, 0), (x + width, y + depth, 1)))
        Path("many.obj").write_text(text)
        centres = np.indices(cells.shape).reshape(2, -1).T + 0.5
        for material in (1, 2, 3):
            layer, = self.layers("many.obj", f"--layer 1 --material m{material}")
            self.assertEqual(covers(layer, centres).tolist(), (cells == material).ravel().tolist())

    def test_negative_volumes_that_overlap_are_all_taken_away(self):
        boxes = [box((0, 0, 0), (9, 9, 1)), *(box((i, i, 0), (i + 2, i + 2, 1)) for i in (1, 2, 6))]
        root = packages.model(packages.mesh_object(1, join(*boxes)))
        kinds = ["ModelPart"] + 3 * ["NegativeVolume"]
        volumes = packages.prusa_volumes(*({"volume_type": kind} for kind in kinds))
        Path("cut.3mf").write_bytes(packages.package(root, volumes))
        self.assertEqual(self.volume(self.layers("cut.3mf", "--layer 1")), 81 - 7 - 4)

    def test_inside_keeps_the_posts_that_fill_a_layer_or_carry_another(self):
        heights = np.random.default_rng(2).uniform(0.1, 1.9, 60)
        posts = [box((2 * i, 0, 0), (2 * i + 1, 1, top)) for i, top in enumerate(heights)]
        posts += [box((2 * i, 0, heights[i]), (2 * i + 1, 1, 2)) for i in range(5)]
        layers = self.layers(join(*posts), "--layer 1 --contain inside")
        self.assertEqual([area(each) for each in layers], [5 + (heights[5:] > 1).sum(), 5])

    def test_many_holes_grow_as_the_outline_shrinks(self):
        holes = [inside_out(box((2 * x + 1, 2 * y + 1, 0.25), (2 * x + 2, 2 * y + 2, 0.75)))
                 for x in range(33) for y in range(33)]
        plate = join(box((0, 0, 0), (67, 67, 1)), *holes)
        for offset, expected in ((-0.1, 66.8 ** 2 - 1089 * (1.4 + 0.01 * np.pi)),
                                 (0.1, 67 ** 2 + 26.8 + 0.01 * np.pi - 1089 * 0.64)):
            self.assert_close(self.volume(self.layers(plate, f"--layer 1 --offset {offset}")),
                              expected, 2e-4)

    def test_threads_change_nothing(self):
        self.assertEqual(*(self.lamvox([f"slice --cusp 0.1 -j {n}", harness.KNOT]).out
                           for n in (1, 5)))

    def test_misuse_is_refused(self):
        for options, pattern in (("--layer 1 --cusp 1", "one way"), ("--min-layer 1",
                                                                     "go with --cusp"),
                                 ("--cusp 1 --min-layer 2 --max-layer 1", "above"),
                                 ("--layer 1e-6", "limit"), ("--cusp 1e-9 --min-layer 1e-9",
                                                             "told apart")):
            self.assert_refused([f"slice -o x.slc {options}", harness.BRACKET], pattern)

    def test_real_parts_keep_their_volume(self):
        for path in sorted(self.corpus("mesh/clean").glob("*.stl")):
            mesh = self.json(["info", path])
            # A wide, thin plate is off by up to half a layer, so tall parts need more layers.
            layer = min((mesh["max"][2] - mesh["min"][2]) / 810, 0.02)
            self.lamvox([f"slice --layer {layer} -o out.slc", path])
            self.assert_close(self.json("info out.slc")["volume"], mesh["volume"], 0.003)
            self.assertEqual(self.json("check out.slc")["findings"], [], path.name)


class Heights(Slicing):
    def assert_cusps(self, mesh, layers, cusp, thinnest, thickest):
        mesh = np.asarray(mesh, "f4").astype(float)
        normals = np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])
        flatness = np.abs(normals[:, 2]) / np.linalg.norm(normals, axis=1)
        low, high = mesh[..., 2].min(1), mesh[..., 2].max(1)
        for layer in layers:
            thickness = layer.top - layer.bottom
            self.assertTrue(thinnest - 2e-5 < thickness <= thickest, thickness)
            crossed = (low < layer.top) & (high > layer.bottom) & (high > low)
            if thickness > thinnest + 2e-5:
                self.assertLessEqual(thickness * flatness[crossed].max(initial=0), cusp)
        self.assertEqual(layers[0].bottom, low.min())
        self.assertTrue(0 <= layers[-1].top - high.max() < thinnest)

    def test_a_sphere_takes_hardly_more_layers_than_the_ideal(self):
        ball = sphere(20, sides=160)
        layers = self.layers(ball, "--cusp 0.05 --min-layer 0.05 --max-layer 0.5 --report r.json")
        self.assert_cusps(ball, layers, 0.05, 0.05, 0.5)
        self.assertTrue(400 <= len(layers) <= 1.05 * 404, len(layers))
        report = harness.strict_json(Path("r.json").read_bytes())
        self.assertEqual(report["layers"], len(layers))
        self.assert_close(report["max_cusp"], 0.05, 1e-3)

    def test_the_cusp_holds_on_any_part(self):
        rng = np.random.default_rng(8)
        for _ in range(25):
            steps = [
                box((0, 0, 0), (i + 1, 9 - i, z)) for i, z in enumerate(rng.uniform(0.1, 6, 5))
            ]
            mesh = join(
                *steps,
                turned(box((0, 0, 0), (2, 2, 2)),
                       rng.normal(size=3).tolist(), 40) + (20, 0, 3))
            thinnest = rng.uniform(0.02, 0.2)
            layers = self.layers(mesh, f"--cusp 0.08 --min-layer {thinnest} --max-layer 0.6")
            self.assert_cusps(mesh, layers, 0.08, thinnest, 0.6)

    def test_level_faces_fall_on_boundaries_where_there_is_room(self):
        tops = (1.03, 1.05, 2.17, 2.28, 5.55)
        part = join(*(box((3 * i, 0, 0), (3 * i + 2, 1 + i, z)) for i, z in enumerate(tops)))
        layers = self.layers(part, "--cusp 0.01 --min-layer 0.1 --max-layer 0.5")
        bounds = {np.float32(each.top) for each in layers}
        self.assertEqual([np.float32(z) in bounds for z in tops], [False, True, True, True, True])
        self.assertEqual(len(layers), 3 + 3 + 1 + 7)

    def test_support_takes_the_heights_of_the_part(self):
        part = self.layers(harness.BRACKET, "--cusp 0.05 --max-layer 0.7")
        Path("out.slc").rename("part.slc")
        self.lamvox(["support --only --voxel 0.1 -o s.lvox", harness.BRACKET])
        held = self.layers("s.lvox", "--heights part.slc")
        self.assertEqual(*([(each.bottom, each.top) for each in both] for both in (part, held)))
        self.assert_close(self.volume(held), 1600, 1e-6)


class Containment(Slicing):
    def test_the_widest_point_may_fall_within_a_layer(self):
        diamond = np.array(shapes.lathe([(0, 0), (5, 2.5), (0, 5)], 4))
        for contain, radii in (("outside", [2, 4, 5, 4, 2]), ("inside", [0, 2, 4, 2, 0])):
            layers = self.layers(diamond, f"--layer 1 --contain {contain}")
            self.assert_close(list(map(area, layers)), 2 * np.square(radii), 1e-3, 1e-6)

    def test_inside_never_leaves_the_part_and_outside_covers_it(self):
        rng = np.random.default_rng(9)
        for _ in range(5):
            parts = [
                turned(box((0, 0, 0), rng.uniform(2, 7, 3)),
                       rng.normal(size=3).tolist(), 70) for _ in range(2)
            ]
            mesh = np.round(
                join(*parts, sphere(3, (9, 0, 0), 10), inside_out(sphere(1.5, (9, 0, 0), 6))) * 256)
            inner, outer = (self.layers(mesh / 256, f"--layer 0.9 --contain {way}")
                            for way in ("inside", "outside"))
            points = rng.integers(mesh.min((0, 1)), mesh.max((0, 1)), (4000, 3))
            solid = solids.winding_numbers(mesh.astype(int), points) > 0
            for layers, may_hold in ((inner, lambda held, solid: solid | ~held),
                                     (outer, lambda held, solid: held | ~solid)):
                for layer in layers:
                    here = (layer.bottom <= points[:, 2] / 256) & (points[:, 2] / 256 < layer.top)
                    self.assertTrue(
                        may_hold(covers(layer, (points[here, :2] + 1e-3) / 256) > 0,
                                 solid[here]).all())
            self.assertGreater(self.volume(inner), 0.3 * self.volume(outer))
            self.assertGreaterEqual(outer[-1].top * 256, mesh[..., 2].max())

    def test_upright_walls_lose_and_gain_nothing(self):
        stacked = join(box((0, 0, 1.3), (4, 4, 2.85)), box((0, 0, 2.85), (4, 4, 4.3)),
                       box((1, 1, 2), (2, 2, 3.55)))
        for contain in ("inside", "outside"):
            self.assert_close(self.volume(self.layers(stacked, f"--layer 0.1 --contain {contain}")),
                              48, 1e-6)


if __name__ == "__main__":
    unittest.main()
