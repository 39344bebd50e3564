// The families of functions, each in a file of its own, and the pieces that their rules are made of.
#pragma once

#include <span>

#include "arithmetic/elementary.hpp"
#include "arithmetic/functions.hpp"

namespace interval {

struct Family {
    std::span<const UnaryFunction> unary = {};
    std::span<const BinaryFunction> binary = {};
};

extern const Family powers, exponential, logarithm, entropy, circular, inverse_circular, hyperbolic,
    piecewise, error_function, gamma_function;

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

template <Interval (*f)(Interval)>
Interval without_parameter(Interval x, Interval) {
    return f(x);
}

inline Regularity always_smooth(Interval, Interval) { return Regularity::smooth; }
inline Regularity smooth_if(bool inside) { return inside ? Regularity::smooth : Regularity::unknown; }

// For a function that is continuous on a closed domain and smooth inside it.
inline Regularity regularity_on(Interval domain, Interval x) {
    if (!domain.contains(x)) return Regularity::unknown;
    const bool at_edge =
        (x.lo() == domain.lo() && x.lo() > -infinity) || (x.hi() == domain.hi() && x.hi() < infinity);
    return at_edge ? Regularity::continuous : Regularity::smooth;
}

inline Curvature always_convex(Interval, Interval) { return Curvature::convex; }
inline Curvature always_concave(Interval, Interval) { return Curvature::concave; }

// For a function whose second derivative has the sign of some member of `sign`.
inline Curvature curving_as(Interval sign) {
    return sign.lo() >= 0 ? Curvature::convex : sign.hi() <= 0 ? Curvature::concave : Curvature::unknown;
}

// For a function whose only inflection is at 0.
inline Curvature concave_then_convex(Interval x, Interval) { return curving_as(x); }
inline Curvature convex_then_concave(Interval x, Interval) { return curving_as(-x); }

// A derivative's formula may be undefined on all of x, as that of sqrt is on [0, 0].
inline Interval or_entire(Interval slope) { return slope.is_empty() ? Interval::entire() : slope; }

inline Interval nonnegative(Interval x) { return x & Interval::at_least(0); }

// f(x), where x may be empty.
template <class Function>
Interval unless_empty(Interval x, Function f) {
    return x.is_empty() ? Interval::empty() : f(x);
}

// The hull of the members of x whose absolute value lies in `size`, which is nonnegative or empty.
inline Interval with_size(Interval size, Interval x) { return (x & size) | (x & -size); }

// 1 - x^2. The first form is tight on a wide x, and the second does not cancel near 1.
inline Interval one_minus_sqr(Interval x) { return (1 - sqr(x)) & ((1 - abs(x)) * (1 + abs(x))); }

}  // namespace interval
