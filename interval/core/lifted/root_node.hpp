// The work at the root, which pays at every node: probing, tighter rows and bounds, and rounds of cuts.
#pragma once

#include "lifted/relaxation.hpp"

namespace interval::lifted {

Root first_root(const Model&);

// Strengthens a copy of an earlier root, which a better cutoff makes worthwhile again. It leaves the bound
// and the solution in the relaxation, and returns false if there is no point of interest at all.
Task<bool> strengthen(Root&, Relaxation&);

// Two steps of that, in this order. The second gives bounds to the columns that lack them.
[[nodiscard]] bool propagate_root(const Root&, Relaxation&);
Task<bool> find_finite_bounds(Root&, Relaxation&);

}  // namespace interval::lifted
