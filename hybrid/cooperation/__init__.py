"""The search and the population, trading through the exchange. Begin with `loop.py`."""
