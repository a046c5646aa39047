"""Beat detection on arrays: scaling, gaps, the chains and the host-only detectors."""
