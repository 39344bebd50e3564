"""The Minibex language: tokens, then formulas in postfix order, then their values, then a model."""

from hybrid.formats.minibex.reader import begins_like_minibex, parse_minibex, read_minibex

__all__ = ["begins_like_minibex", "parse_minibex", "read_minibex"]
