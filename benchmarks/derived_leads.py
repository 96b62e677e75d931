"""The derived leads and Simson's analysis on public data: `python -m benchmarks.derived_leads DATA`."""

import sys
from pathlib import Path

import numpy as np

from tests import ptb

if __name__ == "__main__":
    data = Path(sys.argv[1])
    records = [ptb.record(data, name) for name in ptb.CROSS_CHECK_MS]
    for each in records:
        burst = f"a burst adds {each.burst_ms:.1f} ms and {each.burst_dimension:.2f}"
        print(f"{each.name}: {each.error_ms:+.1f} ms from the cross-check; {burst}. {each.verdict}")
    print(f"Median difference: {np.median([abs(each.error_ms) for each in records]):.1f} ms")
    for source in ("kors", "inverse_dower"):
        values = [getattr(each, source) for each in records]
        print(
            f"{source}, r with X, Y, Z: mean",
            np.mean(values, axis=0).round(3),
            "least",
            np.min(values, axis=0).round(3),
        )
    for name, values in zip(("12 leads", "X, Y, Z"), ptb.nijmegen(data), strict=True):
        print(f"Nijmegen, r of the {name}:", np.round(values, 4))
