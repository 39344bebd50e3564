"""The independent checker. It imports nothing of the solver."""
