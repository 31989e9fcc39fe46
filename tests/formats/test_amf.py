"""Reading AMF."""

import unittest

import numpy as np

import packages
import solids
from amffiles import amf, amf_object, constellation, instance, metadata
from packages import CUBE

ONE = amf_object(1, (CUBE, "", ""))
TURN = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])  # A right angle about Z, for row vectors.


class Amf(packages.TestCase):
    def test_plain_and_zipped(self):
        text = amf(ONE)
        for data in (text, text.encode("utf-16"), text.upper(), packages.zipped({"a/B.AMF": text}),
                     packages.zipped({"__MACOSX/._a.amf": "", "read me": "", "part.xml": text})):
            self.assertEqual(self.info(data)["format"], "amf")
            self.assert_same(self.triangles(data), CUBE)
        self.info(packages.zipped({"a.amf": text, "b.amf": text}), says="only 'a.amf' is read")

    def test_units(self):
        for unit, size in dict(inch=25.4, feet=304.8, meter=1000, micrometer=0.001).items():
            data = amf(ONE, constellation(2, instance(1, deltay=3)), unit=unit)
            self.assert_close(self.triangles(data), (CUBE + (0, 3, 0)) * size, 2e-7)

    def test_volumes_have_their_materials(self):
        teal = "<color><r>0</r><g>0.5</g><b>0.5</b><a>1</a></color>"
        data = amf(amf_object(1, (CUBE, 'materialid="7"', ""),
                              (CUBE * 2 + 1, 'materialid="8"', "")),
                   f'<material id="7">{metadata("Name", "a &amp; b")}{teal}</material>')
        self.assertEqual(self.materials(data),
                         [("a & b", "#008080", 1), ("material-8", "#f0f0f0", 8)])
        self.assertEqual(self.materials(amf(amf_object(1, (CUBE, "", teal)))),
                         [("model", "#008080", 1)])

    def test_names_in_any_encoding(self):
        text = amf(amf_object(1, (CUBE, 'materialid="1"', "")),
                   f'<material id="1">{metadata("name", "résine €")}</material>')
        for declared, actual in [("UTF-8", "utf-8"), ("UTF-8", "cp1252"), ("UTF-8", "utf-16-le"),
                                 ("ISO-8859-15", "iso-8859-15")]:
            data = f'<?xml version="1.0" encoding="{declared}"?>{text}'.encode(actual)
            self.assertEqual(self.materials(data)[0][0], "résine €")

    def test_constellations_nest_and_free_objects_stay(self):
        data = amf(constellation(4, instance(3, rz=90, deltaz=2)), ONE,
                   amf_object(2, (CUBE + 9, "", "")), constellation(3, instance(1, deltax=5)))
        self.assert_same(self.triangles(data),
                         solids.join((CUBE + (5, 0, 0)) @ TURN + (0, 0, 2), CUBE + 9))

    def test_what_prusaslicer_adds(self):
        parts = amf_object(1, (CUBE, "", ""), (CUBE + 5, "", metadata("slic3r.modifier", 1)))
        data = amf(metadata("cad", "Slic3r 2.5.0"), parts, constellation(
            1, instance(1, rz=np.pi / 2, scalex=2, mirrorz=-1, deltax=1)))
        info = self.info(data, says="1 part for slicer settings")
        self.assert_close([*info["min"], *info["max"], info["volume"]], [0, 0, -1, 1, 2, 0, 2],
                          absolute=1e-6)

    def test_what_is_not_honoured_is_warned_about(self):
        self.info(amf(ONE.replace("</vertex>", "<normal><nx>1</nx></normal></vertex>")), "curved")
        self.info(amf(ONE, '<material id="1"><composite materialid="2">x</composite></material>'),
                  "composite")
        self.info(amf(ONE.replace("<v1>", "<color><r>1</r><g>1</g><b>0</b></color><v1>")),
                  "surface")
        self.info(amf(amf_object(1, (CUBE, 'materialid="0"', ""))), "void")

    def test_faults(self):
        self.assert_bad(amf(ONE.replace("<v2>", "<v2>8", 1)), r"line \d+: .*vertex '8.'")
        self.assert_bad(amf(ONE.replace("<z>0.0</z>", "", 1)), "line 2: .*lacks one of x, y and z")
        self.assert_bad(amf(ONE.replace("<x>1.0", "<x>1,0,0")), "line 6: .*one decimal mark")
        self.assert_bad(amf(ONE.replace("<x>1.0", "<x>inf")), "not finite")
        self.assert_bad(amf(ONE, constellation(2, instance(9))), "object 9 .*never defined")
        self.assert_bad('<!DOCTYPE amf [<!ENTITY a "b">]>' + amf(ONE), "entity 'a'")

    def test_cycles_and_nesting(self):
        self.assert_bad(amf(ONE, constellation(2, instance(3)), constellation(3, instance(2))),
                        "constellation . contains itself")
        self.assert_bad(amf(ONE, *(constellation(n + 1, instance(n) * 4) for n in range(1, 40))),
                        "copies come to")


if __name__ == "__main__":
    unittest.main()
