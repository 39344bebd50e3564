// Mixed-integer rounding of sums of rows: Gomory's cuts, and those of Marchand and Wolsey. The multipliers
// are hints. The sum, the substitutions and the rounding are all done in interval arithmetic.
#pragma once

#include <optional>

#include "lifted/linear_program.hpp"

namespace interval::lifted {

// The cuts hold in the box, which is that of the program's last solve.
class RoundingCuts {
public:
    RoundingCuts(const Model&, const Root&, const Ranges& box, LinearProgram&, Pacer&);

    // Each stops once it has spent the budget.
    void from_tableau(std::vector<Cut>&, std::int64_t budget);
    void from_paths(std::vector<Cut>&, std::int64_t budget);

private:
    // t = sign * (variable - offset - slope * binary), which is never negative. The variable is a column, or
    // the value of a row.
    struct Distance {
        int variable;
        double sign, offset, slope = 0;
        int binary = -1;
        double value = 0, span = infinity;  // hints: t at the relaxed point, and its largest value
        double coefficient = 0;
    };

    void add_row(int i, double multiplier);
    Interval range_of(int variable) const;
    bool is_whole_variable(int variable) const;
    std::optional<Distance> nearest_bound(int variable, bool may_vary) const;
    bool substitute(double sign, bool may_vary);
    double merit(double factor) const;
    double best_factor(bool is_tableau_row);
    std::optional<Cut> round(double factor);
    bool try_rounding(double sign, bool is_tableau_row, std::vector<Cut>&);
    bool eliminate_a_column(std::vector<int>& used);

    const Model& model_;
    const Root& root_;
    const Ranges& box_;
    LinearProgram& program_;
    Pacer& pacer_;
    Values x_;
    std::vector<char> whole_rows_;
    std::vector<std::vector<Nonzero>> tight_rows_;  // for each continuous column
    std::vector<double> room_;                      // for each continuous column, to its nearest bound

    Sum equation_, sum_;  // the first is 0 at each feasible point
    // The inequality to round: the sum of coefficient * t is at most the limit.
    std::vector<Distance> wholes_, others_;
    double limit_ = 0;
};

// Cuts that hold a column within what a binary one implies for it.
void add_implied_bounds(const Root&, Values, const Ranges& box, std::vector<Cut>&);

}  // namespace interval::lifted
