"""The steps from a recording to a study, in the order in which `analysis.pipeline` takes them."""
