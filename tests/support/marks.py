"""Marks for single cases of a test."""

import pytest


def slow_except(values, *quick):
    """The values as a test's parameters, of which `--quick` runs only those named."""
    return [v if v in quick else pytest.param(v, marks=pytest.mark.slow) for v in values]
