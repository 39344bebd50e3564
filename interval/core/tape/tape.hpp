// The expression graph of a whole model, flat and in order of evaluation.
#pragma once

#include <cstdint>
#include <memory>
#include <ranges>
#include <string_view>
#include <vector>

#include "arithmetic/functions.hpp"
#include "tape/row_sum.hpp"

namespace interval {

enum class Op : std::uint8_t {
    variable,
    linear,  // parameter + sum of coefficient * operand; a constant has no operands
    multiply,
    divide,
    square,
    unary,
    binary,
    select,  // the second operand where the first is at most 0, else the third
    rows,    // the tape's RowSum, whose operands are all the variables in order
};

struct Node {
    Op op = Op::variable;
    int first = 0, last = 0;  // its edges
    const UnaryFunction* unary = nullptr;
    const BinaryFunction* binary = nullptr;
    Interval parameter;

    auto edges() const { return std::views::iota(first, last); }
};

// Node i < variables is variable i. A point is in the model's domain when every node is defined there.
struct Tape {
    explicit Tape(int variable_count) : variables(variable_count), nodes(variable_count) {}

    // Returns the new node. Only a linear one has coefficients.
    int add(std::string_view name, const std::vector<int>& operands,
            const std::vector<Interval>& coefficients, Interval parameter);

    int size() const { return static_cast<int>(nodes.size()); }
    int edge_count() const { return static_cast<int>(operand.size()); }
    std::int64_t cost() const { return edge_count() + (rows ? rows->cost() : 0); }  // of one pass

    int variables;
    std::vector<Node> nodes;
    std::vector<int> operand;           // for each edge
    std::vector<Interval> coefficient;  // for each edge
    std::shared_ptr<const RowSum> rows;
};

}  // namespace interval
