// gamma, and gammaln(x) = log |gamma(x)|. Both have a pole at each whole number up to 0.
//
// Between two poles, and beyond the last, gammaln is convex, since its second derivative is the sum of
// 1 / (x + k)^2 over k >= 0. Call such a stretch a cell. In a cell, gamma is exp(gammaln) with a fixed sign.
//
// A recurrence moves a positive argument up to where an asymptotic series serves, and a negative one is
// reflected. Interval arithmetic accounts for each rounding. For a positive argument, the remainder of each
// series lies between 0 and the first term left out (DLMF 5.11(ii)), so that term gets the factor [0, 1].
#include <math.h>

#include "arithmetic/shaving.hpp"

namespace interval {
namespace {

// From here on, the last term of each series is below 2^-53 of its sum.
constexpr double asymptotic = 10;
// The Bernoulli numbers B(2), B(4), ..., B(18), as fractions.
constexpr double bernoulli[][2] = {{1, 6},       {-1, 30}, {1, 42},      {-1, 30},    {5, 66},
                                   {-691, 2730}, {7, 6},   {-3617, 510}, {43867, 798}};
// Near the positive minimum. Any other point would give a looser bound, but a true one.
constexpr double positive_turn = 1.4616321449683623;

// The sum over k >= 1 of B(2k) / (divisor(2k) z^(2k - 2)).
template <class Divisor>
Interval bernoulli_series(Interval z, Divisor divisor) {
    const Interval step = sqr(1 / z);
    const auto coefficient = [&](int k) {
        return Interval(bernoulli[k - 1][0]) / (bernoulli[k - 1][1] * divisor(2 * k));  // an exact product
    };
    int k = std::size(bernoulli);
    Interval sum = Interval(0, 1) * coefficient(k);
    while (--k > 0) sum = coefficient(k) + step * sum;
    return sum;
}

// These three take a narrow, bounded z > 0.

// log gamma(z) = (z - 1/2) (log z - 1) + (log(2 pi) - 1) / 2 + sum B(2k) / (2k (2k - 1) z^(2k - 1)).
Interval positive_gammaln(Interval z) {
    if (z == Interval(1) || z == Interval(2)) return 0;
    Interval shift = 0, product = 1;
    if (z.lo() < 1) shift = log(z), z += 1;  // on its own, so that the product cannot underflow
    for (; z.lo() < asymptotic; z += 1) product *= z;
    const Interval constant(0x1.acfe390c97d69p-2, 0x1.acfe390c97d6ap-2);
    const Interval series = bernoulli_series(z, [](int n) { return n * (n - 1); }) / z;
    return (z - 0.5) * (log(z) - 1) - log(product) + (constant + series) - shift;
}

// digamma(z) = log z - 1 / (2z) - sum B(2k) / (2k z^2k).
Interval positive_digamma(Interval z) {
    Interval shift = 0;
    for (; z.lo() < asymptotic; z += 1) shift += 1 / z;
    return log(z) - (0.5 + bernoulli_series(z, [](int n) { return n; }) / z) / z - shift;
}

// trigamma(z) = 1 / z + 1 / (2 z^2) + sum B(2k) / z^(2k + 1). Its remainder is that of the same expansion of
// 1 / (exp(t) - 1) under Binet's integral, which lies between 0 and the next term for each t > 0.
Interval positive_trigamma(Interval z) {
    Interval shift = 0;
    for (; z.lo() < asymptotic; z += 1) shift += sqr(1 / z);
    return (1 + (0.5 + bernoulli_series(z, [](int) { return 1; }) / z) / z) / z + shift;
}

bool is_pole(double x) { return x <= 0 && x == std::floor(x); }  // so is -infinity
bool is_edge(double x) { return is_pole(x) || x == infinity; }
bool has_no_pole(Interval x) { return x.lo() > 0 || std::ceil(x.lo()) > x.hi(); }
// Its ends may be poles.
bool is_in_one_cell(Interval x) { return x.lo() >= 0 || x.hi() - 1 <= std::floor(x.lo()); }
bool is_negative_cell(Interval x) { return x.lo() < 0 && std::fmod(std::floor(x.lo()), 2) != 0; }

// pi times the distance from the nearest whole number. That difference is exact.
Interval angle(double x) { return pi() * (x - std::round(x)); }

// These take any x but an edge. The reflection is gamma(x) gamma(1 - x) = pi / sin(pi x).
Interval gammaln_at(double x) {
    if (x > 0) return positive_gammaln(x);
    return log(pi()) - log(abs(sin(angle(x)))) - positive_gammaln(1 - Interval(x));
}
Interval digamma_at(double x) {
    if (x > 0) return positive_digamma(x);
    return positive_digamma(1 - Interval(x)) - pi() * cos(angle(x)) / sin(angle(x));
}

// For x in one cell, where digamma rises from -infinity to infinity.
Interval digamma(Interval x) {
    if (x.is_point() && !is_edge(x.lo())) return digamma_at(x.lo());
    return {is_edge(x.lo()) ? -infinity : digamma_at(x.lo()).lo(),
            is_edge(x.hi()) ? infinity : digamma_at(x.hi()).hi()};
}

// For x > 0, where trigamma falls towards 0.
Interval falling_trigamma(Interval x) {
    return {x.hi() == infinity ? 0 : positive_trigamma(x.hi()).lo(), positive_trigamma(x.lo()).hi()};
}

Interval trigamma(Interval x) {
    if (!has_no_pole(x)) return Interval::at_least(0);
    if (x.lo() > 0) return falling_trigamma(x);
    const Interval sine = sin(pi() * (x - std::round(x.lo())));
    return nonnegative(sqr(pi() / sine) - falling_trigamma(1 - x));
}

// Roughly where gammaln is least in the cell of x. In a negative cell, digamma(1 - u) = pi cot(pi u) there.
double turning_point(Interval x) {
    if (x.lo() >= 0) return positive_turn;
    const double pole = std::floor(x.lo()), half_turn = pi().lo();
    double u = pole + 0.5;
    for (int iteration = 0; iteration < 12; ++iteration) {
        u = pole + std::atan2(half_turn, positive_digamma(1 - u).lo()) / half_turn;
    }
    return u;
}

// For x in one cell, and not just a pole. A convex function is greatest at an end, and above its tangents.
Interval gammaln_in_cell(Interval x) {
    if (x.is_point()) return gammaln_at(x.lo());
    const auto at_end = [](double end) { return is_edge(end) ? Interval::entire() : gammaln_at(end); };
    const Interval left = at_end(x.lo()), right = at_end(x.hi());
    const double upper = std::max(left.hi(), right.hi());
    // The positive minimum lies between 1.46 and 1.47.
    if (x.lo() >= 1.47) return {left.lo(), upper};
    if (x.lo() >= 0 && x.hi() <= 1.46) return {right.lo(), upper};
    const double u = x.clamp(turning_point(x));
    if (is_edge(u)) return Interval::entire();
    // Beyond 2 it rises, so the tangent is needed only up to there.
    const Interval near = x & Interval::at_most(2);
    return {(gammaln_at(u) + digamma_at(u) * (near - u)).lo(), upper};
}

Interval gammaln(Interval x) {
    if (x.is_point() && is_pole(x.lo())) return Interval::empty();
    if (is_in_one_cell(x)) return gammaln_in_cell(x);
    if (x.lo() == -infinity) return Interval::entire();
    // For u < 0, the reflection gives gammaln(u) >= log(pi) - gammaln(1 - u).
    const Interval mirrored = gammaln_in_cell(1 - (x & Interval::at_most(0)));
    const Interval negative = Interval::at_least((log(pi()) - mirrored).lo());
    return x.hi() > 0 ? negative | gammaln_in_cell(nonnegative(x)) : negative;
}

// Up to 22!, a factorial is a double, so gamma is exact at these whole numbers.
Interval gamma(Interval x) {
    if (x.is_point() && x.lo() >= 1 && x.lo() <= 23 && x.lo() == std::floor(x.lo())) {
        Interval factorial = 1;
        for (double k = 2; k < x.lo(); ++k) factorial *= k;
        return factorial;
    }
    if (x.is_point() && is_pole(x.lo())) return Interval::empty();
    if (!is_in_one_cell(x)) return Interval::entire();
    const Interval size = exp(gammaln_in_cell(x));
    return is_negative_cell(x) ? -size : size;
}

double estimate_gammaln(double x, double) {
    int sign = 0;  // std::lgamma would write it to a variable that all threads share
    return is_pole(x) ? undefined : ::lgamma_r(x, &sign);
}

Interval gammaln_preimage(Interval y, Interval x, Interval) {
    if (x.is_point() || !is_in_one_cell(x)) return (gammaln(x) & y).is_empty() ? Interval::empty() : x;
    return Shaving{gammaln, estimate_gammaln, turning_point(x)}.preimage(y, x);
}

Interval gamma_preimage(Interval y, Interval x, Interval p) {
    if (!is_in_one_cell(x)) return x;
    const Interval size =
        unless_empty(nonnegative(is_negative_cell(x) ? -y : y), [](Interval v) { return log(v); });
    return size.is_empty() ? size : gammaln_preimage(size, x, p);
}

Interval slope(Interval x) { return is_in_one_cell(x) ? digamma(x) : Interval::entire(); }
Regularity regularity(Interval x, Interval) { return smooth_if(has_no_pole(x)); }

}  // namespace

constexpr UnaryFunction unary[] = {
    {
        .name = "gammaln",
        .estimate = estimate_gammaln,
        .image = without_parameter<gammaln>,
        .regularity = regularity,
        .derivative = [](Interval x, Interval, Interval) { return slope(x); },
        .second_derivative = [](Interval x, Interval, Interval) { return trigamma(x); },
        .preimage = gammaln_preimage,
        .curvature = [](Interval x,
                        Interval) { return is_in_one_cell(x) ? Curvature::convex : Curvature::unknown; },
    },
    {
        .name = "gamma",
        .estimate = [](double x, double) { return is_pole(x) ? undefined : std::tgamma(x); },
        .image = without_parameter<gamma>,
        .regularity = regularity,
        .derivative = [](Interval x, Interval fx, Interval) { return or_entire(fx) * slope(x); },
        .second_derivative = [](Interval x, Interval fx,
                                Interval) { return or_entire(fx) * (sqr(slope(x)) + trigamma(x)); },
        .preimage = gamma_preimage,
        // The exponential of a convex function is convex.
        .curvature =
            [](Interval x, Interval) {
                if (!is_in_one_cell(x)) return Curvature::unknown;
                return is_negative_cell(x) ? Curvature::concave : Curvature::convex;
            },
    },
};

constinit const Family gamma_function{unary};

}  // namespace interval
