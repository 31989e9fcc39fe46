"""Plain text tables, printed a row at a time because rows are slow to come."""


class Table:
    """Prints its headings at once. A column is a heading and a format, such as "<9" or ">7.3f"."""

    def __init__(self, *columns):
        headings, self.formats = zip(*columns)
        self.row(*headings)

    def row(self, *cells):
        """Print one row. Text takes only the column's width, and None leaves a cell blank."""
        texts = []
        for cell, spec in zip(cells, self.formats):
            if cell is None or isinstance(cell, str):
                cell, spec = cell or "", spec.partition(".")[0]
            texts.append(format(cell, spec))
        print("  ".join(texts).rstrip(), flush=True)
