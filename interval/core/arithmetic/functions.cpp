#include "arithmetic/functions.hpp"

#include "arithmetic/rules.hpp"

namespace interval {
namespace {

template <class Function>
const Function* find(std::span<const Function> Family::* kind, std::string_view name) {
    for (const Family& family : {powers, exponential, logarithm, entropy, circular, inverse_circular,
                                 hyperbolic, piecewise, error_function, gamma_function}) {
        for (const Function& function : family.*kind) {
            if (function.name == name) return &function;
        }
    }
    return nullptr;
}

}  // namespace

const UnaryFunction* find_unary(std::string_view name) { return find(&Family::unary, name); }
const BinaryFunction* find_binary(std::string_view name) { return find(&Family::binary, name); }

}  // namespace interval
