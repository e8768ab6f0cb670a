"""Half of the plate's cross-section, meshed with bilinear elements. The weld is at the origin."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solveh_banded
from skfem import Basis, ElementQuad1, LinearForm, MeshQuad
from skfem.models.poisson import laplace, unit_load

from examples.welding.arc import Field

ELEMENTS_ACROSS = 44
ELEMENTS_DOWN = 24
FINE_WIDTH = 5.0  # mm; elements are even within this of the weld, and grow beyond it


class Section:
    """A field is an array with a value for each node."""

    def __init__(self, thickness: float, width: float, refinement: float) -> None:
        self.thickness = thickness
        columns, rows = (round(refinement * n) + 1 for n in (ELEMENTS_ACROSS, ELEMENTS_DOWN))
        grading = np.linspace(0, np.arcsinh(width / 2 / FINE_WIDTH), columns)
        mesh = MeshQuad.init_tensor(FINE_WIDTH * np.sinh(grading), np.linspace(0, thickness, rows))
        self._basis = Basis(mesh, ElementQuad1())
        faces = mesh.facets_satisfying(lambda x: np.isclose(x[1], 0) | np.isclose(x[1], thickness))

        self.across: Field = mesh.p[0]
        self.down: Field = mesh.p[1]
        self.top_nodes = np.flatnonzero(self.down == 0)
        self.centre_nodes = np.flatnonzero(self.across == 0)
        self.areas: Field = unit_load.assemble(self._basis)  # the lumped mass matrix
        self.exposed_lengths: Field = unit_load.assemble(self._basis.boundary(faces))
        self.stiffness = laplace.assemble(self._basis)
        # Nodes are numbered column by column, so the matrix is a narrow band.
        self._bands = np.array(
            [np.pad(self.stiffness.diagonal(-k), (0, k)) for k in range(rows + 2)]
        )

    def load(self, density: Callable[[Field, Field], Field]) -> Field:
        """The nodal shares of a quantity given per area, as a function of (across, down)."""
        form = LinearForm(lambda test, at: density(*at.x) * test)
        return np.asarray(form.assemble(self._basis))

    def weights_at(self, across: float, down: float) -> Field:
        """Their product with a field is its value at that place."""
        return np.asarray(self._basis.probes(np.array([[across], [down]])).toarray()[0])

    def solve(self, diagonal: Field, right_side: Field) -> Field:
        """Solve (stiffness + diagonal) x = right_side."""
        bands = self._bands.copy()
        bands[0] += diagonal
        return np.asarray(solveh_banded(bands, right_side, lower=True, check_finite=False))
