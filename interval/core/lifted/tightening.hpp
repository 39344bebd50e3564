// Bounds on columns from linear programs. Each function returns false if the box holds no point of interest.
#pragma once

#include "lifted/linear_program.hpp"
#include "lifted/propagator.hpp"

namespace interval::lifted {

// Reduced-cost fixing, after a solve that proved `bound` on the propagator's box.
[[nodiscard]] bool fix_by_reduced_costs(const LinearProgram&, double bound, double cutoff, Propagator&);

// These two leave the program with another objective.

// Minimizes and maximizes each of the columns in turn, within a budget of work.
Task<bool> tighten_by_optimization(std::vector<int> columns, LinearProgram&, Propagator&, Pacer&,
                                   std::int64_t budget);

// Gives finite bounds to columns that only several rows together bound.
Task<bool> bound_unbounded_columns(const Model&, LinearProgram&, Propagator&, Pacer&, std::int64_t budget);

}  // namespace interval::lifted
