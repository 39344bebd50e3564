"""Evolution for large constrained models, in which solvers decode and recombine the individuals."""
