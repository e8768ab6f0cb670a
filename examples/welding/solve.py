"""The model as a program that can be started from any folder: `python solve.py DECK`."""

import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parents[2])
    runpy.run_module("examples.welding", run_name="__main__")
