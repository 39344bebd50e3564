"""AMPL's .nl format, text and binary: D. M. Gay, "Writing .nl Files"."""

from hybrid.formats.nl.header import Header
from hybrid.formats.nl.reader import NlFile, read_nl, read_nl_file

__all__ = ["Header", "NlFile", "read_nl", "read_nl_file"]
