// Values, the sparse Jacobian and the sparse Hessian of a Lagrangian at a point. All of it is a hint.
#pragma once

#include <span>
#include <vector>

#include "tape/program.hpp"

namespace interval {

// A node's value in floating point, from those of the nodes before it. NaN where it is undefined.
template <class Real>
Real estimate_node(const Tape& tape, const Node& node, const Real* v) {
    const auto in = [&](int k) { return v[tape.operand[node.first + k]]; };
    if (node.op == Op::linear) {
        Real sum = node.parameter.mid();
        for (int e : node.edges()) sum += tape.coefficient[e].mid() * v[tape.operand[e]];
        return sum;
    }
    if (node.op == Op::multiply) return in(0) * in(1);
    if (node.op == Op::divide) return in(0) / in(1);
    if (node.op == Op::square) return in(0) * in(0);
    if (std::ranges::any_of(node.edges(), [&](int e) { return !std::isfinite(v[tape.operand[e]]); }))
        return std::numeric_limits<Real>::quiet_NaN();
    if (node.op == Op::select) return in(0) <= 0 ? in(1) : in(2);
    const auto first = static_cast<double>(in(0));
    return node.op == Op::unary ? node.unary->estimate(first, node.parameter.mid())
                                : node.binary->estimate(first, static_cast<double>(in(1)));
}

// The functions' values, with sums and products in the processor's extended precision where it has one.
std::vector<double> precise_values(const Program&, std::span<const double> x);

class Derivatives {
public:
    struct Entry {
        int row, column;
    };

    explicit Derivatives(const Program&);

    // x must be finite. The other methods refer to the last point that was set.
    void set_point(std::span<const double> x);

    // For each node and for each function; NaN where undefined.
    std::span<const double> node_values() const { return value_; }
    std::vector<double> values() const;

    // For each edge: the slope of its node along its operand.
    std::span<const double> partials();

    // One function after another, each in the order of Function::variables.
    std::vector<double> jacobian();

    // The lower triangle. A Hessian that would cost too much is left out, and then has no entries.
    bool has_hessian() const { return has_hessian_; }
    const std::vector<Entry>& hessian_pattern() const { return pattern_; }
    std::vector<double> hessian(std::span<const double> weights);

private:
    bool find_supports();
    void for_each_product(int node, auto visit) const;
    void differentiate(int node);
    void compute_gradient(int node);

    const Program& program_;
    std::vector<double> value_, partial_, adjoint_, scatter_;
    std::vector<double> curvature_;  // for each node with one operand
    bool evaluated_ = false, differentiated_ = false, has_hessian_ = false;

    // The variables below each operand of a nonlinear node, and its slopes along them.
    std::vector<std::vector<int>> support_;
    std::vector<std::vector<double>> gradient_;
    std::vector<Entry> pattern_;
    std::vector<int> places_;  // in the pattern, for each term of each product in turn
};

}  // namespace interval
