"""lamvox printers, and reading profiles."""

import unittest
from pathlib import Path
from xml.etree import ElementTree

import harness
import lvox

PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<printer version="1" name="mine" title="Größe 30 µm" process="jetting">
  <grid dpi-x="254" dpi-y="127" layer="0.5"/>
  <stack pixels="grey" support="drawn"/>
</printer>
"""


def settings(document):
    """Return what a profile says, without its comments and layout."""
    return {element.tag: element.attrib for element in ElementTree.fromstring(document).iter()}


class BuiltIn(harness.TestCase):
    def test_the_pitch_of_each_jetting_printer(self):
        pitches = {each["name"]: each["pitch"] for each in self.json("printers")["printers"]}
        for name, (dpi, layer) in {"jet": (600, 0.03), "connex350": (600, 0.03),
                                   "j750": (600, 0.027), "j850": (600, 0.027),
                                   "j750-hq": (600, 0.014), "j850-hq": (600, 0.014),
                                   "j55": (300, 0.01875)}.items():
            self.assert_close(pitches[name], [25.4 / dpi, 25.4 / 300, layer])
        self.assert_close(pitches["fdm"], [0.1, 0.1, 0.2])

    def test_each_file_is_listed_printed_and_understood_as_it_stands(self):
        files = sorted((harness.ROOT / "formats/printers").glob("*.xml"))
        listed = [line.split()[0] for line in self.lamvox("printers").text.splitlines()]
        self.assertCountEqual(listed, [path.stem for path in files])
        for path in files:
            with self.subTest(path.stem):
                self.assertEqual(self.lamvox(["printers", path.stem.upper()]).out,
                                 path.read_bytes())
                self.assertEqual(settings(self.lamvox(["printers", path]).out),
                                 settings(path.read_bytes()))

    def test_every_setting_that_a_profile_uses_is_on_the_page(self):
        page = (harness.ROOT / "formats/printer.md").read_text(encoding="utf-8")
        for each in self.json("printers")["printers"]:
            groups = settings(self.lamvox(["printers", each["name"]]).out)
            self.assertEqual(groups.pop("printer")["figures"], "assumed")
            for group, attributes in groups.items():
                for name in attributes:
                    self.assertIn(f"`{group}.{name}`", page)

    def test_a_mistyped_name_gets_a_suggestion(self):
        self.assert_refused("voxelize --printer conex350", "did you mean 'connex350'")
        self.assert_refused("printers something-else", "'lamvox printers' lists")


class Files(harness.TestCase):
    def test_a_profile_travels_in_the_stream(self):
        Path("mine.xml").write_text(PROFILE, encoding="utf-8")
        stream = self.pipe(["voxelize --printer mine.xml", harness.BRACKET], "support").out
        Path("mine.xml").unlink()
        self.assertEqual(lvox.decode(stream).size, (300, 100, 30))
        self.lamvox("bitmap -o out", stream)
        printer = ElementTree.parse("out/manifest.xml").find("printer")
        self.assertEqual(settings(ElementTree.tostring(printer)), settings(PROFILE.encode()))

    def test_encodings_line_ends_and_letter_case(self):
        def declared(name):
            return PROFILE.replace("UTF-8", name).encode(name)

        files = {name: declared(name)
                 for name in ("UTF-16", "UTF-32", "ISO-8859-1", "windows-1252")}
        # An editor that saves in another encoding leaves the declaration as it was.
        files.update({name: PROFILE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be")})
        files.update({repr(new): PROFILE.replace(old, new).encode() for old, new in [
            ("\n", "\r\n"), ("\n", "\r"), ('"', "'"), ('"0.5"', '" 5E-1 "'), ("grey", "Grey"),
            ("<grid dpi-x", "<GRID DPI-X"), ("<?xml", "\n<?xml")]})
        files["UTF-8 that says UTF-16"] = PROFILE.replace("UTF-8", "UTF-16").encode()
        for name, data in files.items():
            with self.subTest(name):
                self.assertEqual(settings(self.lamvox("printers -", data).out),
                                 settings(PROFILE.encode()))

    def test_a_mistake_is_named_with_its_line(self):
        for old, new, pattern in [
                ("layer=", "layr=", "line 3: .*did you mean 'grid.layer'"),
                ("0.5", "0,5", "line 3: .*'0,5'.*point"), ("0.5", "0", "line 3: .*from"),
                ("grey", "sepia", r"line 4: .*rgba\|palette"),
                ("<stack", "<stak", "line 4: .*stak"),
                ('version="1"', 'version="2"', "line 2: .*version '2'"),
                (' name="mine"', "", "needs a name"), ("</printer>", "", "cut short"),
                ("<printer ", '<!DOCTYPE printer [<!ENTITY a "b">]><printer ', "entity 'a'")]:
            with self.subTest(new):
                Path("bad.xml").write_text(PROFILE.replace(old, new), encoding="utf-8")
                self.assert_refused("printers bad.xml -o out", f"bad.xml: .*{pattern}")

    def test_an_encoding_that_would_have_to_be_guessed_is_refused(self):
        self.assert_refused("printers -", "line 2: .*not UTF-8", PROFILE.encode("cp1252"))


if __name__ == "__main__":
    unittest.main()
