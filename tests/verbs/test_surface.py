"""surface: judged by counting edges, by closed forms, and by brute-force distances."""

import unittest

import numpy as np

import harness
import lvox
import solids

NOISE_GRID = {"pitch": (0.5, 0.3, 0.8), "origin": (-3, 40, 1)}


def grey(values, **grid):
    """Return the stream of a field that is solid where it is at least 0."""
    scale = np.abs(values).max() / 32000
    return lvox.encode(lvox.Voxels(np.round(values / scale) + 32768, **grid,
                                   grey={"scale": scale, "offset": -32768 * scale, "level": 0}))


def ball(radius, size):
    """Return the depth in a ball at the voxels of a cube of pitch 1, and the ball's centre."""
    centre = size / 2 + np.array([0.1, 0.2, 0.3])
    z, y, x = np.indices((size,) * 3) + 0.5
    return radius - np.sqrt((x - centre[0])**2 + (y - centre[1])**2 + (z - centre[2])**2), centre


def triangles(stl):
    """Return the corners in a binary STL, whose count must be right."""
    records = np.frombuffer(stl, [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("", "<u2")], -1, 84)
    assert len(records) == int.from_bytes(stl[80:84], "little")
    return records["at"].astype(float)


def distances(points, mesh):
    """Return how far each point is from the nearest triangle."""
    normal = np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])
    normal /= np.linalg.norm(normal, axis=1)[:, None]
    over, nearest = True, np.inf
    for i in range(3):
        side, offset = mesh[:, (i + 1) % 3] - mesh[:, i], points[:, None] - mesh[:, i]
        along = np.clip((offset * side).sum(-1) / (side * side).sum(-1), 0, 1)
        nearest = np.minimum(nearest, np.linalg.norm(offset - along[..., None] * side, axis=-1))
        over &= (offset * np.cross(normal, side)).sum(-1) >= 0
    return np.where(over, np.abs((offset * normal).sum(-1)), nearest).min(1)


def scattered(rng, mesh, count):
    """Return random points of a mesh, many of them near edges and corners."""
    weights = rng.dirichlet([0.5] * 3, count)
    return (mesh[rng.integers(len(mesh), size=count)] * weights[..., None]).sum(1)


class Surface(harness.TestCase):
    def mesh(self, data, options="", **checks):
        """Return the triangles of some voxels' surface."""
        checks.setdefault("says", r"\A(.*: stl holds no names, colours or roles.*\n)?\Z")
        return triangles(self.lamvox(f"surface {options}", data, **checks).out)

    def assert_manifold(self, mesh):
        """Each edge is run once each way, and each vertex has one fan. Returns V - E + F."""
        points, faces = np.unique(mesh.reshape(-1, 3), axis=0, return_inverse=True)
        after = {}
        for a, b, c in faces.reshape(-1, 3).tolist():
            after.update({(a, b): c, (b, c): a, (c, a): b})
        self.assertEqual(len(after), 3 * len(mesh))
        self.assertTrue(all(a != b and (b, a) in after for a, b in after))
        fans = 0
        while after:
            (hub, _), rim = after.popitem()
            while (hub, rim) in after:
                rim = after.pop((hub, rim))
            fans += 1
        self.assertEqual(fans, len(points))
        return len(points) - len(mesh) // 2

    def assert_holds(self, mesh, solid, pitch, origin):
        """The mesh winds once round the centres of the solid voxels, and round no others."""
        centres = solids.centres(solid.shape[::-1], pitch, origin).reshape(-1, 1, 1, 3)
        rays = mesh - centres
        a, b, c = np.moveaxis(rays / np.linalg.norm(rays, axis=-1, keepdims=True), 2, 0)
        angles = np.arctan2((a * np.cross(b, c)).sum(-1), 1 + (a * b + b * c + c * a).sum(-1))
        self.assert_close(angles.sum(1) / (2 * np.pi), solid.ravel(), absolute=1e-6)

    def assert_untangled(self, mesh):
        """It passes the strictest check."""
        self.lamvox("check --intersections", solids.binary_stl(mesh))

    def test_noise_gives_a_manifold_round_its_solid_centres(self):
        rng = np.random.default_rng(1)
        for share in (0.2, 0.5, 0.8):
            field = share - rng.random((7, 6, 8))
            field[rng.random(field.shape) < 0.1] = 0
            binary = lvox.encode(lvox.Voxels(field >= 0, **NOISE_GRID))
            for data in (grey(field, **NOISE_GRID), binary):
                for options in ("", "--passes 8"):
                    mesh = self.mesh(data, options)
                    self.assert_manifold(mesh)
                    self.assert_holds(mesh, field >= 0, **NOISE_GRID)

    def test_every_case_beside_every_other(self):
        field = np.random.default_rng(2).normal(size=(70, 9, 67))**3
        data = grey(field)
        mesh = self.mesh(data, "-j1")
        self.assert_manifold(mesh[:, :, ::-1])
        self.assert_untangled(mesh)
        self.assert_same(self.mesh(data, "-j3"), mesh)
        again = self.voxels("voxelize --voxel 1 --bounds 0,0,0,67,9,70", solids.binary_stl(mesh))
        self.assert_same(again.values, lvox.decode(data).values >= 32768)

    def test_widths_about_a_word_of_bits(self):
        for width in (1, 61, 62, 63, 64, 126, 127, 128):
            full = np.ones((1, 2, width))
            for data in (lvox.encode(full), grey(full)):
                mesh = self.mesh(data)
                self.assertEqual(self.assert_manifold(mesh), 2)
                self.assert_same([mesh.min((0, 1)), mesh.max((0, 1))], [(0, 0, 0), (width, 2, 1)])

    def test_grey_values_place_it_within_a_voxel(self):
        field, centre = ball(10, 24)
        radii = np.linalg.norm(self.mesh(grey(field)) - centre, axis=-1)
        self.assert_close(radii, 10, absolute=0.015)
        radii = np.linalg.norm(self.mesh(grey(field), "--level 2") - centre, axis=-1)
        self.assert_close(radii, 8, absolute=0.02)

    def test_falling_grey_scale(self):
        field, centre = ball(4, 12)
        data = lvox.Voxels(np.round(30000 - 1000 * field),
                           grey={"scale": -0.001, "offset": 30, "level": 0})
        mesh = self.mesh(lvox.encode(data))
        self.assert_close(np.linalg.norm(mesh - centre, axis=-1), 4, absolute=0.04)
        self.assertGreater(solids.volume(mesh), 0)

    def test_implicit_torus(self):
        mesh = triangles(self.pipe("implicit (sqrt(x^2+y^2)-6)^2+z^2-4 --voxel 0.2 "
                                   "--bounds -9,-9,-3,9,9,3", "surface").out)
        self.assertEqual(self.assert_manifold(mesh), 0)
        self.assert_close(solids.volume(mesh), 2 * np.pi**2 * 6 * 4, 0.005)

    def test_smoothing_keeps_the_volume_of_each_shell(self):
        field, centre = ball(10, 28)
        solid = field >= 0
        solid[1:3, 1:3, 1:4] = True
        rough, smooth = (self.mesh(lvox.encode(solid), f"--passes {n}") for n in (0, 30))
        speck = rough.max((1, 2)) < 5
        for shell in (speck, ~speck):
            self.assert_close(solids.volume(smooth[shell]), solids.volume(rough[shell]), 1e-5)
        self.assertGreater(solids.area(rough[~speck]), 1.07 * 400 * np.pi)
        self.assert_close(solids.area(smooth[~speck]), 400 * np.pi, 0.01)
        self.assertLess(np.linalg.norm(smooth[~speck] - centre, axis=-1).std(), 0.1)

    def test_simplifying_stays_within_the_tolerance_both_ways(self):
        rng = np.random.default_rng(3)
        field = ball(5, 12)[0]
        for data, tolerance, share in ((grey(field), 0.15, 0.5), (lvox.encode(field > 0), 0.5, 0.5),
                                       (grey(rng.normal(size=(6, 6, 6))), 0.3, 0.9)):
            fine, coarse = self.mesh(data), self.mesh(data, f"--simplify {tolerance}")
            self.assertEqual(self.assert_manifold(coarse), self.assert_manifold(fine))
            self.assertLess(len(coarse), share * len(fine))
            for one, other in ((fine, coarse), (coarse, fine)):
                self.assertLessEqual(distances(scattered(rng, one, 700), other).max(), tolerance)

    def test_flat_faces_simplify_without_loss(self):
        data = lvox.encode(np.ones((20, 30, 40)))
        coarse = self.mesh(data, "--simplify 0.001")
        self.assertEqual(len(coarse), 44)  # A box with its edges and corners cut off.
        self.assert_close(solids.volume(coarse), solids.volume(self.mesh(data)))

    def test_thin_walls_do_not_cross(self):
        wall = 0.8 - np.abs(ball(12, 30)[0])
        for data in (grey(wall), grey(np.random.default_rng(4).normal(size=(14, 14, 14)))):
            coarse = self.mesh(data, "--simplify 5 -j1")
            self.assertEqual(self.assert_manifold(coarse), self.assert_manifold(self.mesh(data)))
            self.assertEqual(self.crossings(coarse), 0)
            self.assert_same(self.mesh(data, "--simplify 5 -j3"), coarse)

    def crossings(self, mesh):
        """Return the pairs of triangles that pass through each other, whatever else is found."""
        checker = self.start("check --intersections --json")
        report = harness.strict_json(checker.communicate(solids.binary_stl(mesh))[0])
        return sum(each["count"] for each in report["findings"] if "intersect" in each["kind"])

    def two_materials(self):
        """Return a ball in a block, as the first and last of three materials."""
        values = np.where(ball(5, 16)[0] > 0, 3, 1)
        materials = [lvox.Material("block <&>", "#ff0000"), lvox.Material("unused", "#00ff00"),
                     lvox.Material("ball", "#0000ff", "support")]
        return lvox.Voxels(values, materials=materials)

    def test_a_body_for_each_material(self):
        given = self.two_materials()
        whole = solids.volume(self.mesh(lvox.encode(given.values > 0)))
        for options in ("", "--passes 10"):
            self.lamvox(f"surface {options} -o two.3mf", lvox.encode(given))
            self.lamvox("check two.3mf")
            again = self.voxels("voxelize --voxel 1 two.3mf")
            self.assertEqual(again.materials, given.materials[::2])
            self.assert_same(again.values, (given.values + 1) // 2)
            self.assert_close(self.json("info two.3mf")["volume"], whole, 1e-6)

    def test_bodies_still_meet_when_simplified(self):
        package = self.lamvox("surface --passes 5 --simplify 0.2",
                              lvox.encode(self.two_materials())).out
        self.lamvox("check", package)
        self.assertLess(self.json("info", package)["triangles"], 1000)
        self.assertTrue(self.voxels("voxelize --voxel 0.1 --bounds 1,1,1,15,15,15",
                                    package).values.all())

    def test_a_format_without_materials_gets_their_union(self):
        mesh = self.mesh(lvox.encode(self.two_materials()), "--to stl", says="become one")
        self.assertEqual(self.assert_manifold(mesh), 2)

    def test_report_and_mesh_input(self):
        self.lamvox(["surface --voxel 1 --report r.json -o b.obj", harness.BRACKET])
        with open("r.json", "rb") as report:
            self.assertEqual(harness.strict_json(report.read()),
                             {"triangles": self.json("info b.obj")["triangles"]})

    def test_refusals(self):
        ones = np.ones((2, 2, 2))
        for data, options, pattern in (
                (lvox.Voxels(ones, grey={}), "", "no level.*--level"),
                (lvox.Voxels(ones, grey={}), "--level 2", "no value reaches the level of 2"),
                (lvox.Voxels(ones), "--level 1", "--level is for grey"),
                (lvox.Voxels(0 * ones, materials=lvox.some_materials(2)), "--to 3mf", "no voxel"),
                (lvox.Voxels(ones, total_layers=4), "", "surface"),
                (lvox.Voxels(ones, origin=(0, 0, 1e7)), "", "floats")):
            self.assert_refused(f"surface -o x.stl {options}", pattern, lvox.encode(data))
        self.assert_refused("surface -o x.stl", "cut short", lvox.encode(ones)[:-1])


if __name__ == "__main__":
    unittest.main()
