"""Reading STL as people and programs save it."""

import codecs
import gzip
import re
import struct
import unittest
from pathlib import Path

import numpy as np

import harness
import solids

MESH = solids.sphere(4.5, (1.25, -20, 300), sides=8)
BINARY = solids.binary_stl(MESH)
TEXT = solids.ascii_stl(MESH, "pièce")


def with_count(count):
    """Return the binary file with another count in its header."""
    return BINARY[:80] + struct.pack("<I", count) + BINARY[84:]


class Stl(harness.TestCase):
    def assert_as_clean(self, files, says=None):
        """Each file, text in UTF-8 or bytes, gives the clean one's voxels, by name and by pipe."""
        expected = self.lamvox("voxelize --voxel 0.5", BINARY).out
        for name, data in files.items():
            with self.subTest(name):
                data = data.encode() if isinstance(data, str) else data
                Path("part").write_bytes(data)
                self.assertEqual(self.lamvox("voxelize --voxel 0.5 part", says=says).out, expected)
                self.assertEqual(self.lamvox("voxelize --voxel 0.5", data, says=says).out, expected)

    def test_colours_are_ignored_with_a_warning(self):
        def painted(title, usual, last):
            data = bytearray(title.ljust(80) + BINARY[80:])
            for end in range(134, len(data) + 1, 50):
                struct.pack_into("<H", data, end - 2, last if end == len(data) else usual)
            return bytes(data)

        grey, red = b"COLOR=\xa0\xa0\xa0\xff", b"COLOR=\xff\0\0\xff"
        self.assert_as_clean({"one red facet": painted(b"VisCAM", 0, 0xfc00),
                              "all red": painted(b"VisCAM", 0xfc00, 0xfc00),
                              "black and white": painted(b"VisCAM", 0x8000, 0xffff),
                              "a red facet of a grey part": painted(grey, 0x8000, 0x001f),
                              "a red part": painted(red, 0x8000, 0x8000)},
                             says="facet colours are ignored")
        self.assert_as_clean({"padded with spaces": painted(b"Blender", 0x2020, 0x2020),
                              "grey facets": painted(grey, 0x4e73, 0x4e73),
                              "a grey part": painted(grey, 0xffff, 0xffff)})

    def assert_bad(self, data, pattern):
        """A file is refused, by name and by pipe."""
        Path("bad.stl").write_bytes(data)
        self.assert_refused("voxelize bad.stl -o out", f"bad.stl: .*{pattern}")
        self.assert_refused("voxelize -o out", f"standard input: .*{pattern}", data)

    def test_encodings(self):
        wide = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        self.assert_as_clean({name: TEXT.encode(name) for name in ("utf-8", "cp1252", *wide)})
        self.assert_as_clean({f"{name} with a mark": ("\ufeff" + TEXT).encode(name)
                              for name in ("utf-8", *wide)})
        self.assert_as_clean({"gzip": gzip.compress(codecs.encode(TEXT, "utf-16"))})

    def test_line_ends_and_layout(self):
        self.assert_as_clean({
            "CR LF": TEXT.replace("\n", "\r\n"), "CR": TEXT.replace("\n", "\r"),
            "UTF-16 with CR LF": TEXT.replace("\n", "\r\n").encode("utf-16"),
            "one line": TEXT.replace("\n", " "), "empty lines": "\n" + TEXT.replace("\n", " \n\n"),
            "tabs": TEXT.replace(" ", "\t"), "no-break spaces": TEXT.replace(" ", "\u00a0"),
            "capitals": TEXT.upper(), "no last line end": TEXT.rstrip(),
            "no endsolid": TEXT.partition("endsolid")[0], "end of file mark": TEXT + "\x1a",
            "keywords in the name": solids.ascii_stl(MESH, "vertex facet endsolid"),
            "two solids": solids.ascii_stl(MESH[:9]) + solids.ascii_stl(MESH[9:]),
            "bad normals": TEXT.replace("normal 0 0 0", "normal nan -1.#IND 1,0"),
            "exponents": re.sub(r"-?\d+\.\d+\S*", lambda n: f"{float(n[0]):+.9E}", TEXT)})

    def test_binary_titles(self):
        self.assert_as_clean({title: solids.binary_stl(MESH, title.encode().ljust(80))
                              for title in ("solid part", "solid a\nfacet normal", "COLOR=\xff")})

    def test_a_wrong_count_on_a_whole_part_gets_a_warning(self):
        self.assert_as_clean({count: with_count(count) for count in (0, 5, 1000, 2 ** 32 - 1)},
                             says=f"warning: .*there are {len(MESH)}")

    def test_cut_files(self):
        self.assert_bad(BINARY[:84 + 50 * 20], "cut short.* before triangle 21")
        self.assert_bad(BINARY[:84 + 50 * 20 + 7], "cut short.* inside triangle 21")
        self.assert_bad(BINARY[:-1], "cut short")
        self.assert_bad(TEXT.rpartition("  facet")[0].encode(), "cut short")
        self.assert_bad(TEXT.rpartition("vertex")[0].encode(), r"line \d+: .*cut short")

    def test_damaged_gzip(self):
        for packed in map(gzip.compress, (BINARY, TEXT.encode())):
            self.assert_bad(packed[:len(packed) // 2], "gzip data is cut short")
            self.assert_bad(packed[:-1], "gzip data is cut short")
            self.assert_bad(packed[:-8] + bytes(4) + packed[-4:], "gzip data is corrupt")

    def test_a_bad_line_is_named(self):
        for line, pattern in [("vertex 1,5,2 3", "line 5: .*'1,5,2'.*one decimal mark"),
                              ("vertex 1 2", "line 5: .*three numbers"),
                              ("vertex 1 2 3mm", "line 5: .*'3mm'"), ("", "line 7: .*2 of its"),
                              ("vertex 1 2 3 vertex 1 2 3", "line 6: .*more than three")]:
            lines = TEXT.splitlines()
            lines[4] = line
            for end in ("\n", "\r\n", "\r"):
                with self.subTest(line=line, end=end):
                    self.assert_bad(end.join(lines).encode(), pattern)

    def test_a_corner_that_is_no_number(self):
        for value in (np.nan, np.inf):
            mesh = MESH.copy()
            mesh[30, 1, 2] = value
            self.assert_bad(solids.binary_stl(mesh), "triangle 31 .*not finite")
            self.assert_bad(solids.ascii_stl(mesh).encode(), "triangle 31 .*not finite")

    def test_files_that_hold_no_part(self):
        self.assert_bad(b"", "no data")
        self.assert_bad(solids.binary_stl(MESH[:0]), "no triangles")
        self.assert_bad(b"solid a\nendsolid a\n", "no triangles")
        self.assert_bad(b"ISO-10303-21;\nHEADER;\n", "STEP file.*export a mesh")
        self.assert_bad(b"Dear printer,\n" * 99, "not in any format")
        self.assert_bad(np.random.default_rng(1).bytes(5084), "not in any format")
        self.assert_refused("voxelize missing.stl", "missing.stl: cannot open: No such file")


if __name__ == "__main__":
    unittest.main()
