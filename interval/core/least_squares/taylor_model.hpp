// Taylor models (Berz, Makino) of one expression on a batch of rows. Each operation loops over the rows
// innermost, so that the compiler uses vector instructions. All need upward rounding.
#pragma once

#include <array>

#include "least_squares/monomials.hpp"

namespace interval {

// On each row, and at each point d of a box within [-1, 1]^k where the expression is defined, its value lies
// in `range`, and within `error` of the polynomial in d.
//
// An operation is `start`, any of the steps that add to the model, the setting of `range`, and `finish`.
class TaylorModel {
public:
    static constexpr int batch = 32;
    using Lanes = std::array<double, batch>;
    using Ranges = std::array<Interval, batch>;

    explicit TaylorModel(const Monomials&);

    void start(int rows);
    void add_constant(const Ranges&);
    void add_multiple(const Ranges& factor, const TaylorModel&);
    void add_product(const TaylorModel&, const TaylorModel&);
    // Afterwards every coefficient is finite, and no error is NaN.
    void finish();

    // Whole operations. Variable k of the polynomials runs over an interval; a model loses its constant term.
    void set_variable(int k, double centre, double radius, Interval, int rows);
    void set_deviation(const TaylorModel&);

    std::span<const int> terms() const { return terms_; }  // the monomials that occur, the constant first
    const Lanes& operator[](int monomial) const { return coefficients_[monomial]; }

    Ranges range;
    Lanes error;

private:
    Lanes& term(int monomial);
    void measure();
    void keep_only_range(int row);

    const Monomials& monomials_;
    int rows_ = 0;
    std::vector<int> terms_;
    std::vector<char> occurs_;
    std::vector<Lanes> coefficients_;
    // Sums of the coefficients' magnitudes: tails_[n] is over those of degree n and above, sizes_[n] of
    // degree n.
    std::array<Lanes, Monomials::highest_order + 1> sizes_, tails_;
    // Each coefficient is a rounded sum of at most `summands_` products, and all the products' magnitudes
    // add up to at most `volume_`.
    Lanes volume_;
    int summands_ = 0;
};

// x lies within this distance of its mid(). It is infinite for an unbounded x.
inline double radius(Interval x, double mid) { return std::max(x.hi() - mid, mid - x.lo()); }

}  // namespace interval
