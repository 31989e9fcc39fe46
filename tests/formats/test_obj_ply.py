"""Reading OBJ and PLY."""

import struct
import unittest
from pathlib import Path

import packages
import solids
from packages import CUBE

POINTS, FACES = packages.indexed(CUBE)

# A prism on a U, whose ends no fan can tile.
OUTLINE = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
U_POINTS = [(x, y, z) for z in (0, 1) for x, y in OUTLINE]
U_FACES = [list(range(7, -1, -1)), list(range(8, 16)),
           *([i, (i + 1) % 8, (i + 1) % 8 + 8, i + 8] for i in range(8))]


def obj(points=POINTS, faces=FACES, corner=lambda index: index + 1):
    lines = ["v {} {} {}".format(*point) for point in points]
    lines += ["f " + " ".join(str(corner(i)) for i in face) for face in faces]
    return "\n".join(lines) + "\n"


def part(material, mesh):
    """Return OBJ text that can follow any other."""
    points, faces = packages.indexed(mesh)
    return f"usemtl {material}\n" + obj(points, faces, lambda index: index - len(points))


def ascii_ply(points=POINTS, faces=FACES):
    lines = ["ply", "format ascii 1.0", f"element vertex {len(points)}",
             *(f"property float {axis}" for axis in "xyz"), f"element face {len(faces)}",
             "property list uchar int vertex_indices", "end_header"]
    rows = [*points, *([len(face), *face] for face in faces)]
    return "\n".join(lines + [" ".join(map(str, row)) for row in rows]) + "\n"


class Polygons(packages.TestCase):
    def test_concave_faces_are_tiled(self):
        for write in (obj, ascii_ply):
            info = self.info(write(U_POINTS, U_FACES))
            self.assert_close([info["triangles"], info["volume"], info["area"]], [28, 7, 30])

    def test_point_clouds_and_corners_that_are_no_numbers(self):
        for write in (obj, ascii_ply):
            self.assert_bad(write(faces=[]), "point cloud")
            self.assert_bad(write([("nan", 0, 0), *U_POINTS[1:]], U_FACES), "not finite")


class Obj(packages.TestCase):
    def test_ways_to_write_it(self):
        text = obj()
        vertices, mark, faces = text.partition("f ")
        for data in (obj(corner=lambda i: i - 8), obj(corner=lambda i: f"{i + 1}/1/1"),
                     obj(corner=lambda i: f"{i + 1}//2"), obj(corner=lambda i: f"\\\n{i + 1}"),
                     text.replace("\n", " # facet outer\r"), text.encode("utf-16"), text.upper(),
                     "# C:\\parts\\\n" + text, "# a long licence\n" * 2000 + text,
                     "mtllib absent.mtl\nvn 0 0 1\nl 1 2\n" + text, mark + faces + vertices,
                     vertices.replace("\n", " 1\n") + mark + faces):
            self.assert_same(self.triangles(data), CUBE)

    def test_closed_groups_are_bodies_with_the_colours_beside_the_file(self):
        Path("in").mkdir()
        Path("in/my paints.mtl").write_text("newmtl a b\nKd 1 0 0.2\nnewmtl c #1\nKd 0.4\n")
        Path("in/part.obj").write_text(
            "mtllib C:\\old\\my paints.mtl\n" + part("a b", CUBE[:5]) + part("c #1", CUBE * 2 + 3)
            + part("a b", CUBE[5:]))
        self.assertEqual([(each["name"], each["color"], round(each["volume"], 6))
                          for each in self.json("info in/part.obj")["materials"]],
                         [("a b", "#ff0033", 1), ("c #1", "#666666", 8)])

    def test_other_groups_are_surface_colours(self):
        for first, second in ((CUBE[:5], CUBE[5:]), (CUBE * 3, solids.inside_out(CUBE + 1))):
            data = part("a", first) + part("b", second)
            self.assertEqual(self.info(data, says="2 materials .*surface colours")["bodies"], 1)
            self.assert_same(self.triangles(data, says=""), solids.join(first, second))
        self.assertEqual(self.info(part("a", CUBE[1:]))["bodies"], 1)

    def test_faults(self):
        for line, pattern in [("f 1 2 9", "vertex '9'"), ("f 1 2 0", "vertex '0'"),
                              ("f 1 2 -9", "vertex '-9'"), ("f 1 2 1e30", "vertex '1e30'"),
                              ("f 1 2", "three corners"), ("v 1,5,2 3", "one decimal")]:
            self.assert_bad(obj() + line + "\n# more\n", f"line 21: .*{pattern}")
        self.info(obj() + "surf 0 1 0 1 1 2 3 4\n", says="free-form")


class Ply(packages.TestCase):
    def test_any_types_in_any_order(self):
        types = dict(char="b", uchar="B", int16="h", ushort="H", int="i", uint32="I", float="f",
                     float64="d")
        for order, mark in (("little", "<"), ("big", ">")):
            for name, code in types.items():
                shift = 100 if code.isupper() else -100
                header = (f"ply\r\nformat binary_{order}_endian 1.0\r\nelement face 12\r\n"
                          f"property uchar flags\r\nproperty list {name} {name} vertex_index\r\n"
                          "element edge 1\r\nproperty list uchar short ends\r\nelement vertex 8\r\n"
                          f"property {name} z\r\nproperty double nx\r\nproperty {name} x\r\n"
                          f"property {name} y\r\nend_header\r\n")
                rows = [struct.pack(f"{mark}B4{code}", 10, 3, *face) for face in FACES]
                rows += [struct.pack(f"{mark}B2h", 2, 0, 1)]
                rows += [struct.pack(f"{mark}{code}d2{code}", int(z) + shift, 0.5, int(x) + shift,
                                     int(y) + shift) for x, y, z in POINTS]
                self.assert_same(self.triangles(header.encode() + b"".join(rows)), CUBE + shift)

    def test_text_however_it_was_saved(self):
        text = ascii_ply()
        for data in (text.replace("\n", "\r"), text.encode("utf-16"), text.encode("utf-8-sig"),
                     text.upper(), text.replace("\n", " \n\n"), text.rstrip()):
            self.assert_same(self.triangles(data), CUBE)

    def test_faults(self):
        text = ascii_ply()
        self.assert_bad(ascii_ply(faces=[[0, 1, 8]]), "line 18: face 1 of 1: .*vertex '8'")
        self.assert_bad(text.replace("face 12", "face 4000000000"), "face 13 of .*cut short")
        self.assert_bad(text.replace("vertex 8", "vertex 4000000000"), "vertex 21 of .*cut short")
        self.assert_bad(text.replace("float y", "real y"), "line 5: 'real'")
        self.assert_bad(text.replace("float y", "float w"), "lack one of x, y and z")
        self.info(text.replace("face 12", "face 11"), says="what follows")
        self.assert_bad(text.replace("vertex 8", "vertex 7"), "line 17: .*")
        self.assert_bad(text.replace("float z", "float z\nproperty float w"), "fewer numbers")

    def test_surplus_numbers(self):
        head, mark, body = ascii_ply().partition("end_header\n")
        text = head + mark + body.replace("\n", " 9 0.5 1\n")
        self.assert_same(self.triangles(text, says="line 10: more numbers.* 20 lines"), CUBE)


class Colours(packages.TestCase):
    CORNERS = ("0 0 0", "9 0 0", "0 9 0", "0 0 9")

    def test_obj_warns_of_vertex_colours_and_textures(self):
        for extra, says in ((" 1", None), (" # 1 0 0", None), (" 1 0 0.5", "vertex colours")):
            text = "".join(f"v {corner}{extra}\n" for corner in self.CORNERS) + "f 1 2 3\n"
            self.assert_same(self.triangles(text, says), [[(0, 0, 0), (9, 0, 0), (0, 9, 0)]])
        Path("a.obj").write_text("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl m\nf 1 2 3\n")
        for name, says in (("m", "textures are ignored"), ("unused", None)):
            Path("a.mtl").write_text(f"newmtl {name}\nmap_Kd a.png\n")
            self.lamvox("info a.obj", says=says)

    def test_ply_warns_of_colours_and_textures(self):
        for line, extra, says in (("property uchar red", " 7", "colours"),
                                  ("comment TextureFile a.png", "", "textures"),
                                  ("property float quality", " 7", None)):
            self.info("\n".join([
                "ply", "format ascii 1.0", "element vertex 4",
                *(f"property float {axis}" for axis in "xyz"), line, "element face 1",
                "property list uchar int vertex_indices", "end_header",
                *(corner + extra for corner in self.CORNERS), "3 0 1 2\n"]), says)


if __name__ == "__main__":
    unittest.main()
