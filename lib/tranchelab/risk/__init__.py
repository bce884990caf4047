"""Risk: hedge ratios, positions and what-if scenarios."""
