"""The arithmetic of signal averaging: faults, mains, baseline, alignment and sums."""
