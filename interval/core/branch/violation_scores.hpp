// Which variables cause the gap between a box's linear relaxation and the model.
#pragma once

#include "search/context.hpp"

namespace interval {

// At the relaxed point, each nonlinear node lies some way off its envelope. That distance, at the node's
// weight in the Lagrangian, is handed down to the variables whose widths make up the node's.
class ViolationScores {
public:
    explicit ViolationScores(Context& context) : context_(context) {}

    // Adds to each variable's score. Needs the context's relaxed point and multipliers.
    void assign(const Box&, std::span<double> scores);

private:
    void weigh_node(int node, std::span<const Interval> ranges);
    void hand_down(int node, const Evaluator& over_box);

    Context& context_;
    std::vector<double> at_, weight_, violations_;
};

}  // namespace interval
