#include "tape/hessian.hpp"

#include <utility>

#include "tape/rules.hpp"

namespace interval {

Hessian::Hessian(const Program& program, Effort& effort)
    : program_(program),
      effort_(effort),
      support_(program.tape.size()),
      gradient_(program.tape.size()),
      scatter_(program.dimension()) {
    if (!fits(program)) return;
    const Tape& tape = program.tape;
    std::vector<char> needed(tape.size()), constant(tape.size(), true);
    for (int i = tape.size() - 1; i >= 0; --i)
        for (int e : tape.nodes[i].edges())
            needed[tape.operand[e]] |= needed[i] || tape.nodes[i].op != Op::linear;

    for (int i = 0; i < tape.variables; ++i) support_[i] = {i}, gradient_[i] = {1.0};
    for (int i = tape.variables; i < tape.size(); ++i) {
        if (!needed[i]) continue;
        auto& support = support_[i];
        constant[i] = tape.nodes[i].op == Op::linear;
        for (int e : tape.nodes[i].edges()) {
            const int operand = tape.operand[e];
            support.insert(support.end(), support_[operand].begin(), support_[operand].end());
            constant[i] &= constant[operand];
        }
        std::ranges::sort(support);
        support.erase(std::unique(support.begin(), support.end()), support.end());
        gradient_[i].resize(support.size());
        constant[i] ? compute_gradient(i, tape.coefficient) : varying_.push_back(i);
    }
}

void Hessian::compute_gradient(int node, std::span<const Interval> partials) {
    for (int e : program_.tape.nodes[node].edges()) {
        const int operand = program_.tape.operand[e];
        for (std::size_t k = 0; k < support_[operand].size(); ++k)
            scatter_[support_[operand][k]] += partials[e] * gradient_[operand][k];
    }
    for (std::size_t k = 0; k < support_[node].size(); ++k)
        gradient_[node][k] = std::exchange(scatter_[support_[node][k]], 0);
}

// factor * grad grad', in the lower triangle.
void Hessian::add_square(Interval factor, int node) {
    const auto& variables = support_[node];
    const auto& gradient = gradient_[node];
    for (std::size_t p = 0; p < variables.size(); ++p) {
        const auto row = matrix_[variables[p]];
        const Interval scaled = factor * gradient[p];
        for (std::size_t q = 0; q < p; ++q) row[variables[q]] += scaled * gradient[q];
        row[variables[p]] += factor * sqr(gradient[p]);
    }
    effort_.spend(variables.size() * (variables.size() + 3) / 2);
}

// factor * (grad_a grad_b' + grad_b grad_a'), in the lower triangle.
void Hessian::add_product(Interval factor, int a, int b) {
    for (std::size_t p = 0; p < support_[a].size(); ++p) {
        const Interval scaled = factor * gradient_[a][p];
        for (std::size_t q = 0; q < support_[b].size(); ++q) {
            const int i = support_[a][p], j = support_[b][q];
            const Interval entry = scaled * gradient_[b][q];
            matrix_[std::max(i, j)][std::min(i, j)] += i == j ? entry + entry : entry;
        }
    }
    effort_.spend(support_[a].size() * (support_[b].size() + 1));
}

// The chain rule: the Hessian is the sum, over the nodes, of the adjoint times the node's own second
// derivatives, taken along its operands' gradients.
bool Hessian::add_curvature(const Evaluator& at, int i) {
    const Node& node = program_.tape.nodes[i];
    if (node.op == Op::linear) return true;
    const int* in = &program_.tape.operand[node.first];
    const Interval* v = at.values().data();
    const Interval* partial = &at.partials()[node.first];
    if (node.op == Op::rows) return program_.tape.rows->add_curvature(v, adjoint_[i], matrix_), false;
    if (regularity(program_.tape, node, v) != Regularity::smooth) return false;
    // Where a minimum or a maximum is smooth, it is one of its operands.
    if (node.op == Op::binary) return node.binary->name == "min" || node.binary->name == "max";
    if (node.op == Op::multiply) add_product(adjoint_[i], in[0], in[1]);
    if (node.op == Op::square) add_square(2.0 * adjoint_[i], in[0]);
    if (node.op == Op::unary)
        add_square(adjoint_[i] * node.unary->second_derivative(v[in[0]], v[i], node.parameter), in[0]);
    if (node.op == Op::divide) {
        const Interval factor = adjoint_[i] * sqr(partial[0]);
        add_product(-factor, in[0], in[1]);
        add_square(2.0 * factor * v[i], in[1]);
    }
    return true;
}

bool Hessian::compute(const Evaluator& at, std::span<const double> weights) {
    const Tape& tape = program_.tape;
    const int n = tape.variables;
    for (int i : varying_) compute_gradient(i, at.partials());
    matrix_.reset(n, n);
    adjoint_.assign(tape.size(), 0);
    bool proven = true;
    for (int j = 0; j < program_.function_count(); ++j) {
        adjoint_[program_.functions[j].root] += weights[j];
        proven &= weights[j] == 0 || at.regularity(program_.functions[j]) == Regularity::smooth;
    }
    for (int i = tape.size() - 1; i >= n; --i) {
        if (adjoint_[i].magnitude() == 0) continue;
        for (int e : tape.nodes[i].edges()) adjoint_[tape.operand[e]] += adjoint_[i] * at.partials()[e];
        proven &= add_curvature(at, i);
    }
    for (int i = 0; i < n; ++i)
        for (int j = 0; j < i; ++j) matrix_[j][i] = matrix_[i][j];
    effort_.spend(3 * tape.cost() + n * n / 2);
    return proven;
}

}  // namespace interval
