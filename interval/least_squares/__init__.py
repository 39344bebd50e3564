"""Sums of squares: finding one in a model, and the forms in which the core bounds it."""
