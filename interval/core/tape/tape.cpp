#include "tape/tape.hpp"

#include <stdexcept>
#include <string>

namespace interval {

int Tape::add(std::string_view name, const std::vector<int>& operands,
              const std::vector<Interval>& coefficients, Interval parameter) {
    Node node;
    const auto is = [&](bool matches, Op op, std::size_t arity) {
        if (matches) node.op = op;
        return matches && operands.size() == arity;
    };
    node.unary = find_unary(name);
    node.binary = find_binary(name);
    const bool known =
        is(name == "linear", Op::linear, coefficients.size()) || is(name == "mul", Op::multiply, 2) ||
        is(name == "div", Op::divide, 2) || is(name == "sqr", Op::square, 1) ||
        is(name == "select", Op::select, 3) ||
        is(rows && name == "rows" && std::ranges::equal(operands, std::views::iota(0, variables)), Op::rows,
           variables) ||
        is(node.unary, Op::unary, 1) || is(node.binary, Op::binary, 2);
    if (!known || !std::ranges::all_of(operands, [&](int i) { return 0 <= i && i < size(); }))
        throw std::invalid_argument("malformed tape node: " + std::string(name));

    node.parameter = parameter;
    node.first = edge_count();
    operand.insert(operand.end(), operands.begin(), operands.end());
    coefficient.insert(coefficient.end(), coefficients.begin(), coefficients.end());
    coefficient.resize(operand.size());
    node.last = edge_count();
    nodes.push_back(node);
    return size() - 1;
}

}  // namespace interval
