"""SciPy's functions, with a proof."""
