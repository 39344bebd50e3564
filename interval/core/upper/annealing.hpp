// Simulated annealing on variables that move in whole steps, among feasible points only. Its answer is a
// hint.
#pragma once

#include <cstdint>
#include <span>

#include "tape/derivatives.hpp"

namespace interval {

struct Cooling {
    double first, last;  // temperatures, as shares of the mean rise of a move
    std::int64_t work;   // in updates of a node
    std::uint64_t seed;
};

// The best point met. Each variable that the box leaves free may move by 1. A move that breaks a constraint
// goes on with a variable of that constraint, as an ejection chain, so that swaps need no rule of their own.
Point anneal(const Program&, Derivatives&, std::span<const Interval> box, const Point& start, const Cooling&);

}  // namespace interval
