// Sums over the rows of the data. Several partial sums let the processor overlap the additions.
#pragma once

#include <span>

#include "arithmetic/interval.hpp"

namespace interval {

// The sum of term(i), for a term that is a double or a Pair.
template <class T>
T sum_over(std::size_t count, auto term) {
    T a(0.0), b(0.0), c(0.0), d(0.0);
    std::size_t i = 0;
    for (; i + 4 <= count; i += 4)
        a = a + term(i), b = b + term(i + 1), c = c + term(i + 2), d = d + term(i + 3);
    for (; i < count; ++i) a = a + term(i);
    return (a + b) + (c + d);
}

// With upward rounding, it is an upper bound.
inline double long_dot(std::span<const double> a, std::span<const double> b) {
    const Pair sums = sum_over<Pair>(a.size() / 2, [&](std::size_t i) {
        return Pair(a[2 * i], a[2 * i + 1]) * Pair(b[2 * i], b[2 * i + 1]);
    });
    return sums.first() + sums.second() + (a.size() % 2 ? a.back() * b.back() : 0);
}

}  // namespace interval
