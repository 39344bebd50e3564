#include "least_squares/projection.hpp"

#include <utility>

#include "contract/contractor.hpp"
#include "least_squares/sums.hpp"

namespace interval {

// Of finite numbers. Upward rounding never yields -infinity, so the sums hold no NaN.
Interval enclose_dot(std::span<const double> a, std::span<const double> b) {
    return Interval(sum_over<Pair>(a.size(), [&](std::size_t i) { return b[i] * Pair(-a[i], a[i]); }));
}

// Each column has a constant term, which takes its errors.
void Projection::set(const Columns& columns, std::span<const double> v) {
    coefficients.clear();
    for (const auto& term : columns.terms) {
        coefficients.push_back(enclose_dot(v, term.values));
        if (term.monomial != 0) continue;
        const auto errors = columns.errors[term.column];
        const double error =
            sum_over<double>(v.size(), [&](std::size_t i) { return std::abs(v[i]) * errors[i]; });
        coefficients.back() += Interval(-error, error);
    }
    squared_length = enclose_dot(v, v);
}

void Projection::set(const Projection& a, double t, const Projection& b, Interval overlap) {
    coefficients.resize(a.coefficients.size());
    for (std::size_t k = 0; k < coefficients.size(); ++k)
        coefficients[k] = a.coefficients[k] + t * b.coefficients[k];
    squared_length = a.squared_length + t * (overlap + overlap + t * b.squared_length);
}

// Where a d + b d^2 is monotonic, its range is that between the ends.
Interval ParameterBox::range(std::span<const Interval> polynomial) const {
    const Monomials& monomials = columns_.monomials;
    Interval sum = polynomial[0];
    for (int a = 1; a < monomials.size(); ++a) {
        if (monomials.degree(a) == 2 && monomials.is_square(a)) continue;
        if (monomials.degree(a) > 1 || monomials.order() == 1) {
            sum += polynomial[a] * powers[a];
            continue;
        }
        const int square = monomials.product(a, a);
        const Interval d = powers[a], slope = polynomial[a], bend = polynomial[square];
        const auto at = [&](double end) { return end * (slope + end * bend); };
        sum += (slope + 2.0 * bend * d).contains(0.0) ? slope * d + bend * powers[square]
                                                      : at(d.lo()) | at(d.hi());
    }
    return sum;
}

Interval ParameterBox::offsets(int skipped) const {
    Interval sum;
    for (int j = 1; j < columns_.count; ++j)
        if (j != skipped) sum += slopes_[j] * (beta[j] - Interval(centre[j]));
    return sum;
}

// Column by column is tighter where beta is wide, and around its centre where columns share parameters.
Interval ParameterBox::enclose(const Projection& projection) {
    slopes_.assign(columns_.count, 0.0), polynomial_.assign(powers.size(), 0.0);
    for (std::size_t k = 0; k < columns_.terms.size(); ++k) {
        const auto& term = columns_.terms[k];
        slopes_[term.column] += projection.coefficients[k] * powers[term.monomial];
        polynomial_[term.monomial] += centre[term.column] * projection.coefficients[k];
    }
    Interval by_columns;
    for (int j = 0; j < columns_.count; ++j) by_columns += slopes_[j] * beta[j];
    at_centre_ = range(polynomial_);
    return by_columns & (at_centre_ + offsets(0));
}

bool ParameterBox::narrow_beta(int column, Interval allowed) {
    Interval others;
    for (int j = 0; j < columns_.count; ++j)
        if (j != column) others += slopes_[j] * beta[j];
    Interval& x = beta[column];
    if (!narrow(x, mul_preimage(allowed - others, slopes_[column], x))) return false;
    const Interval middle = centre[column];
    const Interval offset = mul_preimage(allowed - at_centre_ - offsets(column), slopes_[column], x - middle);
    return !offset.is_empty() && narrow(x, offset + middle);
}

bool ParameterBox::narrow_deviation(int k, Interval allowed) {
    const Interval slope = std::exchange(polynomial_[1 + k], 0.0);
    const Interval rest = range(polynomial_) + offsets(0);
    polynomial_[1 + k] = slope;
    return narrow(deviations[k], mul_preimage(allowed - rest, slope, deviations[k]));
}

}  // namespace interval
