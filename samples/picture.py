"""The README's picture: real layers of the knot with its support, side by side.

Each layer is scaled to square pixels and laid on a dark ground. This script needs Pillow.

Usage: python3 picture.py LAMVOX [OUTPUT.png]
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image, ImageDraw

HERE = Path(__file__).parent
LAYERS = [150, 650, 1150, 1650]
PIXELS_PER_MM, GAP, CAPTION = 3.6, 12, 20
PAGE, GROUND, TEXT = "#16191d", "#2b3038", "#c8ccd2"


def make_layers(lamvox, folder):
    """Run the main job into a folder, and return the pitch in mm."""
    job = '"$0" voxelize --printer jet "$1" | "$0" support | "$0" bitmap -o "$2"'
    subprocess.run(["sh", "-c", job, lamvox, HERE / "knot.stl", folder], check=True)
    grid = ElementTree.parse(folder / "manifest.xml").find("grid")
    return [float(number) for number in grid.get("pitch").split()]


def tile(path, pitch):
    """Return one layer in its true proportions."""
    layer = Image.open(path)
    size = [round(count * step * PIXELS_PER_MM) for count, step in zip(layer.size, pitch)]
    ground = Image.new("RGBA", layer.size, GROUND)
    return Image.alpha_composite(ground, layer).resize(size, Image.BOX)


def compose(tiles):
    """Return a row of tiles, which are keyed by their captions."""
    width, height = next(iter(tiles.values())).size
    page = Image.new("RGB", (GAP + len(tiles) * (width + GAP), GAP + height + CAPTION + 4), PAGE)
    for i, (caption, image) in enumerate(tiles.items()):
        left = GAP + i * (width + GAP)
        page.paste(image, (left, GAP))
        ImageDraw.Draw(page).text((left, GAP + height + 6), caption, TEXT)
    return page


def main(lamvox, output=HERE / "knot-layers.png"):
    """Write the picture."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        pitch = make_layers(lamvox, folder)
        names = [f"slice_{layer:04}.png" for layer in LAYERS]
        compose({name: tile(folder / name, pitch) for name in names}).save(output, optimize=True)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
