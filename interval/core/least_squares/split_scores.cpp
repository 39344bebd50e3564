#include "least_squares/split_scores.hpp"

#include "least_squares/sums.hpp"
#include "tape/rules.hpp"

namespace interval {
namespace {

constexpr int samples = 8;
// The shares of a factor's range that count for an entry's curvature, and for its slopes.
constexpr double spread_weight = 0.3, slope_weight = 0.15;
constexpr double vast = 1e100;

double capped(double x) { return std::min(x, vast); }

}  // namespace

// What each entry adds beyond the linearization: its error, its curved terms, and its slopes times the spread
// of its factor.
double SplitScores::weigh_entries(const SeparableBound& bound) {
    const Columns& c = bound.columns();
    const ParameterBox& box = bound.box();
    const auto spread = [&](int j) {
        return std::min(box.beta[j].width(), 1e6 * (1 + std::abs(box.centre[j])));
    };
    const auto size = [&](int j) { return std::abs(box.centre[j]) + spread_weight * spread(j); };
    losses_.reset(c.count, c.rows), totals_.assign(c.rows, 0.0);
    for (int j = 0; j < c.count; ++j) add_multiple(losses_[j], size(j), c.errors[j]);
    for (const auto& [j, monomial, values] : c.terms) {
        if (monomial == 0) continue;
        const double weight = c.monomials.degree(monomial) == 1 ? slope_weight * spread(j) : size(j);
        const auto losses = losses_[j];
        for (int i = 0; i < c.rows; ++i) losses[i] += weight * std::abs(values[i]);
    }
    for (int j = 0; j < c.count; ++j) add_multiple(totals_, 1, losses_[j]);
    const double length = std::sqrt(long_dot(totals_, totals_));
    const double worst = *std::ranges::max_element(totals_);
    bool is_whole = true;
    for (int i = 0; i < c.rows; ++i)
        for (int j = 0; j < c.count && c.dropped[i]; ++j) losses_[j][i] = worst + 1e-100, is_whole = false;
    return is_whole ? length : infinity;
}

// From the entry down to the parameters, each node passes its share to its operands as they add to its width.
void SplitScores::blame(int row, int column, std::span<const Interval> parameters) {
    const Block* block = form_.blocks.data();
    for (; row >= block->rows; ++block) row -= block->rows;
    const Tape& tape = block->program.tape;
    const Function& f = block->program.functions[column];
    values_.resize(tape.size()), shares_.assign(tape.size(), 0.0);
    std::ranges::copy(block->row(row), std::ranges::copy(parameters, values_.begin()).out);
    for (int i : f.nodes)
        if ((values_[i] = image(tape, tape.nodes[i], values_.data())).is_empty()) return;

    shares_[f.root] = 1;
    for (int i : f.nodes | std::views::reverse) {
        const Node& node = tape.nodes[i];
        const int* in = tape.operand.data() + node.first;
        const int arity = node.last - node.first;
        Interval slopes[3] = {1.0, 1.0, 1.0};
        const bool continuous = regularity(tape, node, values_.data()) >= Regularity::continuous;
        if (arity > 1 && continuous) differentiate(tape, node, values_.data(), values_[i], slopes);
        if (node.op == Op::select && !continuous) slopes[1] = slopes[2] = 0.0;
        double total = 0;
        parts_.resize(arity);
        for (int k = 0; k < arity; ++k) {
            const Interval slope = node.op == Op::linear ? tape.coefficient[node.first + k] : slopes[k];
            total += parts_[k] = capped(slope.magnitude()) * capped(values_[in[k]].width());
        }
        for (int k = 0; k < arity && total > 0; ++k) shares_[in[k]] += shares_[i] * (parts_[k] / total);
    }
    for (int p : form_.nonlinear) scores_[p] += shares_[p];
}

// A few entries stand for all, each drawn in proportion to its loss.
double SplitScores::assign(const SeparableBound& bound, std::span<const Interval> parameters) {
    const double length = weigh_entries(bound);
    scores_.assign(parameters.size(), 0.0);
    double total = 0;
    for (int j = 0; j < losses_.rows(); ++j)
        total += sum_over<double>(losses_.columns(), [&](std::size_t i) { return losses_[j][i]; });
    if (!(total > 0 && total < infinity)) return length;
    const double stride = total / samples;
    double left = stride / 2;
    for (int j = 0, drawn = 0; j < losses_.rows(); ++j)
        for (int i = 0; i < losses_.columns(); ++i)
            for (left -= losses_[j][i]; left < 0 && drawn < samples; left += stride, ++drawn)
                blame(i, j, parameters);
    return length;
}

}  // namespace interval
