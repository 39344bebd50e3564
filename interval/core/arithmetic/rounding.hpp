// The floating-point environment that the core computes in.
#pragma once

#include <cfenv>

namespace interval {

// While it lives, this thread rounds in one direction, keeps subnormal numbers and traps nothing. The
// caller's environment comes back on exit. Each entry to the core, and each worker, holds one.
class RoundingGuard {
public:
    explicit RoundingGuard(int direction);
    ~RoundingGuard();
    RoundingGuard(const RoundingGuard&) = delete;
    RoundingGuard& operator=(const RoundingGuard&) = delete;

private:
    std::fenv_t saved_;
};

struct RoundUpward : RoundingGuard {
    RoundUpward() : RoundingGuard(FE_UPWARD) {}
};

// For estimates, which prove nothing and should agree with NumPy's. A function that holds one and is called
// under upward rounding must be [[gnu::noinline]], or the caller's arithmetic could be moved into its scope.
struct RoundToNearest : RoundingGuard {
    RoundToNearest() : RoundingGuard(FE_TONEAREST) {}
};

// The compiler sees no link between a guard and arithmetic on values in registers, and may move one past the
// other. It cannot move arithmetic past the pinning of its operands or of its result.
template <class T>
void pin(T& value) {
    asm volatile("" : "+m"(value) : : "memory");
}

// f(arguments...), computed wholly under a Guard.
template <class Guard, class Function, class... Arguments>
auto guarded(Function f, Arguments... arguments) {
    const Guard guard;
    (pin(arguments), ...);
    auto result = f(arguments...);
    pin(result);
    return result;
}

}  // namespace interval
