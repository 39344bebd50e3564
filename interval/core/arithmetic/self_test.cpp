#include "arithmetic/self_test.hpp"

#include "arithmetic/elementary.hpp"
#include "arithmetic/rounding.hpp"

namespace interval {
namespace {

// The doubles around 1 / 3, of which the lower is the nearer, and the first three above 1.
constexpr double below_third = 0x1.5555555555555p-2, above_third = 0x1.5555555555556p-2;
constexpr double one_up = 1 + 0x1p-52, two_up = 1 + 0x2p-52, three_up = 1 + 0x3p-52;

// x, which the compiler can no longer know.
double hidden(double x) {
    pin(x);
    return x;
}

double quotient(double a, double b) { return a / b; }

bool rounds_outward() {
    const Interval one = hidden(1), x = hidden(one_up);
    return one + hidden(0x1p-60) == Interval(1, one_up) && x * x == Interval(two_up, three_up) &&
           one / hidden(3) == Interval(below_third, above_third) &&
           sqrt(Interval(hidden(2))) == Interval(0x1.6a09e667f3bccp+0, 0x1.6a09e667f3bcdp+0);
}

// Each of the next three compares an expression with its twin, which the compiler cannot rewrite.
bool leaves_constants() {
    return quotient(1, 3) == quotient(hidden(1), 3) && Interval(1) / 3 == Interval(hidden(1)) / 3;
}

bool leaves_signs() {
    const double x = hidden(one_up), y = hidden(one_up);
    return -(-x * y) == -hidden(hidden(-x) * y);
}

bool leaves_order() {
    const double x = hidden(0.5), shift = 0x1.8p52;
    return (x + shift) - shift == hidden(x + shift) - shift;
}

bool rounds_each_product() {
    const double x = hidden(one_up), square = hidden(hidden(x) * x);
    return x * x - square == 0;
}

bool keeps_subnormals() { return hidden(hidden(0x1p-1022) * 0.5) * 0x1p1023 == 1; }

bool stays_under_guards() {
    const double one = hidden(1), three = hidden(3);
    const double up = guarded<RoundUpward>(quotient, one, three);
    const double nearest = guarded<RoundToNearest>(quotient, one, three);
    return up == above_third && nearest == below_third;
}

struct Probe {
    bool (*passes)();
    const char* fault;
};

constexpr Probe probes[] = {
    {rounds_outward, "intervals are not rounded outward"},
    {leaves_constants, "constants are folded without regard to the rounding mode"},
    {leaves_signs, "signs are moved across a rounding"},
    {leaves_order, "sums are reordered"},
    {rounds_each_product, "products are fused with sums"},
    {keeps_subnormals, "subnormal numbers are flushed to zero"},
    {stays_under_guards, "a change of the rounding mode has no effect"},
};

}  // namespace

std::string arithmetic_faults() {
    std::string faults;
    for (Probe probe : probes) {
        pin(probe);  // so that it is not inlined, and shares no arithmetic with another
        if (!probe.passes()) faults.append(faults.empty() ? "" : "; ").append(probe.fault);
    }
    return faults;
}

}  // namespace interval
