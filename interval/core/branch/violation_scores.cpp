#include "branch/violation_scores.hpp"

#include "relax/envelope.hpp"

namespace interval {

void ViolationScores::weigh_node(int i, std::span<const Interval> ranges) {
    const Tape& tape = context_.program.tape;
    const Node& node = tape.nodes[i];
    const double weight = weight_[i];
    if (node.op == Op::linear) {
        for (int e : node.edges()) weight_[tape.operand[e]] += weight * tape.coefficient[e].hi();
        return;
    }
    const int first = tape.operand[node.first], second = tape.operand[node.last - 1];
    const Plane plane = envelope(tape, i, ranges.data(), at_.data(), weight > 0 ? 1 : -1);
    const double p = plane.slope[0].hi(), q = plane.slope[1].hi();
    const double relaxed =
        (weight > 0 ? plane.offset.lo() : plane.offset.hi()) + p * at_[first] + q * at_[second];
    weight_[first] += weight * p, weight_[second] += weight * q;
    const double gap = weight * (at_[i] - relaxed);
    if (gap > 0) violations_[i] += std::min(gap, 1e200);
}

void ViolationScores::hand_down(int i, const Evaluator& over_box) {
    const Tape& tape = context_.program.tape;
    const auto smear = [&](int e) {
        const double width = over_box.values()[tape.operand[e]].width();
        return std::min(width, 1e50) * std::min(over_box.partials()[e].magnitude(), 1e50);
    };
    double total = 0;
    for (int e : tape.nodes[i].edges()) total += smear(e);
    if (total == 0) return;
    for (int e : tape.nodes[i].edges()) violations_[tape.operand[e]] += violations_[i] * (smear(e) / total);
}

void ViolationScores::assign(const Box& box, std::span<double> scores) {
    const Program& program = context_.program;
    const Evaluator& over_box = context_.expand(box);
    const auto ranges = context_.hc4.ranges();
    estimate_nodes(program.tape, context_.relaxed_point, ranges, at_);
    weight_.assign(program.tape.size(), 0.0);
    violations_ = weight_;
    for (int j = 0; j < program.function_count(); ++j)
        weight_[program.functions[j].root] += context_.multipliers[j];
    for (int i = program.tape.size() - 1; i >= program.dimension(); --i) {
        if (weight_[i] != 0) weigh_node(i, ranges);
        if (violations_[i] > 0) hand_down(i, over_box);
    }
    for (int i = 0; i < program.dimension(); ++i) scores[i] += violations_[i];
    context_.spend_passes(4);
}

}  // namespace interval
