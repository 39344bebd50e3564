#include "upper/prover.hpp"

namespace interval {
namespace {

constexpr int repairs = 10;

}  // namespace

Prover::Prover(const Program& written, Effort& effort)
    : program_(written),
      effort_(effort),
      exact_(std::ranges::any_of(written.constraints(), &Function::is_exact)),
      evaluator_(written),
      tangents_(written, effort) {
    if (exact_ && Tangents::fits(written)) existence_.emplace(written);
}

// A variable fixed at a number that is no double stands for the interval around it.
bool Prover::evaluate(const Point& x) {
    box_.clear();
    for (int i = 0; i < program_.dimension(); ++i) {
        const auto& [domain, integer] = program_.variables[i];
        if (domain.outer.is_empty() || (integer && domain.inner.is_empty())) return false;
        box_.push_back(domain.inner.is_empty() ? domain.outer : x[i]);
    }
    effort_.spend(2 * program_.tape.cost());
    return evaluator_.evaluate(box_);
}

// The evaluator holds box_. Once `widened`, a point of it solves the equations that existence_ chose.
std::optional<Proof> Prover::conclude(const Point& x, bool widened) {
    evaluator_.classify();
    for (int j = 1; j < program_.function_count(); ++j) {
        const Function& g = program_.functions[j];
        if (!evaluator_.satisfies(g) && !(widened && existence_->is_solved(j))) return std::nullopt;
    }
    const Function& f = program_.functions[0];
    const double value = evaluator_.value(f).hi();
    if (evaluator_.regularity(f) < Regularity::defined || !(value < infinity)) return std::nullopt;
    Proof proof{x, value, exact_ ? box_ : std::vector<Interval>()};
    if (widened) std::ranges::transform(box_, proof.x.begin(), &Interval::mid);
    return proof;
}

std::optional<Proof> Prover::prove(Point x) {
    clamp_to_domain(program_, x);
    double caution = 1;
    for (int round = 0; evaluate(x); ++round) {
        if (auto proof = conclude(x, false)) return proof;
        if (round == repairs || !Tangents::fits(program_) || effort_.exhausted()) break;

        evaluator_.differentiate();
        tangents_.place(evaluator_, x, caution);
        if (!tangents_.solve_shortest()) break;
        const bool close = dot(tangents_.step(), tangents_.step()) < 1e-20;
        tangents_.take_step(1, x, x);
        if (!close) continue;

        // Only rounding stands in the way now, so aim further inside.
        caution *= 4;
        if (!existence_ || !evaluate(x)) continue;
        if (auto proof = conclude(x, false)) return proof;
        effort_.spend(10 * program_.tape.cost());
        if (existence_->enclose_solution(box_) && evaluator_.evaluate(box_))
            if (auto proof = conclude(x, true)) return proof;
    }
    return std::nullopt;
}

}  // namespace interval
