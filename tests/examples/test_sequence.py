import numpy as np
import pytest

from examples.sequence import panel

LISTED = [(seam, 1) for seam in ("L1", "L2", "U1", "U2", "M1", "M2", "M3")]


def test_a_rigidly_tacked_panel_narrows_as_worked_out_by_hand_in_any_order(monkeypatch):
    monkeypatch.setattr(panel, "TACKED", 1)
    moved, (x, y) = panel.displacements(LISTED), panel.NODES.T

    narrowing = moved[x == 0, 0].mean() - moved[x == x.max(), 0].mean()

    by_hand = -panel.SEAM * (2 * panel.ACROSS + panel.ALONG * x.max() / y.max())
    assert narrowing == pytest.approx(by_hand, rel=0.1)
    np.testing.assert_allclose(panel.displacements(LISTED[::-1]), moved, atol=1e-6)


def test_rigid_motion_and_even_shrinkage_are_no_distortion():
    moved = panel.NODES @ np.array([[-1e-3, 2e-3], [-2e-3, -5e-4]]) + 3
    assert panel.distortion(moved) == pytest.approx(0, abs=1e-9)


def test_order_and_direction_both_matter():
    def distortion(passes):
        return panel.distortion(panel.displacements(passes))

    turned = [(seam, -1 if seam[0] == "U" else 1) for seam, _ in LISTED]
    for other in (LISTED[::-1], turned):
        assert abs(distortion(other) / distortion(LISTED) - 1) > 0.05
