// Bounds a sum of squares from below through one separable form, and narrows the parameters.
#pragma once

#include "least_squares/projection.hpp"
#include "least_squares/shortest_residual.hpp"

namespace interval {

class SeparableBound {
public:
    SeparableBound(const SeparableForm&, Effort&);

    // Keeps each point of the box whose sum of squares lies in `squares`. `guess` has a value for each
    // parameter, and moves to where the relaxation is least.
    [[nodiscard]] bool contract(std::vector<Interval>& parameters, Interval& squares, Point& guess);

    const Columns& columns() const { return evaluator_.columns(); }
    const ParameterBox& box() const { return box_; }
    std::span<const double> residual() const { return shortest_.residual(); }

private:
    bool is_enclosed(std::span<const Interval> parameters) const;
    bool contract_cases(std::vector<Interval>& parameters, Interval& squares, Point& guess);
    bool contract_enclosed(std::vector<Interval>& parameters, Interval& squares, Point& guess);
    bool propagate_rows(Interval& squares);
    bool bound_along_residual(Interval& squares);
    bool find_inverse_rows(double squares);
    bool confine_beta(double length);
    bool narrow_by_inverse_rows(Interval squares);

    const SeparableForm& form_;
    Effort& effort_;
    ColumnEvaluator evaluator_;
    ShortestResidual shortest_;
    ParameterBox box_;
    std::vector<Interval> enclosed_;  // the box of the columns; empty if they may not be used again

    Projection along_residual_, mixed_;
    std::vector<Projection> along_rows_;  // one for each linear parameter, and then each deviation
    std::vector<Interval> overlaps_;      // of those directions with the residual
    std::vector<Interval> before_, tails_;
    Matrix jacobian_, normal_;
    std::vector<double> weights_, direction_;
};

}  // namespace interval
