// Spending by results, as in ACID (Neveu, Trombettoni, Araya): a costly step runs on every box while it pays
// for itself, and otherwise now and then, to see whether that has changed.
#pragma once

#include <algorithm>

#include "linear/effort.hpp"

namespace interval {

class AdaptiveEffort {
public:
    bool is_due(const Effort& effort) const { return effort.spent() >= due_; }

    // The step has just run at this cost, and saved about this many boxes.
    void record(Effort& effort, std::int64_t cost, double boxes_saved) {
        effort.count_as_optional(cost);
        const double gain = boxes_saved * effort.per_box();
        gain_ += memory * (gain - gain_), cost_ += memory * (static_cast<double>(cost) - cost_);
        const double rest =
            gain_ >= cost_ || ++trials_ < least_trials ? 0 : longest_rest * (1 - gain_ / cost_);
        due_ = effort.spent() + static_cast<std::int64_t>(rest * static_cast<double>(cost));
    }

private:
    static constexpr double memory = 1.0 / 16;  // the weight of the latest run
    static constexpr double longest_rest = 25;  // as a multiple of the step's cost
    static constexpr int least_trials = 6;

    double gain_ = 0, cost_ = 0;
    std::int64_t due_ = 0, trials_ = 0;
};

}  // namespace interval
