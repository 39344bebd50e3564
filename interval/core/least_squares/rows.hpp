// The residuals of a block, row by row.
#pragma once

#include "least_squares/model.hpp"
#include "tape/evaluator.hpp"

namespace interval {

// Calls visit(evaluator, residual) after evaluating each row over x. It ends with false as soon as a residual
// is defined nowhere, or `visit` returns false.
bool for_each_row(const Block& block, const auto* x, auto visit) {
    Evaluator evaluator(block.program);
    std::vector<Interval> box(x, x + block.parameters);
    box.resize(block.program.dimension());
    for (int i = 0; i < block.rows; ++i) {
        std::ranges::copy(block.row(i), box.begin() + block.parameters);
        if (!evaluator.evaluate(box) || !visit(evaluator, block.program.functions[0])) return false;
    }
    return true;
}

// The parameters that the residual uses. Its gradient begins with their slopes.
inline std::span<const int> used_parameters(const Block& block) {
    const auto& variables = block.program.functions[0].variables;
    return {variables.begin(), std::ranges::lower_bound(variables, block.parameters)};
}

std::shared_ptr<const RowSum> sum_of_squares(const Block&);

}  // namespace interval
