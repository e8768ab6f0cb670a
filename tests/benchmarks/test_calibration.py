import numpy as np
import pytest

from benchmarks.calibration import held_out, nist, tuning
from benchmarks.calibration.__main__ import main
from benchmarks.recording import read_rows

DATASET = """Model:  A line through the origin, squared

        y = b1*x**2 +
            exp[-b2]  +  e

  b1 =   1    1.5     2.0E+00  1.0E-01
  b2 =   1    0.5     1.0E+00  2.0E-01

Data:   y     x
      2.4E0   1
      8.3E0   2
     18.4E0   3
"""


def test_every_family_is_finite_at_the_centre_and_has_its_truth_near_the_least():
    for family in tuning.FAMILIES + tuning.SEVERAL_FITS + held_out.FAMILIES:
        case = family.case(0)
        assert np.isfinite(case.residuals(np.full(case.dimension, 0.5))).all()
        assert case.least <= (case.residuals(case.truth) ** 2).sum() < 1.4 * case.least


def test_a_file_in_nists_format_is_read_and_a_recording_resumes(tmp_path, capsys):
    (tmp_path / "Made.dat").write_text(DATASET)
    (dataset,) = nist.read_folder(tmp_path)
    case = dataset.case(0)
    assert case.residuals(case.truth) == pytest.approx([-0.032, 0.068, -0.032], abs=1e-3)
    for instances in "12":
        main(["runs", f"--nist={tmp_path}", f"--results={tmp_path}", "--instances", instances])
    assert [row["instance"] for row in read_rows(tmp_path / "runs.csv")] == ["0", "1"]
    assert "| 2 of 2 |" in capsys.readouterr().out
