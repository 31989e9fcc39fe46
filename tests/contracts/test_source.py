"""The source keeps the structure that src/README.md describes."""

import graphlib
import re
import shlex
import unittest
from pathlib import Path

import harness

SOURCE = harness.ROOT / "src"
FILES = {path.relative_to(SOURCE): path.read_text("utf-8") for path in SOURCE.rglob("*.[ch]")}
MAP = (SOURCE / "README.md").read_text("utf-8")


def includes(path):
    return map(Path, re.findall(r'(?m)^\s*#\s*include "(.*/.*)"', FILES[path]))


class Source(harness.TestCase):
    def test_a_folder_includes_only_those_before_it(self):
        order = [Path(name) for name in re.findall(r"(?m)^\| `([\w/]+)/` \|", MAP)]
        self.assertCountEqual(order, {path.parent for path in FILES})
        for path in FILES:
            for other in includes(path):
                self.assertLessEqual(order.index(other.parent), order.index(path.parent),
                                     f"{path} includes {other}")

    def test_modules_include_each_other_in_no_cycle(self):
        graph = graphlib.TopologicalSorter()
        for path in FILES:
            module = path.with_suffix("")
            graph.add(module, *{other.with_suffix("") for other in includes(path)} - {module})
        self.assertGreaterEqual(len(list(graph.static_order())), len(FILES) / 2)

    def test_all_headers_compile_in_one_file(self):
        build = harness.LAMVOX.parent
        makefile = (build / "Makefile").read_text()
        settings = dict(re.findall(r"(?m)^(CC|DEPS_CFLAGS) = (.*)", makefile))
        self.outside(*shlex.split(settings["CC"]), *shlex.split(settings["DEPS_CFLAGS"]),
                     "-std=c17", "-D_GNU_SOURCE", "-Werror", "-fsyntax-only", "-I", SOURCE,
                     "-I", build, "-x", "c", "-",
                     input="".join(f'#include "{path}"\n' for path in FILES if path.suffix == ".h"))

    def test_only_the_formats_name_a_format(self):
        registry = FILES[Path("format/registry/registry.c")]
        names = re.findall(r"extern const lam_format (\w+);", registry)
        self.assertIn("lam_format_stl", names)
        self.assertEqual([path for path, text in FILES.items() if path.parts[0] != "format"
                          and re.search(rf"\b({'|'.join(names)})\b", text)], [])

    def test_every_file_that_is_mentioned_exists(self):
        for place, text in {**FILES, "README.md": MAP}.items():
            for name in re.findall(r"(?<![\w/<.-])[a-z]+(?:/\w+)+\.[ch]\b", text):
                found = (SOURCE / name).exists() or (harness.ROOT / name).exists()
                self.assertTrue(found, f"{place} mentions {name}")


if __name__ == "__main__":
    unittest.main()
