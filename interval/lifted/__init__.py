"""The sparse search: a branch and cut on a lifted linear relaxation, beside the general search."""
