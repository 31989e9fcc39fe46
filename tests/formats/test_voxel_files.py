"""binvox, NRRD and MagicaVoxel, against readers and writers of a few lines each, and VTK."""

import dataclasses
import gzip
import importlib.util
import itertools
import struct
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
from voxelfiles import chunk, group, model, nrrd, real, shape, transform, vox, vox_fields

FROZEN = harness.ROOT / "tests/frozen"
VALUES = np.random.default_rng(1).integers(0, 4, (3, 5, 7))
CUBES = lvox.Voxels(VALUES, (0.25,) * 3, (-3, 0.5, 12))
MATERIALS = lvox.Voxels(VALUES, (0.25, 0.5, 2), (-3, 0.5, 12))
GREY = lvox.Voxels(VALUES * 20001, (0.25, 0.5, 2), (-3, 0.5, 12), grey={
    "scale": 0.5,
    "offset": -1000,
    "level": 7
})


PALETTE = chunk(b"RGBA", b"".join(bytes([i, 9, 9, 255]) for i in range(256)))


class Files(harness.TestCase):
    def write(self, voxels, name, **checks):
        return self.lamvox(f"convert --to {name}", lvox.encode(voxels), **checks).out

    def read(self, data, options="", **checks):
        return self.voxels(f"convert --to lvox {options}", data, **checks)

    def assert_frame(self, got, wanted):
        self.assert_close([got.pitch, got.origin], [wanted.pitch, wanted.origin], 1e-12)

    def assert_cuts_refused(self, data):
        for size in range(9, len(data), len(data) // 12):
            self.assert_refused("convert -o cut.lvox", "standard input", data[:size])


class Binvox(Files):
    def test_y_runs_fastest_in_a_padded_cube(self):
        data = self.write(CUBES, "binvox", says="only the numbers")
        head, _, pairs = data.partition(b"data\n")
        self.assertEqual(head, b"#binvox 2\ndim 7 7 7\ntranslate -3 0.5 12\nscale 1.75\n")
        padded = np.pad(VALUES, [(0, 4), (0, 2), (0, 0)])
        self.assert_same(
            np.repeat(*np.frombuffer(pairs, "u1").reshape(-1, 2).T).reshape(7, 7,
                                                                            7).transpose(1, 2, 0),
            padded)
        back = self.read(data)
        self.assert_same(back.values, padded)
        self.assert_frame(back, CUBES)
        self.assertEqual(self.read(data, "--units cm").origin, (-30, 5, 120))
        self.assert_cuts_refused(data)

    def test_long_runs_and_a_loose_header(self):
        full = lvox.Voxels(np.ones((20, 20, 20)))
        self.assertTrue(self.write(full, "binvox", says="no names").startswith(b"#binvox 1\n"))
        data = b"#binvox 1\r\n\r\n# note\r\n\tDIM 20 20 20\r\ndata\r\n" + b"\1\xfa" * 32
        self.assert_same(self.read(data).values, full.values)
        self.assert_refused("info", "more voxels", data + b"\1\1\1\1")

    def test_real_files(self):
        for name, scale, sums in (("chair", 41.133, [1002, 16389, 8761, 6186]),
                                  ("chair_model", 0.663756, [1932, 24079, 35949, 27497])):
            got = self.read(self.corpus(f"binvox/{name}.binvox").read_bytes())
            self.assertEqual([got.values.sum(), *np.argwhere(got.values).sum(0)], sums)
            self.assert_close(got.pitch, scale / 32)

    def test_what_it_cannot_hold(self):
        wide = lvox.Voxels(np.ones((1, 1, 5000)))
        for name in ("binvox", "vox"):
            for voxels, cure in ((MATERIALS, "resample --voxel 0.25"),
                                 (wide, "resample --resolution"), (lvox.Voxels(VALUES, grey={}),
                                                                   "grey.*nrrd")):
                self.assert_refused(f"convert -o part.{name}", cure, lvox.encode(voxels))


class MagicaVoxel(Files):
    def test_round_trip(self):
        data = self.write(CUBES, "vox")
        self.assertEqual(struct.unpack_from("<I", data, 16)[0], len(data) - 20)
        count, = struct.unpack_from("<I", data, 56)
        x, y, z, index = np.frombuffer(data, "u1", 4 * count, 60).reshape(-1, 4).T
        self.assertEqual((count, index.tolist()),
                         (np.count_nonzero(VALUES), VALUES[z, y, x].tolist()))
        for each in (data, (FROZEN / "materials-1.vox").read_bytes()):
            back = self.read(each)
            self.assert_same(back.values, VALUES)
            self.assert_frame(back, CUBES)
            self.assertEqual(*([each.color for each in both.materials] for both in (back, CUBES)))
        self.assert_cuts_refused(data)

    def test_names_and_roles(self):
        materials = [lvox.Material("rigid blue", "#005a9e"),
                     lvox.Material("gel", "#f2a33c", "support"),
                     lvox.Material("Prüfmarke", "#e02020", "mark")]
        data = self.write(lvox.Voxels(VALUES, materials=materials), "vox", says="other programs")
        for each in data, (FROZEN / "roles-1.vox").read_bytes():
            self.assertEqual(self.read(each).materials, materials)
        self.write(lvox.Voxels(VALUES > 0, materials=materials[1:2]), "binvox", says="no roles")

    def test_random_scenes_against_matrices(self):
        rng = np.random.default_rng(15)
        for _ in range(25):
            models = [rng.integers(0, 4, rng.integers(1, 6, 3)) | (n == 0) for n in range(2)]
            chunks = [model(each.shape, *((*at, each[tuple(at)]) for at in np.argwhere(each)))
                      for each in models] + [shape(1000 + n, n) for n in range(2)]
            wanted, corners, numbers = {}, [], itertools.count()

            def add(matrix, shift, depth):
                """Add a transform node with all that is under it, and return its number."""
                node, axes, flips = next(numbers), rng.permutation(3), rng.integers(0, 2, 3)
                move = rng.integers(-5, 6, 3)
                shift = shift + matrix @ move
                matrix = matrix @ (np.eye(3)[axes] * (1 - 2 * flips)[:, None])
                if depth:
                    child = next(numbers)
                    chunks.append(group(child, *(add(matrix, shift, rng.integers(depth))
                                                 for _ in range(3))))
                else:
                    child = 1000 + rng.integers(2)
                    values = models[child - 1000]
                    for at in np.ndindex(values.shape):
                        centre = np.add(at, 0.5) - np.array(values.shape) // 2
                        corners.append(np.floor(matrix @ centre + shift).astype(int))
                        if values[at]:
                            wanted[tuple(corners[-1])] = f"color-{values[at]}"
                bits = axes[0] + 4 * axes[1] + flips @ (16, 32, 64)
                chunks.append(transform(node, child, {"_r": str(bits),
                                                      "_t": " ".join(map(str, move))}))
                return node

            add(np.eye(3), np.zeros(3), 2)
            got = self.read(vox(*chunks, PALETTE), says="")
            self.assert_same(got.size, np.ptp(corners, 0) + 1)
            low = np.min(corners, 0)
            self.assertEqual({tuple(at[::-1] + low): got.materials[got.values[tuple(at)] - 1].name
                              for at in np.argwhere(got.values)}, wanted)

    def test_what_a_scene_does_not_show(self):
        def scene(*more):
            return vox(model((1, 1, 1), (0, 0, 0, 1)), PALETTE, transform(0, 1, {}), group(1, 2, 3),
                       transform(2, 4, {}), shape(4, 0), *more)
        far, near = {"_t": "5 0 0", "_f": "9"}, {"_t": "2 0 0", "_f": "0"}
        other = model((2, 1, 1), (0, 0, 0, 1), (1, 0, 0, 1))
        for more, says, row in (
                ([transform(3, 4, far, _hidden="1")], "1 hidden object", [1]),
                ([transform(3, 4, far, layer=2),
                  chunk(b"LAYR", vox_fields(2, {"_hidden": "1"}, -1))],
                 "1 hidden object", [1]),
                ([transform(3, 4, far, near)], "first frame", [1, 0, 1]),
                ([other, transform(3, 4, near)], "leaves out 1 of its 2", [1, 0, 1]),
                ([other, transform(3, 5, near),
                  chunk(b"nSHP", vox_fields(5, {}, 2, 0, {"_f": "3"}, 1, {"_f": "0"}))],
                 "first frame", [1, 1, 1])):
            self.assert_same(self.read(scene(*more), says=says).values, [[row]])
        copies = [group(n, n + 1, n + 1) for n in range(5, 30)] + [shape(30, 0)]
        for more, says in (([], "lacks node 3"), ([transform(3, 1, {})], "cycle"),
                           ([shape(3, 1)], "model 1"), ([transform(3, 4, {"_r": "0"})], "damaged"),
                           ([transform(3, 4, {"_t": "0 4096 0"})], "4097 voxels long in Y"),
                           ([transform(3, 5, {}), *copies], "limit of 262144")):
            self.assert_refused("info", says, scene(*more))

    def test_another_programs_file(self):
        first = model((2, 3, 4), (1, 2, 3, 200), (0, 0, 1, 7))
        got = self.read(
            vox(chunk(b"PACK", b"\2\0\0\0"), first, model((1, 1, 1)), chunk(b"nTRN", b""), PALETTE),
            says="first of its 2")
        self.assertEqual((got.values[3, 2, 1], got.values[1, 0, 0], got.values.sum()), (2, 1, 3))
        self.assertEqual([each.name for each in got.materials], ["color-7", "color-200"])
        self.read(vox(first), says="no palette")
        self.assert_refused("info", "outside", vox(model((2, 2, 2), (2, 0, 0, 1))))


class Nrrd(Files):
    def test_round_trips(self):
        named = lvox.Voxels(
            VALUES, materials=[
                each._replace(name=f"a\\n: é {i}") for i, each in enumerate(CUBES.materials)
            ])
        frozen = {id(MATERIALS): "materials-1.nrrd", id(GREY): "grey-1.nrrd"}
        for voxels in (MATERIALS, GREY, named):
            data = self.write(voxels, "nrrd")
            self.assertEqual(gzip.decompress(data.partition(b"\n\n")[2]), voxels.values.tobytes())
            for each in (data, (FROZEN /
                                frozen[id(voxels)]).read_bytes() if id(voxels) in frozen else data):
                back = self.read(each)
                self.assert_same(back.values, voxels.values)
                self.assert_frame(back, voxels)
                self.assertEqual((back.materials, back.grey), (voxels.materials, voxels.grey))
        self.assert_cuts_refused(data)

    @unittest.skipUnless(importlib.util.find_spec("vtkmodules"), "VTK is not installed")
    def test_vtk_reads_ours(self):
        from vtkmodules.util.numpy_support import vtk_to_numpy
        from vtkmodules.vtkIOImage import vtkNrrdReader
        for narrow in (MATERIALS, GREY):
            voxels = dataclasses.replace(narrow, values=np.tile(narrow.values, 2))
            Path("part.nrrd").write_bytes(self.write(voxels, "nrrd"))
            reader = vtkNrrdReader()
            reader.SetFileName("part.nrrd")
            reader.Update()
            image = reader.GetOutput()
            self.assertEqual((image.GetSpacing(), image.GetOrigin()),
                             (voxels.pitch, (-2.875, 0.75, 13)))
            self.assert_same(
                vtk_to_numpy(image.GetPointData().GetScalars()).reshape(3, 5, 14),
                voxels.values)

    def test_rounding_keeps_the_solid(self):
        for samples in ([-1000.5, 0, 1e-9, -1e-9, 500], [-3.3, 0, 0, 0.1, 7], [2.5, np.nan, 3]):
            values = np.array([[samples]], "<f4")
            got = self.read(nrrd(values, "type: float\nendian: little\nspacings: 1 1 1"))
            self.assert_same(real(got) > 0, values > 0)

    def test_types_and_encodings(self):
        for name, dtype, values, error in (("uchar", "u1", VALUES * 80,
                                            0), ("signed char", "i1", VALUES - 2,
                                                 0), ("short", ">i2", VALUES * 900 - 1024,
                                                      0), ("int", "<i4", VALUES + 10**6, 0),
                                           ("float", ">f4", VALUES / 7 - 0.2,
                                            1e-5), ("double", "<f8", VALUES * 1e5, 3)):
            for encoding in ("raw", "gzip", "ascii"):
                endian = "big" if dtype[0] == ">" else "little"
                fields = f"type: {name}\nendian: {endian}\nspacings: 1 2 3"
                got = self.read(nrrd(values.astype(dtype), fields, encoding))
                self.assert_close(real(got), values, 0, error)
                self.assertEqual(got.pitch, (1, 2, 3))

    def test_text_however_it_was_saved(self):
        text = nrrd(VALUES, "type: int", "ascii").decode()
        for encoding, end in (("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("ascii", "\r")):
            self.assert_same(self.read(text.replace("\n", end).encode(encoding)).values, VALUES)

    def test_axes_that_run_down_keep_the_handedness(self):
        frame = ('space directions: (-1,0,0) (0, 2, 0) (0,0,-3)\nspace origin: (10,20,30)\n'
                 'space units: "cm" "cm" "cm"')
        got = self.read(nrrd(VALUES.astype("u1"), f"type: uint8\nspace: RAS\n{frame}"))
        self.assert_same(got.values, VALUES[::-1, :, ::-1])
        self.assertEqual((got.pitch, got.origin), ((10, 20, 30), (35, 190, 225)))
        self.assert_same(
            self.read(nrrd(VALUES.astype("u1"), f"type: uint8\nspace: LAS\n{frame}")).values,
            VALUES[::-1])

    def test_refusals(self):
        for fields, pattern in (("type: short", "endian"), ("type: block", "'type: block'"),
                                ("type: uchar\ndimension: 4",
                                 "3 axes"), ("type: uchar\ndata file: x.raw", "another file"),
                                ("type: uchar\nsizes: 7 5 2", "more samples"),
                                ("type: uchar\nspace directions: (0,1,0) (1,0,0) (0,0,1)",
                                 "do not run along"),
                                ("type: uchar\nlamvox_material_1:=#ff0000 model red",
                                 "numbers of its materials")):
            self.assert_refused("info", pattern, nrrd(VALUES.astype("u1"), fields))


if __name__ == "__main__":
    unittest.main()
