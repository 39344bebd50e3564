// What the parts of one worker share while they work on a box.
#pragma once

#include <random>

#include "contract/hc4.hpp"
#include "linear/effort.hpp"
#include "tape/evaluator.hpp"

namespace interval {

class Context {
public:
    Context(const Program& problem, bool keep_ties, std::uint64_t seed)
        : program(problem), keeps_ties(keep_ties), hc4(problem, effort), random_(seed), expansion_(problem) {}

    void start_box();

    // Values and gradients over a box that holds this one, and is hardly larger.
    const Evaluator& expand(const Box&);

    void spend_passes(int count) { effort.spend(count * std::int64_t{2} * program.tape.cost()); }

    double uniform() { return static_cast<double>(random_() >> 11) * 0x1p-53; }
    double uniform(Interval x);
    void set_at_random(Point&, std::span<const Interval> box);

    const Program& program;
    const bool keeps_ties;  // every minimizer is wanted, not only the minimum
    Effort effort;
    Hc4 hc4;

    // Hints, each empty until known.
    Point incumbent;
    Point relaxed_point;                // where this box's linear relaxation is least
    std::vector<double> multipliers;    // there, one for each function
    bool only_integers_matter = false;  // the relaxed point is a minimizer, but for its integers
    struct Stationary {
        Point x;
        std::vector<double> multipliers;
    } stationary;  // the best local minimizer

private:
    std::mt19937_64 random_;
    Evaluator expansion_;
    std::vector<Interval> expanded_;
};

// True when `after` has lost more than this share of `before`, or an infinite end.
inline bool shrank(Interval before, Interval after, double share) {
    if (before.is_bounded()) return after.width() < (1 - share) * before.width();
    return std::isinf(before.lo()) != std::isinf(after.lo()) ||
           std::isinf(before.hi()) != std::isinf(after.hi());
}

inline bool shrank(std::span<const Interval> before, std::span<const Interval> after, double share) {
    for (std::size_t i = 0; i < before.size(); ++i)
        if (shrank(before[i], after[i], share)) return true;
    return false;
}

inline void set_to_middle(Point& point, const Box& box) {
    point.resize(box.x.size());
    std::ranges::transform(box.x, point.begin(), &Interval::mid);
}

}  // namespace interval
