"""An interpreter of Python's bytecode, which follows both sides of a branch and merges them where they meet.

Values are ordinary Python objects and terms. Functions written in Python are interpreted, on private copies
of the objects that they reach. All else, NumPy above all, runs natively.
"""
