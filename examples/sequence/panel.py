"""A panel of six plates, welded seam by seam: plane-stress finite elements with inherent strains.

    python panel.py panel.deck

A seam is a row of narrow elements, soft while it is only tacked. As the arc passes, each becomes
steel and shrinks, against whatever has been welded so far. So an early seam turns loose plates, and
a late one is held by a stiff panel. A seam also closes like a zip, so its direction matters.

    +------+----------+--------+      U1, U2, L1, L2 run upwards, and M1, M2, M3 to the right.
    |      U1         U2       |      Lengths are in mm.
    +--M1--+----M2----+---M3---+
    |      L1         L2       |
    +------+----------+--------+
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solveh_banded

Floats = NDArray[np.float64]

WIDTHS, HEIGHTS, SEAM = (600, 1000, 800), (500, 300), 20
DIVISIONS = 4
POISSON, TACKED = 0.3, 2e-4
"""The modulus of steel cancels out. A tacked seam has this share of it."""
ACROSS, ALONG = -0.03, -0.004
"""The strains that a weld leaves in its 20 mm: it narrows by 0.6 mm."""

ELASTICITY = np.array([[1, POISSON, 0], [POISSON, 1, 0], [0, 0, (1 - POISSON) / 2]])
CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def _spacing(plates: tuple[int, ...]) -> Floats:
    return np.concatenate([[*[size / DIVISIONS] * DIVISIONS, SEAM] for size in plates])[:-1]


DX, DY = _spacing(WIDTHS), _spacing(HEIGHTS)
NODES = np.array([(x, y) for x in np.cumsum([0, *DX]) for y in np.cumsum([0, *DY])])


def _seams() -> dict[str, list[tuple[int, int]]]:
    """The column and row of each element, forwards."""
    pitch = DIVISIONS + 1
    seams = {
        f"M{k + 1}": [(i, DIVISIONS) for i in range(k * pitch, min((k + 1) * pitch, len(DX)))]
        for k in range(3)
    }
    for k in (1, 2):
        seams[f"L{k}"] = [(k * pitch - 1, j) for j in range(DIVISIONS)]
        seams[f"U{k}"] = [(k * pitch - 1, j) for j in range(pitch, len(DY))]
    return seams


SEAMS = _seams()


def _element(i: int, j: int) -> tuple[NDArray[np.int64], Floats, Floats]:
    """A bilinear rectangle: its unknowns, its stiffness, and its forces for each unit strain."""
    nodes = (i + (CORNERS[:, 0] > 0)) * (len(DY) + 1) + j + (CORNERS[:, 1] > 0)
    stiffness, forces = np.zeros((8, 8)), np.zeros((8, 3))
    for xi, eta in CORNERS / np.sqrt(3):
        by_x = CORNERS[:, 0] * (1 + CORNERS[:, 1] * eta) / (2 * DX[i])
        by_y = CORNERS[:, 1] * (1 + CORNERS[:, 0] * xi) / (2 * DY[j])
        strains = np.zeros((3, 8))
        strains[0, 0::2], strains[1, 1::2] = by_x, by_y
        strains[2, 0::2], strains[2, 1::2] = by_y, by_x
        weighted = strains.T @ ELASTICITY * DX[i] * DY[j] / 4
        stiffness += weighted @ strains
        forces += weighted
    return (2 * nodes[:, None] + [0, 1]).ravel(), stiffness, forces


def displacements(passes: list[tuple[str, int]]) -> Floats:
    """(nodes, 2), after these seams have been welded in turn, each in its direction."""
    size, open_cells = 2 * len(NODES), {cell for cells in SEAMS.values() for cell in cells}
    matrix, moved = np.zeros((size, size)), np.zeros(size)
    for cell in np.ndindex(len(DX), len(DY)):
        unknowns, stiffness, _ = _element(*cell)
        matrix[np.ix_(unknowns, unknowns)] += stiffness * (TACKED if cell in open_cells else 1)
    matrix[[0, 1, 2], [0, 1, 2]] += 1  # springs against rigid motion, which carry no load
    for seam, direction in passes:
        shrinkage = [ALONG, ACROSS, 0] if seam.startswith("M") else [ACROSS, ALONG, 0]
        for cell in SEAMS[seam][::direction]:
            unknowns, stiffness, forces = _element(*cell)
            matrix[np.ix_(unknowns, unknowns)] += (1 - TACKED) * stiffness
            load = np.zeros(size)
            load[unknowns] = forces @ shrinkage
            bands = [np.pad(matrix.diagonal(-k), (0, k)) for k in range(2 * len(DY) + 6)]
            moved += solveh_banded(bands, load, lower=True)
    return moved.reshape(-1, 2)


def distortion(moved: Floats) -> float:
    """Root mean square, less rigid motion and even shrinkage, which the cutting can allow for."""
    (x, y), one, zero = NODES.T, np.ones(len(NODES)), np.zeros(len(NODES))
    harmless = np.array([[one, zero], [zero, one], [-y, x], [x, zero], [zero, y]]).reshape(5, -1).T
    flat = moved.T.ravel()
    rest = flat - harmless @ np.linalg.lstsq(harmless, flat)[0]
    return float(np.sqrt(rest @ rest / len(NODES)))


if __name__ == "__main__":
    lines = [line.split() for line in Path(sys.argv[1]).read_text().splitlines()]
    welds = [(words[1], int(words[2])) for words in lines if words[:1] == ["weld"]]
    print(f"distortion = {distortion(displacements(welds)):.6f} mm")
