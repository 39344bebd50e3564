// Taylor's theorem for the functions of the tables.
#pragma once

#include "arithmetic/functions.hpp"
#include "least_squares/monomials.hpp"

namespace interval {

// For each c + t in the range where f is defined, f(c + t) lies in the sum of terms[k] t^k and the remainder.
struct Series {
    Interval terms[Monomials::highest_order + 1];
    Interval remainder;
};

class Expander {
public:
    Expander(const UnaryFunction&, Interval exponent, int order);

    // The highest power of t that may have a term.
    int degree() const { return kind_ == Kind::other ? std::min(order_, 2) : order_; }

    // Around a finite centre, which need not be in the range. False where there is no expansion.
    bool expand(double centre, Interval range, Series&) const;

private:
    enum class Kind { exponential, logarithm, power, sine, cosine, other };

    Interval at(Interval x) const;
    void bound_by_ends(double centre, Interval x, Series&) const;
    void expand_wave(double centre, Interval x, Series&) const;
    void expand_by_rules(double centre, Interval x, bool smooth, Series&) const;

    const UnaryFunction& function_;
    Interval exponent_;
    int order_;
    Kind kind_ = Kind::other;
    Interval ratios_[Monomials::highest_order + 2];  // of each term to the last, but for a factor 1 / centre
};

}  // namespace interval
