"""The README's picture: three pictures by `lamvox view`, side by side. This script needs Pillow.

Usage: python3 picture.py LAMVOX [OUTPUT.png]
"""

import io
import subprocess
import sys
from pathlib import Path

from PIL import Image

HERE = Path(__file__).parent
WIDTH, HEIGHT = 520, 540

# For each picture, the stage that makes its voxels, and the options of the view.
PANELS = [
    ("support --printer jet knot.stl", "--from 20,22"),
    ("support --printer jet knot.stl", "--at 20"),
    ("analyze --min-wall 1 --min-hole-area 50 widget.stl -o -", "--from 25,40"),
]


def panel(lamvox, stage, options):
    """Return one picture."""
    made = subprocess.run([lamvox, *stage.split()], cwd=HERE, capture_output=True, check=False)
    if made.returncode > 1:  # 1 only says that there are findings.
        sys.exit(made.stderr.decode())
    view = [lamvox, "view", "--size", f"{WIDTH}x{HEIGHT}", *options.split()]
    png = subprocess.run(view, input=made.stdout, stdout=subprocess.PIPE, check=True).stdout
    return Image.open(io.BytesIO(png))


def main(lamvox, output=HERE / "views.png"):
    """Write the picture."""
    page = Image.new("RGB", (WIDTH * len(PANELS), HEIGHT))
    for i, (stage, options) in enumerate(PANELS):
        page.paste(panel(Path(lamvox).resolve(), stage, options), (i * WIDTH, 0))
    # Steps of 4 are hard to see, and make the file much smaller.
    page.point(lambda value: value // 4 * 4 + 1).save(output, optimize=True)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
