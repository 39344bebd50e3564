"""Populations that look for good points. They know only arrays and functions, and nothing of intervals."""

from evolution.landscape import Landscape
from evolution.options import EvolutionOptions
from evolution.population import Population

__all__ = ["EvolutionOptions", "Landscape", "Population"]
