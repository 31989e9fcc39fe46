"""Writers of decks of finite elements."""

import numpy as np

CUBE = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
NAMES = {8: "CHEXA", 6: "CPENTA", 5: "CPYRAM", 4: "CTETRA"}


def block(*counts):
    """Return the points of a block of unit cubes, and each cube's corners among them."""
    numbers = np.arange(np.prod(np.add(counts, 1))).reshape(np.add(counts, 1))
    return (np.array(list(np.ndindex(numbers.shape)), float),
            [numbers[tuple((CUBE + low).T)] for low in np.ndindex(counts)])


def cards(points, elements, system=""):
    """Return cards as lists of fields. Node ids are sparse, and elements count from 1."""
    return [*(["GRID", 7 * n + 3, system, *map(float, point)] for n, point in enumerate(points)),
            *([NAMES[len(nodes)], number, 1, *(7 * n + 3 for n in nodes)]
              for number, nodes in enumerate(elements, 1))]


def lines(card, per_line, first, later):
    """Return a card's lines as lists of text, each with its name or its mark."""
    fields = list(map(str, card[1:]))
    return [[later if at else card[0] + first, *fields[at:at + per_line]]
            for at in range(0, len(fields), per_line)]


def free(card, separator=",", mark=""):
    return "\n".join(map(separator.join, lines(card, 8, "", mark)))


def fixed(card, width=8, align=">", mark="+"):
    signs = ("*", "*") if width > 8 else ("", mark)
    rows = [f"{head:8}" + "".join(f"{field:{align}{width}}" for field in fields)
            for head, *fields in lines(card, 64 // width, *signs)]
    return "\n".join([f"{row:72}{mark}" for row in rows[:-1]] + rows[-1:])


def deck(all_cards, form=free):
    return "".join(f"{form(card)}\n" for card in all_cards)
