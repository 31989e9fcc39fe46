"""Every conversion keeps size, place, materials and roles, or warns of just what it drops."""

import itertools
import re
import unittest

import numpy as np

import lvox
import packages
import plans
import solids

MESHES = ("stl", "stl-ascii", "3mf", "amf", "obj", "ply")
VOXELS = ("lvox", "nrrd", "binvox", "vox", "svx")
SLICES = ("plan", "slc", "slc-stratasys", "cli", "cli-ascii")

NAMES = ["hard shell", "é <b> & \"c\"", "a#1 \\", "None", "wax:=2", "7", "filament-1", "model"]

# The words by which a warning owns up to each loss.
WORDS = dict(names="names", colors="colours", roles="role",
             materials="become one", paths="paths, so", path_roles="widths")


def random_materials(rng, count, roles):
    names = rng.choice(NAMES, count, replace=False)
    roles = rng.permutation(np.resize(rng.permutation(roles), count))
    return [lvox.Material(str(name), f"#{rng.integers(1, 1 << 24):06x}", str(role))
            for name, role in zip(names, roles)]


def random_voxels(rng, count, roles=("model", "support", "mark")):
    values = rng.integers(0, count + 1, rng.integers(3, 8, 3))
    values[0, 0, :count] = range(1, count + 1)
    return lvox.Voxels(values, (float(rng.choice([0.1, 0.25, 3])),) * 3,
                       tuple((rng.integers(-999, 999, 3) / 10).tolist()),
                       random_materials(rng, count, roles))


class Conversions(packages.TestCase):
    def assert_owned_up(self, before, after, warnings):
        """Two descriptions differ in just what the warnings name."""
        if "marks are not printed" in warnings:
            self.assertIn("mark", before["roles"])
            self.assertNotIn("mark", after["roles"])
            return
        # This one is about other programs: our own chunk keeps the roles.
        warnings = re.sub(".*vox has no roles, so other programs.*\n", "", warnings)
        lost = {key for key in before if before[key] != after[key]}
        story = f"\n{before}\n{after}\n{warnings}"
        if "materials" in lost:
            lost -= {"names", "colors", "roles"}
        if "paths" in lost:
            lost -= {"path_roles"}
        self.assertLessEqual(lost, set(WORDS), story)
        for key in lost:
            self.assertRegex(warnings, WORDS[key], f"{key} went without a word{story}")
        if not lost:  # Defaults may happen to restore what binvox drops.
            self.assertRegex(warnings, r"\A(.*binvox keeps only the numbers.*\n)?\Z", story)

    def assert_pairs(self, start, formats, describe):
        """Take a file to each format, and from there to each format."""
        for first in formats:
            with self.subTest(first=first):
                made = self.lamvox(f"convert --to {first}", start, says="")
                before = describe(made.out)
                self.assert_owned_up(describe(start), before, made.err)
                for second in formats:
                    with self.subTest(second=second):
                        again = self.lamvox(f"convert --to {second}", made.out, says="")
                        self.assert_owned_up(before, describe(again.out), again.err)

    def table(self, materials):
        return dict(materials=len(materials), **{
            key + "s": [each[key] for each in materials] for key in ("name", "color", "role")})

    def mesh(self, data):
        info = self.info(data)
        return dict(box=info["min"] + info["max"], volume=round(info["volume"], 6),
                    **self.table(info["materials"]))

    def solid(self, data):
        voxels = self.voxels("convert", data)
        filled = np.argwhere(voxels.values)[:, ::-1]
        centres = (filled + 0.5) * voxels.pitch + voxels.origin
        return dict(centres=np.round(centres, 6).tolist(),
                    values=voxels.values[voxels.values > 0].tolist(),
                    **self.table([each._asdict() for each in voxels.materials]))

    def slices(self, data):
        info = self.info(data)
        plan = self.lamvox("convert --to plan", data).text
        layers = re.findall(r'<layer .*?origin="\S+ \S+ (\S+)".*?thickness="(\S+)"', plan)
        return dict(contours=re.findall("<contour>(.*?)</contour>", plan, re.S),
                    heights=np.round(np.array(layers, float), 4).tolist(), roles=info["support"],
                    paths=round(info["path_length"], 3),
                    path_roles=re.findall("<path.*?>", plan) * (info["paths"] > 0))

    def test_meshes(self):
        rng = np.random.default_rng(1)
        for count in (1, 3):
            voxels = random_voxels(rng, count)
            start = self.lamvox("surface --with-marks -q --to amf", lvox.encode(voxels)).out
            self.assertEqual(self.table(self.info(start)["materials"]),
                             self.table([each._asdict() for each in voxels.materials]))
            self.assert_pairs(start, MESHES, self.mesh)

    def test_every_name_and_role_alone(self):
        for name, role in zip(NAMES, itertools.cycle(["model", "support", "mark"])):
            material = lvox.Material(name, "#123456", role)
            data = lvox.encode(lvox.Voxels(np.ones((2, 2, 2)), materials=[material]))
            for to in MESHES + VOXELS:
                with self.subTest(name=name, to=to):
                    verb = "surface --with-marks" if to in MESHES else "convert"
                    made = self.lamvox(f"{verb} --to {to}", data, says="")
                    self.assert_owned_up(self.table([material._asdict()]),
                                         self.table(self.info(made.out)["materials"]), made.err)

    def test_verbs_that_pass_a_mesh_on(self):
        voxels = random_voxels(np.random.default_rng(2), 3)
        start = self.lamvox("surface -q --to amf", lvox.encode(voxels)).out
        for verb, to in itertools.product(("repair", "transform --scale 1"), MESHES):
            with self.subTest(verb=verb, to=to):
                made = self.lamvox(f"{verb} --to {to}", start, says="")
                self.assert_owned_up(self.mesh(start), self.mesh(made.out), made.err)

    def test_a_plain_part_loses_nothing(self):
        stl = solids.binary_stl(solids.box((1, 2, 3), (5, 6, 7)))
        voxels = self.lamvox("voxelize --voxel 1", stl).out
        for to in VOXELS:
            self.lamvox(f"convert --to {to}", voxels)
        for to in MESHES:
            self.lamvox(f"surface --to {to}", voxels)

    def test_voxels(self):
        rng = np.random.default_rng(3)
        for count, roles in ((1, ["model"]), (2, ["support", "mark"]), (3, ["model", "support"])):
            self.assert_pairs(lvox.encode(random_voxels(rng, count, roles)), VOXELS, self.solid)

    def test_slices(self):
        rng = np.random.default_rng(4)
        for support, with_paths in itertools.product((False, True), repeat=2):
            top, layers = rng.integers(-40, 40) / 4, []
            for _ in range(rng.integers(1, 5)):
                thickness = rng.integers(1, 5) / 8
                top += thickness
                corner = rng.integers(-999, 999, 2) / 8
                ring = corner + [(0, 0), (9, 0), (9, 5), (0, 7)]
                paths = [("perimeter", 0.4, ring[:3])] * with_paths
                layers.append(plans.Layer((0, 0, top), thickness, [ring], paths=paths))
            start = plans.write(layers).replace(b"<plan ", b'<plan support="%d" ' % support)
            self.assert_pairs(start, SLICES, self.slices)


if __name__ == "__main__":
    unittest.main()
