#include "upper/multistart.hpp"

namespace interval {
namespace {

constexpr int longest_wait = 20;  // as a multiple of the last run's effort
constexpr double vast_range = 1e5;

}  // namespace

void Multistart::descend(double to_beat) {
    const bool nearly_feasible = sqp_.minimize(point_, to_beat);
    if (nearly_feasible) examiner_.submit_nearly_feasible(point_);
    polished_ = examiner_.upper_bound();
    if (nearly_feasible && sqp_.converged() && sqp_.value() <= polished_ + 1e-9 * (1 + std::abs(polished_)))
        context_.stationary = {point_, {sqp_.multipliers().begin(), sqp_.multipliers().end()}};
}

// A vast range mostly stands for no bound at all, and its far parts are poor places to start.
void Multistart::choose_start(const Box& box) {
    const int turn = runs_++ % 4;
    if (turn % 2 == 0 && !context_.relaxed_point.empty())
        point_ = context_.relaxed_point;
    else if (turn < 2)
        set_to_middle(point_, box);
    else
        context_.set_at_random(point_, box.x);
    // Where variables interact little, the best point is improved one of them at a time.
    if (turn % 2 && runs_ / 4 % 2 && !context_.incumbent.empty()) {
        point_ = context_.incumbent;
        const auto i =
            static_cast<std::size_t>(context_.uniform() * static_cast<double>(point_.size() - 1) + 0.5);
        point_[i] = context_.uniform(box.x[i]);
    }
    for (std::size_t i = 0; i < point_.size(); ++i) {
        const double nearest = box.x[i].clamp(0), scale = 1 + std::abs(nearest);
        if (std::abs(point_[i]) < vast_range * scale) continue;
        const double reach = scale * std::pow(10.0, turn);
        point_[i] = context_.uniform(box.x[i] & (nearest + Interval(-reach, reach)));
    }
}

void Multistart::find(const Box& box) {
    const double known = examiner_.upper_bound();
    const double noticeable = 1e-9 * (1 + std::abs(known));
    if (!Sqp::fits(context_.program)) return;
    if (known + noticeable < polished_ && !context_.incumbent.empty()) {
        point_ = context_.incumbent;
        return descend(infinity);
    }
    if (context_.effort.spent() < due_) return;

    choose_start(box);
    const std::int64_t start = context_.effort.spent();
    descend(known);
    failures_ =
        polished_ < known - noticeable || (known == infinity && polished_ < known) ? 0 : failures_ + 1;
    const int wait =
        std::min(known == infinity ? failures_ / 8 : failures_, known == infinity ? 3 : longest_wait);
    due_ = context_.effort.spent() + wait * (context_.effort.spent() - start);
}

}  // namespace interval
