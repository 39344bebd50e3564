// Reductions at the root that need no linear program.
#pragma once

#include "lifted/propagator.hpp"
#include "lifted/root.hpp"

namespace interval::lifted {

// Probing: propagates both values of each binary variable, within a budget of work. It narrows the box to
// the hull of the two results, and records their differences. False if the box holds no point of interest.
Task<bool> probe(const Model&, Propagator&, Pacer&, std::int64_t budget,
                 std::vector<std::vector<Implication>>& implications);

// Shrinks each coefficient of a whole column that is larger than an inequality needs, such as a big M. In the
// box, the row keeps the same whole solutions.
void tighten_coefficients(const Model&, const Ranges& box, Row&);

}  // namespace interval::lifted
