// The residual vector r, seen along one direction v. Since |v . r| <= |v| |r|, that bounds |r| from below,
// and a limit on |r| narrows the parameters. The sum over the rows comes first, so that their movements
// cancel.
#pragma once

#include "least_squares/columns.hpp"

namespace interval {

// v . r is the sum of coefficient * beta[column] * monomial over the terms of the columns. At each point, the
// coefficients may be other members of their intervals.
struct Projection {
    void set(const Columns&, std::span<const double> v);
    // For the direction a + t b, where `overlap` holds a . b.
    void set(const Projection& a, double t, const Projection& b, Interval overlap);

    std::vector<Interval> coefficients;
    Interval squared_length;
};

Interval enclose_dot(std::span<const double>, std::span<const double>);

// The box in the terms of the columns: a factor for each column, the first being 1, and the deviations d.
class ParameterBox {
public:
    explicit ParameterBox(const Columns& columns) : columns_(columns) {}

    // After a change of `deviations`.
    void update_powers() { columns_.monomials.enclose(deviations, powers); }

    Interval enclose(const Projection&);
    // After enclose. Each keeps the points where the projection is in `allowed`, and is false if there is
    // none.
    [[nodiscard]] bool narrow_beta(int column, Interval allowed);
    [[nodiscard]] bool narrow_deviation(int k, Interval allowed);

    // After enclose: the projection is `at_centre` plus the sum of slopes[j] (beta[j] - centre[j]).
    Interval at_centre() const { return at_centre_; }
    std::span<const Interval> slopes() const { return slopes_; }

    std::vector<Interval> beta, deviations, powers;
    std::vector<double> centre;  // of beta: any finite numbers

private:
    Interval range(std::span<const Interval> polynomial) const;
    Interval offsets(int skipped) const;

    const Columns& columns_;
    std::vector<Interval> slopes_, polynomial_;  // the polynomial in d, with beta at its centre
    Interval at_centre_;
};

}  // namespace interval
