"""Simulate the weld that a deck describes, and print the results as `name = number` lines."""

import argparse
import sys
from pathlib import Path

from examples.welding.deck import DeckError, parse_deck
from examples.welding.weld import simulate


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m examples.welding", description=__doc__)
    parser.add_argument("deck", type=Path)
    path = parser.parse_args().deck
    try:
        results = simulate(parse_deck(path.read_text(encoding="utf-8-sig")))
    except OSError as error:
        sys.exit(f"{path}: {error.strerror}")
    except (DeckError, UnicodeError, ArithmeticError) as error:
        sys.exit(f"{path}: {error}")
    for name, value in results.items():
        print(f"{name} = {value:.4f}")


if __name__ == "__main__":
    main()
