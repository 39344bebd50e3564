// erf, erfc, and the normal distribution function ndtr(x) = erfc(-x / sqrt(2)) / 2.
//
// A series and a continued fraction are evaluated in interval arithmetic, which accounts for each rounding.
// Each starts from an enclosure of all that it leaves out, so its length bears on the width alone.
#include "arithmetic/shaving.hpp"

namespace interval {
namespace {

// The series serves below this, and the continued fraction from it on.
constexpr double crossover = 1;

Interval inverse_root_pi() { return {0x1.20dd750429b6dp-1, 0x1.20dd750429b6ep-1}; }
Interval root_half() { return {0x1.6a09e667f3bccp-1, 0x1.6a09e667f3bcdp-1}; }
Interval bell(Interval x) { return inverse_root_pi() * exp(-sqr(x)); }

// For 0 <= x <= 1, erf(x) = 2 x bell(x) s(1), where s(n) = 1 + 2 x^2 s(n + 1) / (2n + 1) (DLMF 7.6.2). Each
// ratio is at most 2/3, so 1 <= s(n) <= 3. The 19 ratios before s(20) shrink that doubt below 2^-57.
Interval erf_by_series(double x) {
    const Interval twice_square = 2 * sqr(x);
    Interval sum(1, 3);
    for (int n = 19; n >= 1; --n) sum = 1 + twice_square / (2 * n + 1) * sum;
    return 2 * bell(x) * sum * x;
}

// For x >= 1, erfc(x) = bell(x) / t(1), where t(n) = x + (n/2) / t(n + 1) (DLMF 7.9.1). All is positive, so
// t(n) >= x. After n steps that doubt is about exp(-2 x sqrt(2n)), which the length brings below 2^-53.
Interval erfc_by_fraction(double x) {
    if (!(x <= 28)) return {0, std::numeric_limits<double>::denorm_min()};  // erfc(x) < exp(-784) < 2^-1074
    Interval tail = Interval::at_least(x);
    for (int n = 14 + static_cast<int>(220 / (x * x)); n >= 1; --n) tail = x + 0.5 * n / tail;
    return nonnegative(bell(x) / tail);
}

Interval erf_at(double x) {
    if (x < 0) return -erf_at(-x);
    return x < crossover ? erf_by_series(x) : 1 - erfc_by_fraction(x);
}

Interval erfc_at(double x) { return x < crossover ? 1 - erf_at(x) : erfc_by_fraction(x); }

// One rises and the other falls. At an infinite end, each encloses its limit.
Interval erf(Interval x) {
    return x.is_point() ? erf_at(x.lo()) : Interval(erf_at(x.lo()).lo(), erf_at(x.hi()).hi());
}
Interval erfc(Interval x) {
    return x.is_point() ? erfc_at(x.lo()) : Interval(erfc_at(x.hi()).lo(), erfc_at(x.lo()).hi());
}
Interval ndtr(Interval x) { return 0.5 * erfc(-x * root_half()); }
Interval density(Interval x) { return root_half() * inverse_root_pi() * exp(-0.5 * sqr(x)); }

double estimate_erf(double x, double) { return std::erf(x); }
double estimate_erfc(double x, double) { return std::erfc(x); }
double estimate_ndtr(double x, double) { return 0.5 * std::erfc(-x * root_half().hi()); }

template <Interval (*image)(Interval), double (*estimate)(double, double)>
Interval preimage(Interval y, Interval x, Interval) {
    return Shaving{image, estimate}.preimage(y, x);
}

}  // namespace

constexpr UnaryFunction unary[] = {
    {
        .name = "erf",
        .estimate = estimate_erf,
        .image = without_parameter<erf>,
        .regularity = always_smooth,
        .derivative = [](Interval x, Interval, Interval) { return 2 * bell(x); },
        .second_derivative = [](Interval x, Interval, Interval) { return -4 * (x * bell(x)); },
        .preimage = preimage<erf, estimate_erf>,
        .curvature = convex_then_concave,
    },
    {
        .name = "erfc",
        .estimate = estimate_erfc,
        .image = without_parameter<erfc>,
        .regularity = always_smooth,
        .derivative = [](Interval x, Interval, Interval) { return -2 * bell(x); },
        .second_derivative = [](Interval x, Interval, Interval) { return 4 * (x * bell(x)); },
        .preimage = preimage<erfc, estimate_erfc>,
        .curvature = concave_then_convex,
    },
    {
        .name = "ndtr",
        .estimate = estimate_ndtr,
        .image = without_parameter<ndtr>,
        .regularity = always_smooth,
        .derivative = [](Interval x, Interval, Interval) { return density(x); },
        .second_derivative = [](Interval x, Interval, Interval) { return -x * density(x); },
        .preimage = preimage<ndtr, estimate_ndtr>,
        .curvature = convex_then_concave,
    },
};

constinit const Family error_function{unary};

}  // namespace interval
