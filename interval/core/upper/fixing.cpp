#include "upper/fixing.hpp"

#include <utility>

#include "search/context.hpp"

namespace interval {
namespace {

constexpr double worth_spreading = 0.05;  // the share of a range whose loss wakes its other constraints
constexpr int most_visits = 30;           // to the average constraint, in one propagation

}  // namespace

Fixing::Fixing(const Program& program)
    : program_(program),
      hc4_(program, effort_),
      users_(program.dimension()),
      waiting_(program.function_count()) {
    for (int j = 1; j < program.function_count(); ++j)
        for (int i : program.functions[j].variables) users_[i].push_back(j);
}

void Fixing::wake(int function) {
    if (!std::exchange(waiting_[function], true)) agenda_.push_back(function);
}

bool Fixing::drain(Box& box) {
    bool feasible = true;
    for (auto left = std::int64_t{most_visits} * program_.function_count(); !agenda_.empty(); --left) {
        const int j = agenda_.front();
        agenda_.pop_front();
        waiting_[j] = false;
        if (!feasible || left <= 0 || effort_.exhausted()) continue;

        const Function& f = program_.functions[j];
        before_.clear();
        for (int i : f.variables) before_.push_back(box.x[i]);
        Interval range = program_.range(j, box);
        feasible = hc4_.revise(f, range, box.x);
        for (int k = 0; feasible && k < f.arity(); ++k) {
            const int i = f.variables[k];
            if (box.x[i] == before_[k]) continue;
            trail_.emplace_back(i, before_[k]);
            if (program_.variables[i].integer || shrank(before_[k], box.x[i], worth_spreading))
                for (int user : users_[i]) wake(user);
        }
    }
    return feasible;
}

bool Fixing::propagate(Box& box) {
    effort_.renew();
    trail_.clear();
    for (int j = 0; j < program_.function_count(); ++j) wake(j);
    return drain(box);
}

// Leaves the box as it was if that fails.
bool Fixing::restrict(Box& box, int i, Interval part) {
    if ((part &= box.x[i]).is_empty()) return false;
    trail_.assign(1, {i, box.x[i]});
    box.x[i] = part;
    for (int user : users_[i]) wake(user);
    if (drain(box)) return true;
    for (const auto& [variable, range] : trail_ | std::views::reverse) box.x[variable] = range;
    return false;
}

bool Fixing::fix_near(Box& box, int i, double target) {
    const Interval range = box.x[i];
    if (!program_.variables[i].integer) return restrict(box, i, range.clamp(target));
    const double nearest = range.clamp(std::round(target)), side = target < nearest ? -1 : 1;
    for (const double value : {nearest, nearest + side, nearest - side})
        if (restrict(box, i, value)) return true;
    for (const double end : {range.lo(), range.hi()})
        if (std::isfinite(end) && std::abs(end - nearest) > 1 && restrict(box, i, end)) return true;
    return false;
}

int Fixing::fix(Box& box, std::span<const int> order, std::span<const double> target) {
    effort_.renew();
    int failures = 0;
    for (int i : order) failures += !box.x[i].is_point() && !fix_near(box, i, target[i]);
    return failures;
}

}  // namespace interval
