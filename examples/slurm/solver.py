"""Stands in for your solver: reads a deck and prints a cost, least at 190 A and 6 mm/s."""

import sys
from pathlib import Path

cards = (line.split() for line in Path(sys.argv[1]).read_text().splitlines())
deck = {keyword: float(number) for keyword, number in cards}
print("cost =", ((deck["CURRENT"] - 190) / 70) ** 2 + ((deck["SPEED"] - 6) / 5) ** 2)
