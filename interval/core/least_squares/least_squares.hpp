// What a search does about a sum of squares: it contracts, looks for points, and proposes splits.
#pragma once

#include <optional>

#include "contract/contractor.hpp"
#include "upper/finder.hpp"

namespace interval {

struct SumOfSquares;

class LeastSquares : public Contractor {
public:
    struct Split {
        int variable;
        double at;
    };

    // For the box that was last contracted, a split of a nonlinear parameter wider than `least_width`. There
    // is none where the usual bisector should choose. `stalls` is as for that.
    virtual std::optional<Split> propose_split(const Box&, int stalls, double least_width) = 0;

    // Levenberg-Marquardt, from where the bound's relaxation is least. This object must outlive it.
    virtual FinderPtr make_finder(Examiner&) = 0;
};

std::unique_ptr<LeastSquares> make_least_squares(const SumOfSquares&, Context&);

}  // namespace interval
