// The shortest residual vector that the enclosed columns can reach. It is a hint: any direction gives a
// bound.
#pragma once

#include "least_squares/bounded_step.hpp"
#include "least_squares/columns.hpp"

namespace interval {

// The unknowns are the linear parameters and the deviations of the others. The monomials of higher degree
// stay near 0, and each row may also move by its error.
class ShortestResidual {
public:
    ShortestResidual(const Columns& columns, Effort& effort)
        : columns_(columns), effort_(effort), step_(effort) {}

    // `beta` has a range for each column, the first being 1; `powers` one for each monomial. The work ends
    // once the squared length is known well enough to compare it with the target.
    void solve(std::span<const Interval> beta, std::span<const Interval> powers,
               std::span<const double> start, double target);

    std::span<const double> residual() const { return residual_; }
    double squares() const { return squares_; }
    std::span<const double> beta() const { return std::span(at_).first(columns_.count); }
    double power(int monomial) const { return at_[columns_.count + monomial]; }

private:
    double evaluate(std::span<const double> at);
    void linearize();
    bool descend();

    const Columns& columns_;
    Effort& effort_;
    BoundedStep step_;
    std::vector<Interval> ranges_, room_;  // of the columns' factors, and then of the monomials
    std::vector<double> at_, trial_, chord_slopes_, chord_offsets_;
    std::vector<int> free_, place_;  // the unknowns that move, and each one's place among them
    std::vector<double> residual_, slack_, gradient_;
    Matrix jacobian_, normal_;
    double squares_ = 0;
};

}  // namespace interval
