"""The suites, by name."""

from benchmarks.search.suites import (
    basins,
    bbob,
    engineering,
    physical,
    realistic,
    sparse,
    starts,
    trade_offs,
    welded_beam,
    welding,
)

SUITES = {
    "basins": basins.SUITE,
    "bbob": bbob.PLAIN,
    "engineering": engineering.SUITE,
    "good-start": starts.GOOD,
    "mixint": bbob.MIXED_INTEGER,
    "noisy": bbob.NOISY,
    "parallel": bbob.PARALLEL,
    "physical": physical.SUITE,
    "poor-start": starts.POOR,
    "realistic": realistic.SUITE,
    "sparse": sparse.SUITE,
    "trade-offs": trade_offs.SUITE,
    "welded-beam": welded_beam.SUITE,
    "welding": welding.SUITE,
}
