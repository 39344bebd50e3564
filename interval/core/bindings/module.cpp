#include "arithmetic/rounding.hpp"
#include "arithmetic/self_test.hpp"
#include "bindings/bindings.hpp"

namespace {

// Python has this too, so that tests can see it fail: under the caller's rounding, without a guard.
void check_arithmetic() {
    const std::string faults = interval::arithmetic_faults();
    if (faults.empty()) return;
    const std::string message =
        "interval._core fails its self-test, so its bounds could be false: " + faults +
        ". It was built by the compiler '" __VERSION__
        "'. Install it again with GCC 12 or Clang 19, without CXXFLAGS and with pip's --no-cache-dir. "
        "An emulator that ignores the rounding mode, such as Valgrind, cannot run it.";
    throw nanobind::import_error(message.c_str());
}

}  // namespace

NB_MODULE(_core, m) {
    nanobind::set_leak_warnings(false);  // Python need not free every object at exit
    {
        const interval::RoundUpward guard;
        check_arithmetic();
    }
    m.def("_check_arithmetic", check_arithmetic);
    interval::bind_interval(m);
    interval::bind_program(m);
    interval::bind_search(m);
    interval::bind_sparse(m);
    interval::bind_lifted(m);
    interval::bind_binary(m);
    interval::bind_structure(m);
    interval::bind_least_squares(m);
}
