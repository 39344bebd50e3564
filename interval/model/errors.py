"""What bad input raises, and what a false proof does."""


class ModelError(ValueError):
    """A model cannot be used. The message names the place, the cause and the way out."""


class TraceError(ModelError):
    """A Python function cannot be turned into expressions, though it may still run on numbers."""


class ContradictionError(RuntimeError):
    """A proven point lies beyond a proven bound. That is a fault of this program, never of the model."""


class StrategyError(ModelError):
    """The chosen strategy cannot take a model, though another can."""
