"""What the interpreter calls in place of a library's function, when an operand holds a term."""
