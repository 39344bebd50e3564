// Values, the sparse Jacobian and the sparse Hessian of a Lagrangian at a point. All of it is a hint.
#pragma once

#include <span>
#include <vector>

#include "tape/program.hpp"

namespace interval {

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
    double evaluate(const Node&) const;
    void differentiate(int node);
    void compute_gradient(int node);

    const Program& program_;
    std::vector<double> value_, partial_, adjoint_, scatter_;
    std::vector<double> coefficient_;  // for each edge
    std::vector<double> curvature_;    // for each node with one operand
    bool evaluated_ = false, differentiated_ = false, has_hessian_ = false;

    // The variables below each operand of a nonlinear node, and its slopes along them.
    std::vector<std::vector<int>> support_;
    std::vector<std::vector<double>> gradient_;
    std::vector<Entry> pattern_;
    std::vector<int> places_;  // in the pattern, for each term of each product in turn
};

}  // namespace interval
