"""The manual, the schemas and the map of the source agree with the program."""

import re
import unittest
from pathlib import Path

import harness
import lvox

MAN, FORMATS = (harness.ROOT / name for name in ("man", "formats"))
LONG_OPTION = r"\bFl -([a-z][-a-z0-9]*)"


def page(name):
    """Return the text of a man page, without its comments and with plain hyphens."""
    text = (MAN / f"{name}.1").read_text(encoding="utf-8")
    return re.sub(r'(?m)^\.\\".*\n', "", text).replace("\\-", "-")


def part(text, heading):
    """Return what stands under a heading, up to the next of its rank or a higher one."""
    rest = text.partition(f"\n{heading}\n")[2]
    return re.split(r"(?m)^\.Sh " if heading.startswith(".Sh") else r"(?m)^\.S[hs] ", rest)[0]


def items(text):
    """Return the options that have an item: the letter or "", by long name."""
    return {name: letter for line in re.findall(r"(?m)^\.It Fl .*", text)
            for letter, name in re.findall(r"(?:Fl (\w) , )?" + LONG_OPTION, line)}


class Manual(harness.TestCase):
    def test_each_page_has_the_options_of_its_verb_and_no_others(self):
        main = page("lamvox")
        described = items(main)
        for verb in self.verbs():
            with self.subTest(verb):
                text = page(f"lamvox-{verb}")
                listed = items(part(text, ".Sh OPTIONS"))
                shared = part(text, ".Ss Shared options")
                for group in re.findall(r"\b(common|grid)\s+options", shared):
                    listed |= items(part(main, f".Ss {group.capitalize()} options"))
                for name in re.findall(LONG_OPTION, shared):
                    self.assertIn(name, described, "lamvox.1 lacks a shared option")
                    listed[name] = described[name]
                self.assertEqual(listed, self.options(verb))

    def test_the_main_page_has_no_option_that_no_verb_takes(self):
        taken = {name for verb in self.verbs() for name in self.options(verb)}
        self.assertLessEqual(set(items(page("lamvox"))), taken | {"complete"})

    def test_there_is_a_page_for_each_verb_and_the_main_page_leads_to_it(self):
        names = {f"lamvox-{verb}" for verb in self.verbs()}
        self.assertEqual({path.stem for path in MAN.glob("lamvox-*.1")}, names)
        self.assertEqual(set(re.findall(r"Xr (lamvox-\S+) 1", page("lamvox"))), names)


class Schemas(harness.TestCase):
    def validate(self, schema, *files):
        self.assertTrue(files)
        self.outside("xmllint", "--noout", "--nonet", "--schema", FORMATS / schema, *files)

    def test_profiles(self):
        frozen = harness.ROOT / "tests/frozen/printer-1.xml"
        self.lamvox(["printers -o written.xml", frozen])
        self.validate("printer.xsd", *FORMATS.glob("printers/*.xml"), frozen, "written.xml")

    def test_manifests(self):
        stream = self.lamvox("support", lvox.encode([[[0, 1]], [[2, 1]]])).out
        choices = ["", "--pixels palette --flip x", "--pixels grey --invert --flip xy --prefix ''",
                   *(f"--printer {each['name']}" for each in self.json("printers")["printers"])]
        for number, options in enumerate(choices):
            self.lamvox(f"bitmap -q -o {number} {options}", stream)
        self.validate("manifest.xsd", *Path().glob("*/manifest.xml"),
                      harness.ROOT / "tests/frozen/stack-1/manifest.xml")


if __name__ == "__main__":
    unittest.main()
