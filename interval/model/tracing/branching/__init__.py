"""What following both sides of a branch takes: paths, what is known on them, and versions of all objects."""
