"""A name from a user's file stays text in whatever is written."""

import os
import unittest
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import harness
import lvox
import stacks

NAMES = ['a "b" \\ \'c\'', "<b>&amp;</b> ]]> -->", "%s%n {0} $(x)", "../../up", "Größe 材料 🧪"]


def named(name):
    """Return a stream of one voxel, whose material has that name."""
    return lvox.encode(lvox.Voxels([[[1]]], materials=[lvox.Material(name, "#102030")]))


class Names(harness.TestCase):
    def assert_written_as(self, stream, name):
        self.assertEqual(self.json("info", stream)["materials"][0]["name"], name)
        self.assertIn(name, self.lamvox("info", stream).text)
        self.assertEqual(self.voxels("support", stream).materials[0].name, name)
        self.lamvox("bitmap --force -o out", stream)
        self.assertEqual(stacks.Stack("out").materials[0].name, name)

    def test_materials(self):
        for name in NAMES:
            with self.subTest(name):
                self.assert_written_as(named(name), name)

    def test_control_characters_become_blanks_and_stray_bytes_letters(self):
        self.assert_written_as(named("a\x1b[2J\tb\rc\x01d"), "a [2J b c d")
        self.assert_written_as(named("caf\udce9 \udc80"), "café €")

    def test_characters_that_xml_cannot_hold_do_not_break_the_manifest(self):
        self.lamvox("bitmap -o out", named("a\ufffe\uffff\udced\udca0\udc80z"))
        self.assertRegex(stacks.Stack("out").materials[0].name, "^a.*z$")

    def test_a_long_name_is_cut_between_characters(self):
        info = self.json("info", named("é" * 200), says="cut to the limit")
        self.assertEqual(info["materials"][0]["name"], "é" * 127)

    def test_printers(self):
        for name in (*NAMES, "a\nend 00000000"):
            with self.subTest(name):
                with open("p.xml", "w", encoding="utf-8") as file:
                    file.write(f'<printer version="1" name={quoteattr(name)}/>')
                name = name.replace("\n", " ")
                self.assertEqual(self.json("printers p.xml")["printers"][0]["name"], name)
                stream = self.lamvox("voxelize --printer p.xml", named("a")).out
                self.assertEqual(self.json("info", stream)["printer"], name)
                self.lamvox("bitmap --force -o out", stream)
                self.assertEqual(
                    ElementTree.parse("out/manifest.xml").find("printer").get("name"), name)

    def test_prefixes(self):
        for prefix in ("", "a b", "%s%n", '<"&>', "層"):
            self.lamvox(["bitmap --force -o out --prefix", prefix], named("a"))
            self.assertCountEqual(os.listdir("out"), ["manifest.xml", f"{prefix}0000.png"])
            self.assertEqual(stacks.Stack("out").images["prefix"], prefix)
        for prefix in ("../up", "a/b", ".a", "a\nb", "a" * 300):
            self.assert_refused(["bitmap -o new --prefix", prefix], "prefix must", named("a"))

    def test_a_message_is_one_line_with_no_control_characters(self):
        message = self.assert_refused(["info", "a\x1b[2J\nb%s"], "b%s: cannot open").err
        self.assertNotRegex(message[:-1], "[\0-\x1f]")


if __name__ == "__main__":
    unittest.main()
