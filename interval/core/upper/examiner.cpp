#include "upper/examiner.hpp"

namespace interval {
namespace {

// Beyond this many variables, the sparse repair in `interval/repair.py` takes up the points that miss by no
// more than this. `interval/search.py` has the same size.
constexpr int small = 50;
constexpr double near_miss = 1e-6;

}  // namespace

Examiner::Examiner(const Task& task, Incumbent& incumbent, Effort& effort)
    : task_(task),
      incumbent_(incumbent),
      effort_(effort),
      evaluator_(task.searched),
      prover_(task.written, effort) {}

bool Examiner::examine(const Point& x, bool repair) {
    const Program& program = task_.searched;
    x_ = x;
    clamp_to_domain(program, x_);
    effort_.spend(2 * program.tape.cost());
    if (!evaluator_.evaluate(x_)) return false;
    const double value = evaluator_.value(program.functions[0]).hi();
    least_value_ = std::min(least_value_, value);
    if (!(value < upper_bound())) return false;

    const auto may_hold = [&](const Function& g) {
        return !(evaluator_.value(g) & g.range.outer).is_empty();
    };
    const bool may_be_feasible = std::ranges::all_of(program.constraints(), may_hold);
    if (!repair && !may_be_feasible) return false;
    if (const auto& definition = task_.definition) {
        // The model as written rounds differently, so aim a little inside its constraint.
        const double margin = 2 * evaluator_.value(program.functions[0]).width() + 0x1p-51 * std::abs(value);
        x_[definition->variable] = definition->scale * (value + std::min(margin, 1e-9)) + definition->offset;
    }
    auto proof = prover_.prove(x_);
    const auto nearly_holds = [&](const Function& g) {
        return !(evaluator_.value(g) & (g.range.outer + Interval(-near_miss, near_miss))).is_empty();
    };
    if (!proof && (may_be_feasible ||
                   (program.dimension() > small && std::ranges::all_of(program.constraints(), nearly_holds))))
        incumbent_.propose(x_, value);
    return proof && incumbent_.offer(std::move(*proof));
}

}  // namespace interval
