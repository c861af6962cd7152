"""shape.py FILE: checks that a draws file is whole, and prints its size and headings."""

import csv
import io
import pathlib
import sys

text = pathlib.Path(sys.argv[1]).read_text()
assert text.endswith("\n"), "the last row is cut short"
header, *rows = csv.reader(io.StringIO(text))
for number, row in enumerate(rows, 1):
    assert len(row) == len(header) and int(row[2]) == number, row
print(len(rows), "draws of", " | ".join(header))
