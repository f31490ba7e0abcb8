"""Questions that are put to a design: its field, its sweeps, its tolerances and its optimum."""
