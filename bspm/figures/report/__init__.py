"""Reports on one study, a pair or a cohort: what they say, and the two ways to write them."""
