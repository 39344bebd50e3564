#include "least_squares/series.hpp"

#include "arithmetic/elementary.hpp"

namespace interval {

Expander::Expander(const UnaryFunction& function, Interval exponent, int order)
    : function_(function), exponent_(function.name == "sqrt" ? Interval(0.5) : exponent), order_(order) {
    const std::string_view name = function.name;
    if (name == "exp") kind_ = Kind::exponential;
    if (name == "log") kind_ = Kind::logarithm;
    if (name == "pown" || name == "powr" || name == "sqrt") kind_ = Kind::power;
    if (name == "sin") kind_ = Kind::sine;
    if (name == "cos") kind_ = Kind::cosine;
    for (int k = 1; k <= order + 1; ++k) {
        Interval above = 1.0;
        if (kind_ == Kind::power) above = exponent_ - Interval(k - 1);
        if (kind_ == Kind::logarithm && k > 1) above = Interval(1 - k);
        ratios_[k] = above / Interval(k);
    }
}

Interval Expander::at(Interval x) const {
    const bool is_reciprocal = kind_ == Kind::power && exponent_ == Interval(-1.0);
    return is_reciprocal ? Interval(1.0) / x : function_.image(x, exponent_);
}

// Where the derivative after the last term keeps one sign, the remainder is monotonic on each side of the
// centre, at which it is 0. That is far tighter than Lagrange's form on a wide range.
void Expander::bound_by_ends(double centre, Interval x, Series& series) const {
    series.remainder = 0.0;
    for (const double end : {x.lo(), x.hi()}) {
        const Interval t = Interval(end) - Interval(centre);
        Interval sum = series.terms[order_];
        for (int k = order_ - 1; k >= 0; --k) sum = sum * t + series.terms[k];
        series.remainder |= at(end) - sum;
    }
}

// The derivatives go round sin, cos, -sin, -cos, and none exceeds 1.
void Expander::expand_wave(double centre, Interval x, Series& series) const {
    const Interval s = sin(Interval(centre)), c = cos(Interval(centre)), cycle[] = {s, c, -s, -c};
    const Interval t = x - Interval(centre);
    Interval factor = 1.0;
    for (int k = 0; k <= order_; ++k) {
        series.terms[k] = factor * cycle[(k + (kind_ == Kind::cosine)) % 4];
        factor *= ratios_[k + 1];
    }
    series.remainder = Interval(-1, 1) * factor * pown(t, order_ + 1);
}

// The last term is Lagrange's remainder, of the second order or else of the first.
void Expander::expand_by_rules(double centre, Interval x, bool smooth, Series& series) const {
    std::fill_n(series.terms + 1, order_, Interval(0.0));
    series.remainder = 0.0;
    if (!smooth) {
        series.terms[1] = function_.derivative(x, at(x), exponent_);
        return;
    }
    series.terms[1] = function_.derivative(centre, series.terms[0], exponent_);
    const Interval half_curvature = 0.5 * function_.second_derivative(x, at(x), exponent_);
    if (order_ > 1)
        series.terms[2] = half_curvature;
    else
        series.remainder = half_curvature * sqr(x - Interval(centre));
}

bool Expander::expand(double centre, Interval range, Series& series) const {
    const Interval x = range | Interval(centre);
    if (!x.is_bounded()) return false;
    if (kind_ == Kind::sine || kind_ == Kind::cosine) return expand_wave(centre, x, series), true;
    const Regularity regularity = function_.regularity(x, exponent_);
    if (regularity < Regularity::continuous) return false;
    series.terms[0] = at(centre);

    // Every derivative of these keeps its sign: that of a power or a logarithm as long as 0 is not in x.
    if (kind_ == Kind::exponential) {
        for (int k = 1; k <= order_; ++k) series.terms[k] = series.terms[k - 1] * ratios_[k];
    } else if (kind_ != Kind::other && !x.contains(0.0)) {
        const Interval inverse = Interval(1.0) / Interval(centre);
        Interval term = kind_ == Kind::power ? series.terms[0] : Interval(1.0);
        for (int k = 1; k <= order_; ++k) series.terms[k] = term *= ratios_[k] * inverse;
    } else {
        return expand_by_rules(centre, x, regularity == Regularity::smooth, series), true;
    }
    bound_by_ends(centre, x, series);
    return true;
}

}  // namespace interval
