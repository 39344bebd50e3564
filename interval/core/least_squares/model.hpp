// A sum of squared residuals, as presolve hands it to the core.
#pragma once

#include <memory>

#include "tape/program.hpp"

namespace interval {

// Rows that share one tape. Its variables are the parameters, and then the columns of data.
struct Block {
    Program program;
    int parameters, rows;
    std::shared_ptr<const std::vector<Interval>> data;  // row after row

    int columns() const { return program.dimension() - parameters; }
    std::span<const Interval> row(int i) const {
        return std::span(*data).subspan(static_cast<std::size_t>(i) * columns(), columns());
    }
};

inline int count_rows(std::span<const Block> blocks) {
    int rows = 0;
    for (const Block& block : blocks) rows += block.rows;
    return rows;
}

// A parameter is its variable, or a function through which alone the residuals depend on that variable.
struct Substitution {
    const UnaryFunction* function = nullptr;
    Interval exponent;

    Interval image(Interval x) const { return function ? function->image(x, exponent) : x; }
    Interval preimage(Interval y, Interval x) const {
        return function ? function->preimage(y, x, exponent) : x & y;
    }
};

// Each residual as (a_0 + sum of beta_j a_j) / d. The beta are the linear parameters, and the a depend on the
// nonlinear ones alone. The functions of a block are a_0, each a_j, and then d, unless that is 1 throughout.
// All of them are defined wherever the residual is.
struct SeparableForm {
    std::vector<int> linear, nonlinear;
    std::vector<Block> blocks;
    bool has_divisor;
    int order;  // of the Taylor models that enclose the a
};

struct SumOfSquares {
    // The searched model with the sum replaced by one more variable, which comes last.
    Program outer;
    std::vector<Block> residuals;  // in the variables themselves
    std::vector<Substitution> substitutions;
    std::vector<SeparableForm> forms;  // in the order of their use. The last has no divisor.
};

}  // namespace interval
