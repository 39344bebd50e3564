// The core's arithmetic as a program, for a processor on which the tests cannot run. See plugin.py.
//
// Between requests it rounds downward and flushes subnormal numbers to zero, so every right answer also shows
// that the guard sets up its own environment. It stops if the guard does not put that one back.
#include <array>
#include <cstdio>
#include <cstdlib>
#include <functional>

#include "arithmetic/functions.hpp"
#include "arithmetic/rounding.hpp"
#include "arithmetic/self_test.hpp"

using namespace interval;

namespace {

struct Request {
    char rule[24], name[24];
    double ends[6];
};
using Answer = std::array<double, 4>;

[[noreturn]] void fail(const std::string& reason) {
    std::fprintf(stderr, "driver: %s\n", reason.c_str());
    std::exit(1);
}

Answer flat(double x) { return {x}; }
Answer flat(Regularity x) { return {static_cast<double>(x)}; }
Answer flat(Curvature x) { return {static_cast<double>(x)}; }
Answer flat(Interval x) { return {x.lo(), x.hi()}; }
Answer flat(IntervalPair x) { return {x.first.lo(), x.first.hi(), x.second.lo(), x.second.hi()}; }

Answer upward(auto f, auto... arguments) { return flat(guarded<RoundUpward>(f, arguments...)); }

Answer answer(const Request& request) {
    const std::string_view rule = request.rule;
    const double* ends = request.ends;
    const Interval a(ends[0], ends[1]), b(ends[2], ends[3]), c(ends[4], ends[5]);
    const auto shared_rule = [&](const auto& f) {
        if (rule == "estimate") return flat(guarded<RoundToNearest>(f.estimate, a.lo(), b.lo()));
        if (rule == "image") return upward(f.image, a, b);
        if (rule == "regularity") return upward(f.regularity, a, b);
        if (rule == "derivative") return upward(f.derivative, a, b, c);
        if (rule == "preimage") return upward(f.preimage, a, b, c);
        fail("there is no rule " + std::string(rule));
    };
    if (const BinaryFunction* f = find_binary(request.name)) return shared_rule(*f);
    if (const UnaryFunction* f = find_unary(request.name)) {
        if (rule == "second_derivative") return upward(f->second_derivative, a, b, c);
        return rule == "curvature" ? upward(f->curvature, a, b) : shared_rule(*f);
    }
    if (rule == "__add__") return upward(std::plus{}, a, b);
    if (rule == "__sub__") return upward(std::minus{}, a, b);
    if (rule == "__mul__") return upward(std::multiplies{}, a, b);
    if (rule == "__truediv__") return upward(std::divides{}, a, b);
    if (rule == "__and__") return upward(std::bit_and{}, a, b);
    if (rule == "__or__") return upward(std::bit_or{}, a, b);
    if (rule == "divide_extended") return upward(divide_extended, a, b);
    if (rule == "mul_preimage") return upward(mul_preimage, a, b, c);
    fail("there is no operation " + std::string(rule));
}

void round_down_and_flush() {
    std::fesetround(FE_DOWNWARD);
    std::fenv_t environment;
    std::fegetenv(&environment);
#ifdef __aarch64__
    environment.__fpcr |= 1 << 24;
#else
    environment.__mxcsr |= 0x8040;
#endif
    std::fesetenv(&environment);
}

bool rounds_down_and_flushes() {
    volatile double one = 1, least_normal = 0x1p-1022;
    return one / 10 == 0x1.9999999999999p-4 && least_normal / 2 == 0;
}

}  // namespace

int main() {
    round_down_and_flush();
    if (const std::string faults = guarded<RoundUpward>(arithmetic_faults); !faults.empty()) fail(faults);
    if (arithmetic_faults().empty()) fail("the self-test passes without a guard");
    for (Request request; std::fread(&request, sizeof request, 1, stdin) == 1;) {
        const Answer numbers = answer(request);
        if (!rounds_down_and_flushes()) fail("the guard did not restore the environment");
        std::fwrite(&numbers, sizeof numbers, 1, stdout);
        std::fflush(stdout);
    }
}
