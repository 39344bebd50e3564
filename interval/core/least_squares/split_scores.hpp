// Which nonlinear parameter is most to blame for what a separable bound loses. These are hints.
#pragma once

#include "least_squares/separable_bound.hpp"

namespace interval {

class SplitScores {
public:
    explicit SplitScores(const SeparableForm& form) : form_(form) {}

    // After the bound has contracted these parameters. Returns the size of the residual's nonlinear part.
    double assign(const SeparableBound&, std::span<const Interval> parameters);
    double operator[](int parameter) const { return scores_[parameter]; }

private:
    double weigh_entries(const SeparableBound&);
    void blame(int row, int column, std::span<const Interval> parameters);

    const SeparableForm& form_;
    Matrix losses_;  // by column and row
    std::vector<double> scores_, shares_, parts_, totals_;
    std::vector<Interval> values_;
};

}  // namespace interval
