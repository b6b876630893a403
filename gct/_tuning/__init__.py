"""The mathematics of GCTPLSCV, on plain arrays."""
