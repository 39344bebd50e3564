#include "tape/derivatives.hpp"

#include <stdexcept>
#include <unordered_map>
#include <utility>

#include "arithmetic/rounding.hpp"

namespace interval {
namespace {

// A Hessian with more terms takes longer to factorize than a solve can wait without a look at its limits.
constexpr std::size_t most_terms = 4'000'000, most_entries = 300'000;
// Stands for an infinite derivative, as of sqrt at 0, so that its product with 0 is 0.
constexpr double steep = 1e8;

double typical(Interval slope) {
    return slope.is_bounded() ? slope.mid() : std::clamp(slope.mid(), -steep, steep);
}

}  // namespace

// By the chain rule, a node adds factor * (a b' + b a') to the Hessian for the gradients a and b of some
// pairs of its operands. Of functions of two variables only the slopes are known, so they add nothing.
void Derivatives::for_each_product(int i, auto visit) const {
    const Node& node = program_.tape.nodes[i];
    const int* in = program_.tape.operand.data() + node.first;
    if (node.op == Op::multiply) visit(1.0, in[0], in[1]);
    if (node.op == Op::square || node.op == Op::unary) visit(curvature_[i] / 2, in[0], in[0]);
    if (node.op == Op::divide) {
        const double factor = partial_[node.first] * partial_[node.first];
        visit(-factor, in[0], in[1]);
        visit(factor * value_[i], in[1], in[1]);
    }
}

Derivatives::Derivatives(const Program& program)
    : program_(program),
      value_(program.tape.size()),
      adjoint_(program.tape.size()),
      scatter_(program.dimension()),
      curvature_(program.tape.size()),
      support_(program.tape.size()),
      gradient_(program.tape.size()) {
    program.trace_functions();
    for (Interval c : program.tape.coefficient) partial_.push_back(c.mid());
    if (program.tape.rows) throw std::invalid_argument("sparse derivatives cannot read a sum over rows");
    has_hessian_ = find_supports();

    std::unordered_map<std::int64_t, int> known;
    for (int i = program.dimension(); i < program.tape.size(); ++i)
        for_each_product(i, [&](double, int a, int b) {
            has_hessian_ &= places_.size() + support_[a].size() * support_[b].size() <= most_terms &&
                            pattern_.size() <= most_entries;
            if (!has_hessian_) return;
            for (int p : support_[a])
                for (int q : support_[b]) {
                    const Entry entry{std::max(p, q), std::min(p, q)};
                    const auto key = std::int64_t{entry.row} * program.dimension() + entry.column;
                    const auto [place, is_new] = known.try_emplace(key, static_cast<int>(pattern_.size()));
                    if (is_new) pattern_.push_back(entry);
                    places_.push_back(place->second);
                }
        });
    has_hessian_ &= pattern_.size() <= most_entries;
    if (!has_hessian_) pattern_ = {}, places_ = {}, support_ = {}, gradient_ = {};
}

bool Derivatives::find_supports() {
    const Tape& tape = program_.tape;
    std::vector<char> needed(tape.size());
    for (int i = tape.size() - 1; i >= 0; --i)
        for (int e : tape.nodes[i].edges())
            needed[tape.operand[e]] |= needed[i] || tape.nodes[i].op != Op::linear;

    std::size_t total = 0;
    for (int i = 0; i < tape.variables; ++i) support_[i] = {i}, gradient_[i] = {1.0};
    for (int i = tape.variables; i < tape.size(); ++i) {
        if (!needed[i]) continue;
        auto& support = support_[i];
        for (int e : tape.nodes[i].edges()) {
            const auto& below = support_[tape.operand[e]];
            if ((total += below.size()) > most_terms) return false;
            support.insert(support.end(), below.begin(), below.end());
        }
        std::ranges::sort(support);
        support.erase(std::unique(support.begin(), support.end()), support.end());
        gradient_[i].resize(support.size());
    }
    return true;
}

[[gnu::noinline]] void Derivatives::set_point(std::span<const double> x) {
    if (evaluated_ && std::equal(x.begin(), x.end(), value_.begin())) return;
    const RoundToNearest guard;
    std::ranges::copy(x, value_.begin());
    for (int i = program_.dimension(); i < program_.tape.size(); ++i) {
        const double value = estimate_node(program_.tape, program_.tape.nodes[i], value_.data());
        value_[i] = std::isfinite(value) ? value : NAN;
    }
    evaluated_ = true, differentiated_ = false;
}

std::vector<double> Derivatives::values() const {
    std::vector<double> values;
    for (const Function& f : program_.functions) values.push_back(value_[f.root]);
    return values;
}

[[gnu::noinline]] std::vector<double> precise_values(const Program& program, std::span<const double> x) {
    const RoundToNearest guard;
    std::vector<long double> v(x.begin(), x.end());
    for (const Node& node : program.tape.nodes | std::views::drop(x.size()))
        v.push_back(estimate_node(program.tape, node, v.data()));
    std::vector<double> values;
    for (const Function& f : program.functions) values.push_back(static_cast<double>(v[f.root]));
    return values;
}

void Derivatives::differentiate(int i) {
    const Node& node = program_.tape.nodes[i];
    if (node.op == Op::linear) return;
    const auto in = [&](int k) { return value_[program_.tape.operand[node.first + k]]; };
    double* partial = &partial_[node.first];
    std::fill(partial, partial + (node.last - node.first), 0.0);
    curvature_[i] = 0;
    if (std::isnan(value_[i])) return;
    if (node.op == Op::multiply) partial[0] = in(1), partial[1] = in(0);
    if (node.op == Op::divide) partial[0] = 1 / in(1), partial[1] = -value_[i] / in(1);
    if (node.op == Op::square) partial[0] = 2 * in(0), curvature_[i] = 2;
    if (node.op == Op::select) partial[in(0) <= 0 ? 1 : 2] = 1;
    if (node.op == Op::unary) {
        const Regularity regularity = node.unary->regularity(in(0), node.parameter);
        if (regularity >= Regularity::continuous)
            partial[0] = typical(node.unary->derivative(in(0), value_[i], node.parameter));
        if (regularity == Regularity::smooth)
            curvature_[i] = typical(node.unary->second_derivative(in(0), value_[i], node.parameter));
    }
    if (node.op == Op::binary && node.binary->regularity(in(0), in(1)) >= Regularity::continuous) {
        const auto [first, second] = node.binary->derivative(in(0), in(1), value_[i]);
        partial[0] = typical(first), partial[1] = typical(second);
    }
}

std::span<const double> Derivatives::partials() {
    if (!std::exchange(differentiated_, true))
        for (int i = program_.dimension(); i < program_.tape.size(); ++i) differentiate(i);
    return partial_;
}

std::vector<double> Derivatives::jacobian() {
    const Tape& tape = program_.tape;
    partials();
    std::vector<double> slopes;
    for (const Function& f : program_.functions) {
        adjoint_[f.root] = 1;
        for (int i : f.nodes | std::views::reverse) {
            const double adjoint = std::exchange(adjoint_[i], 0);
            for (int e : tape.nodes[i].edges()) adjoint_[tape.operand[e]] += adjoint * partial_[e];
        }
        for (int i : f.variables) slopes.push_back(std::exchange(adjoint_[i], 0));
    }
    return slopes;
}

void Derivatives::compute_gradient(int i) {
    for (int e : program_.tape.nodes[i].edges()) {
        const int operand = program_.tape.operand[e];
        for (std::size_t k = 0; k < support_[operand].size(); ++k)
            scatter_[support_[operand][k]] += partial_[e] * gradient_[operand][k];
    }
    for (std::size_t k = 0; k < support_[i].size(); ++k)
        gradient_[i][k] = std::exchange(scatter_[support_[i][k]], 0);
}

std::vector<double> Derivatives::hessian(std::span<const double> weights) {
    const Tape& tape = program_.tape;
    std::vector<double> entries(pattern_.size());
    if (entries.empty()) return entries;
    partials();
    for (int j = 0; j < program_.function_count(); ++j) adjoint_[program_.functions[j].root] += weights[j];
    for (int i = tape.size() - 1; i >= tape.variables; --i)
        for (int e : tape.nodes[i].edges()) adjoint_[tape.operand[e]] += adjoint_[i] * partial_[e];

    const int* place = places_.data();
    for (int i = tape.variables; i < tape.size(); ++i) {
        if (!support_[i].empty()) compute_gradient(i);
        for_each_product(i, [&](double factor, int a, int b) {
            for (std::size_t p = 0; p < support_[a].size(); ++p) {
                const double scaled = adjoint_[i] * factor * gradient_[a][p];
                for (std::size_t q = 0; q < support_[b].size(); ++q)
                    entries[*place++] +=
                        (support_[a][p] == support_[b][q] ? 2 : 1) * scaled * gradient_[b][q];
            }
        });
    }
    std::ranges::fill(adjoint_, 0);
    return entries;
}

}  // namespace interval
