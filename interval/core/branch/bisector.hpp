// Which variable to split, and where.
#pragma once

#include <string_view>

#include "branch/violation_scores.hpp"

namespace interval {

// Two parts that hold every value of x, or every whole one. The second is empty when x cannot be split.
IntervalPair bisect(Interval x, bool integer);
IntervalPair bisect(Interval x, double at, bool integer);

class Bisector {
public:
    // Throws std::invalid_argument for an unknown name.
    Bisector(std::string_view name, Context&);

    // Among the variables wider than `least_width`; -1 when there is none. `last` made this box, after
    // `stalls` splits in a row that hardly raised the bound.
    int choose(const Box&, int last, int stalls, double least_width);
    // Where to split that variable.
    double place(const Box&, int variable) const;

private:
    enum class Rule {
        round_robin,
        largest_first,
        smear_max,
        smear_sum,
        smear_sum_relative,
        lagrangian_smear,
        relaxation_gap
    };

    // These return false where they cannot tell the variables apart.
    bool score(const Box&, int stalls);
    bool score_smears(const Box&, Rule);
    bool score_lagrangian(const Box&);
    bool score_gaps(const Box&);
    void score_curvatures(const Box&);
    bool score_fractions(const Box&);
    void vote(double weight);
    int best(std::span<const double> scores) const;

    Context& context_;
    Rule rule_;
    std::vector<double> widths_;  // 0 for a variable that is not to be split
    std::vector<double> scores_, votes_;
    ViolationScores violations_{context_};
    std::vector<Interval> slopes_;
};

}  // namespace interval
