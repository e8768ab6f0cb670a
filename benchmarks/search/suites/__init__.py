"""The suites, by name."""

from benchmarks.search.suites import bbob, realistic, trade_offs, welded_beam, welding

SUITES = {
    "bbob": bbob.PLAIN,
    "mixint": bbob.MIXED_INTEGER,
    "noisy": bbob.NOISY,
    "parallel": bbob.PARALLEL,
    "realistic": realistic.SUITE,
    "trade-offs": trade_offs.SUITE,
    "welded-beam": welded_beam.SUITE,
    "welding": welding.SUITE,
}
