"""Folders of layer pictures, as formats/manifest.md describes them."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from PIL import Image

import lvox


def pixels(path):
    """Return a picture's stored values, indexed [row, column]. RGBA comes as 0xRRGGBBAA."""
    with Image.open(path) as image:
        array = np.asarray(image)
        return array.view(">u4")[..., 0] if image.mode == "RGBA" else array.astype(np.uint8)


class Stack:
    """A folder, known by its manifest alone."""

    def __init__(self, folder):
        self.manifest = ElementTree.parse(Path(folder, "manifest.xml")).getroot()
        self.images = self.manifest.find("images").attrib
        prefix, digits = self.images["prefix"], self.images["digits"]
        self.files = [Path(folder, f"{prefix}{index:0{digits}}.png")
                      for index in range(int(self.images["count"]))]
        self.size, self.pitch, self.origin = (
            tuple(map(float, self.manifest.find("grid").get(key).split()))
            for key in ("size", "pitch", "origin"))
        self.materials = [lvox.Material(each.get("name"), each.get("color"), each.get("role"))
                          for each in self.manifest.iterfind("legend/material")]

    def pixels(self):
        """Return the stored values of all pictures, indexed [file, row, column]."""
        return np.stack([pixels(path) for path in self.files])

    def values(self):
        """Return the voxels, as places in the legend, indexed [z, y, x]. Padding is included."""
        stored = self.pixels()
        values = np.full(stored.shape, -1, np.int16)
        for place, entry in reversed(list(enumerate(self.manifest.find("legend")))):
            values[stored == int(entry.get("pixel").replace("#", "0x"), 0)] = place
        flip = self.images["flip"]
        return values[:, ::1 if "y" in flip else -1, ::-1 if "x" in flip else 1]
