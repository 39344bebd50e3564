#include "tape/evaluator.hpp"

#include <utility>

#include "tape/rules.hpp"

namespace interval {

Evaluator::Evaluator(const Program& program)
    : program_(program),
      values_(program.tape.size()),
      partials_(program.tape.coefficient),
      adjoints_(program.tape.size()),
      regularity_(program.tape.size(), Regularity::smooth) {
    if (!program.is_entangled) prepare_functions();
}

// Proving a point needs none of this, and so takes memory in proportion to the tape.
void Evaluator::prepare_functions() {
    program_.trace_functions();
    gradients_.resize(program_.functions.size());
    for (int j = 0; j < program_.function_count(); ++j) {
        gradients_[j].resize(program_.functions[j].variables.size());
        if (program_.functions[j].linear) accumulate_gradient(j);
    }
}

inline bool Evaluator::evaluate_node(int i) {
    const Interval value = image(program_.tape, program_.tape.nodes[i], values_.data());
    values_[i] = value.is_empty() ? Interval::entire() : value;
    return !value.is_empty();
}

bool Evaluator::evaluate_nodes() {
    bool nonempty = true;
    for (int i = program_.dimension(), end = program_.tape.size(); i < end; ++i) nonempty &= evaluate_node(i);
    return nonempty;
}

bool Evaluator::evaluate(std::span<const Interval> x) {
    std::ranges::copy(x, values_.begin());
    return evaluate_nodes();
}

bool Evaluator::evaluate(std::span<const double> x) {
    std::ranges::copy(x, values_.begin());
    return evaluate_nodes();
}

bool Evaluator::evaluate(const Function& f, std::span<const Interval> x) {
    if (gradients_.empty()) prepare_functions();
    for (int i : f.variables) values_[i] = x[i];
    bool nonempty = true;
    for (int i : f.nodes) nonempty &= evaluate_node(i);
    return nonempty;
}

inline void Evaluator::classify_node(int i) {
    const Tape& tape = program_.tape;
    Regularity least = interval::regularity(tape, tape.nodes[i], values_.data());
    for (int e : tape.nodes[i].edges()) least = std::min(least, regularity_[tape.operand[e]]);
    regularity_[i] = least;
}

inline void Evaluator::differentiate_node(int i) {
    classify_node(i);
    const Node& node = program_.tape.nodes[i];
    if (node.op == Op::linear) return;
    if (regularity_[i] >= Regularity::continuous)
        interval::differentiate(program_.tape, node, values_.data(), values_[i], &partials_[node.first]);
    else
        for (int e : node.edges()) partials_[e] = Interval::entire();
}

// Reverse mode. The adjoints are all zero before and after.
void Evaluator::accumulate_gradient(int function) {
    const Tape& tape = program_.tape;
    const Function& f = program_.functions[function];
    adjoints_[f.root] = 1;
    for (int i : f.nodes | std::views::reverse) {
        const Interval adjoint = std::exchange(adjoints_[i], 0);
        for (int e : tape.nodes[i].edges()) adjoints_[tape.operand[e]] += adjoint * partials_[e];
    }
    for (int k = 0; k < f.arity(); ++k) gradients_[function][k] = std::exchange(adjoints_[f.variables[k]], 0);
}

void Evaluator::classify() {
    for (int i = program_.dimension(); i < program_.tape.size(); ++i) classify_node(i);
}

void Evaluator::differentiate() {
    if (gradients_.empty()) prepare_functions();
    for (int i = program_.dimension(), end = program_.tape.size(); i < end; ++i) differentiate_node(i);
    for (int j = 0; j < program_.function_count(); ++j)
        if (!program_.functions[j].linear) accumulate_gradient(j);
}

void Evaluator::differentiate(int function) {
    if (gradients_.empty()) prepare_functions();
    if (program_.functions[function].linear) return;
    for (int i : program_.functions[function].nodes) differentiate_node(i);
    accumulate_gradient(function);
}

}  // namespace interval
