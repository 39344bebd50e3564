// What a search is made of, and when it ends.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "arithmetic/interval.hpp"

namespace interval {

struct SumOfSquares;

struct Settings {
    std::vector<std::string> contractors, finders;
    std::vector<std::string> optional_contractors;  // these follow the others, as far as they pay
    std::string bisector, order;
    std::shared_ptr<const SumOfSquares> squares;  // for the parts "least-squares" and "levenberg-marquardt"
    double fixpoint_ratio = 1;  // the contractors run again while they take this share off a variable
    double box_precision = 0, image_precision = 0;  // a box that is narrower, or whose image is, is not split

    double eps_obj = 0, eps_abs = 0;  // the relative and the absolute gap
    double eps_x = 0;                 // when positive, every minimizer is kept, in boxes this narrow
    bool has_objective = true;
    bool whole_objective = false;  // its value is a whole number at each feasible point

    int threads = 1;
    std::size_t memory_limit = -1;
    std::uint64_t seed = 0;

    bool keeps_ties() const { return eps_x > 0; }

    // A lower bound this high closes the gap. It is rounded up, and leaves room for the user's own rounding.
    double closing_bound(double upper_bound) const {
        if (upper_bound == infinity) return infinity;
        return upper_bound - 0.99 * std::max(eps_abs, std::min(eps_obj, 0.5) * std::abs(upper_bound));
    }

    // Points with a higher value are of no interest.
    double cutoff(double upper_bound) const {
        return keeps_ties() ? upper_bound : closing_bound(upper_bound);
    }
};

}  // namespace interval
