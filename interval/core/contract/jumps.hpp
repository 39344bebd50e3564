// Constructive disjunction over the jumps of floor, ceil, sign and select. On a box that straddles a jump,
// such a node takes two or three values, but its enclosure holds all that lie between. No split of the box
// ever removes those, since one half always keeps the jump.
#pragma once

#include "contract/contractor.hpp"
#include "search/adaptive_effort.hpp"

namespace interval {

class Jumps final : public Contractor {
public:
    explicit Jumps(Context&);

    bool contract(Box&) override;

private:
    // The cases of a step function are its values. Those of a select are the two sides of its test, which are
    // shared by all the selects with that test.
    struct Disjunction {
        int node;
        bool is_test;
        int cases;
    };
    enum class Side : char { unknown, at_most_zero, above_zero };

    void find_disjunctions();
    bool evaluate(std::vector<Interval>& ranges, int first, const Box&);
    bool take_hulls(Box&);
    bool take_hull(std::span<const Disjunction>, const Box&);

    Context& context_;
    AdaptiveEffort many_jumps_;
    std::vector<int> steps_, tests_;
    std::vector<Disjunction> disjunctions_;
    std::vector<Interval> ranges_, case_ranges_, hull_;  // for each node
    std::vector<Side> sides_;                            // for each node that is a test
};

}  // namespace interval
