// One Gauss-Newton step within bounds. It is a hint.
#pragma once

#include "arithmetic/interval.hpp"
#include "linear/quadratic.hpp"

namespace interval {

class BoundedStep {
public:
    explicit BoundedStep(Effort& effort) : effort_(effort), program_(own_effort_) {}

    // `normal` holds the lower triangle of J'J, `gradient` J'r, and `room` the allowed steps. `damping` is
    // relative to the diagonal.
    bool solve(const Matrix& normal, std::span<const double> gradient, std::span<const Interval> room,
               double damping);
    std::span<const double> step() const { return step_; }

private:
    Effort& effort_;
    Effort own_effort_;  // a pass over many rows spends the search's allowance, which must not stop this step
    QuadraticProgram program_;
    Matrix scaled_, no_rows_;
    std::vector<double> scales_, gradient_, step_;
    std::vector<QuadraticProgram::Limit> limits_;
};

}  // namespace interval
