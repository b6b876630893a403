"""The mathematics of the paper, on plain arrays."""
