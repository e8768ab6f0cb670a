"""Simulate the weld that a deck describes, and print the results as `name = number` lines.

If the deck has `record`, the thermocouples' readings go to history.csv.
"""

import argparse
import sys
from pathlib import Path

from examples.welding.deck import DeckError, parse_deck
from examples.welding.thermocouples import record, write_table
from examples.welding.weld import simulate


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m examples.welding", description=__doc__)
    parser.add_argument("deck", type=Path)
    path = parser.parse_args().deck
    try:
        deck = parse_deck(path.read_text(encoding="utf-8-sig"))
        results = simulate(deck)
        if deck.record:
            write_table(Path("history.csv"), record(deck), "%.6f")
    except OSError as error:
        sys.exit(f"{path}: {error.strerror}")
    except (DeckError, UnicodeError, ArithmeticError) as error:
        sys.exit(f"{path}: {error}")
    for name, value in results.items():
        print(f"{name} = {value:.4f}")


if __name__ == "__main__":
    main()
