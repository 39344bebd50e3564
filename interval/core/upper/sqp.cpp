#include "upper/sqp.hpp"

namespace interval {
namespace {

constexpr int most_iterations = 80, most_setbacks = 6;

double largest_entry(std::span<const double> v) {
    double size = 0;
    for (double entry : v) size = std::max(size, std::abs(entry));
    return size;
}

}  // namespace

Sqp::Sqp(const Program& program, Effort& effort)
    : program_(program),
      effort_(effort),
      evaluator_(program),
      hessian_(program, effort),
      tangents_(program, effort) {}

bool Sqp::measure(const Point& x) {
    effort_.spend(2 * program_.tape.cost());
    if (!evaluator_.evaluate(x)) return false;
    violations_.clear();
    for (const Function& f : program_.functions) {
        const Interval value = evaluator_.value(f);
        if (!value.is_bounded()) return false;
        violations_.push_back(
            std::max({f.range.outer.lo() - value.hi(), value.lo() - f.range.outer.hi(), 0.0}));
    }
    value_ = evaluator_.value(program_.functions[0]).mid();
    return true;
}

double Sqp::merit() const { return value_ + dot(penalties_, violations_); }

// The Lagrangian need only be convex along the active constraints. Stiffening it across them leaves the step
// as it is, and keeps the shift that makes it positive definite small.
bool Sqp::factor_hessian() {
    const int n = program_.dimension();
    hessian_.compute(evaluator_, multipliers_);
    curvature_.reset(n, n);
    double size = 0;
    for (int i = 0; i < n; ++i)
        for (int k = 0; k <= i; ++k) {
            curvature_[i][k] = hessian_.matrix()[i][k].mid() * tangents_.scale(i) * tangents_.scale(k);
            if (!at_bound_[i] && !at_bound_[k]) size = std::max(size, std::abs(curvature_[i][k]));
        }
    // Each variable is shifted in proportion to its own row, so that a stiff one does not slow the others.
    const double unit = std::max({1e-3 * largest_entry(gradient_), 1e-6 * size, 1e-100});
    row_sizes_.assign(n, 0.0);
    for (int i = 0; i < n; ++i)
        for (int k = 0; k <= i; ++k)
            row_sizes_[i] += std::abs(curvature_[i][k]),
                row_sizes_[k] += k < i ? std::abs(curvature_[i][k]) : 0;
    const auto factors = [&](double shift) {
        cholesky_ = curvature_;
        for (int i = 0; i < n; ++i)
            cholesky_[i][i] +=
                shift * (row_sizes_[i] + unit) + (tangents_.scale(i) == 0 ? unit : 1e-4 * unit);
        effort_.spend(n * n * (n + 30) / 30);
        return factor_cholesky(cholesky_);
    };
    if (factors(0)) return true;

    for (int j = 1; j < program_.function_count(); ++j) {
        if (multipliers_[j] == 0) continue;
        const auto normal = tangents_.normal(j);
        for (int i = 0; i < n; ++i)
            if (normal[i] != 0) add_multiple(curvature_[i].first(i + 1), 10 * size * normal[i], normal);
    }
    for (int i = 0; i < n; ++i)
        if (at_bound_[i]) curvature_[i][i] = std::abs(curvature_[i][i]) + 10 * size;
    if (factors(0)) return true;
    for (shift_ = std::max(shift_ / 4, 1e-5); shift_ < 100 && !effort_.exhausted(); shift_ *= 4)
        if (factors(shift_)) return factors(1.5 * shift_);
    return false;
}

bool Sqp::find_step() {
    const Function& f = program_.functions[0];
    gradient_.assign(program_.dimension(), 0.0);
    for (int k = 0; k < f.arity(); ++k)
        gradient_[f.variables[k]] =
            std::clamp(evaluator_.gradient(0)[k].mid(), -1e50, 1e50) * tangents_.scale(f.variables[k]);
    if (!factor_hessian()) return false;
    restoring_ = !tangents_.solve(cholesky_, gradient_, reach_);
    const auto solves = [&](double share) {
        return tangents_.solve(cholesky_, gradient_, 4 * reach_, share);
    };
    if (restoring_ && !solves(0.7) && !solves(0.15)) return false;

    for (int i = 0; i < program_.dimension(); ++i) at_bound_[i] = tangents_.at_bound(i);
    for (int j = 1; j < program_.function_count(); ++j) {
        multipliers_[j] = tangents_.multiplier(j);
        const double needed = 1.5 * std::abs(multipliers_[j]);
        penalties_[j] = std::max(needed, (penalties_[j] + needed) / 2);
    }
    return true;
}

// A short step is taken on trust: near a solution, the merit can refuse the very step that converges.
bool Sqp::search_line(Point& x) {
    const double before = merit(), size = largest_entry(tangents_.step());
    const bool constrained = std::ranges::count(multipliers_, 0.0) + 1 < std::ssize(multipliers_);
    for (double length = 1; length > 1e-3; length /= 3) {
        tangents_.take_step(length, x, trial_);
        if (!measure(trial_)) continue;
        const bool trusted = length == 1 && size < (constrained ? 1e-2 : 1e-7);
        if (!trusted && !(merit() <= before)) continue;
        reach_ = length == 1 ? std::max(reach_, 2 * size) : std::max(2 * length * size, reach_ / 10);
        x = trial_;
        return true;
    }
    return false;
}

bool Sqp::minimize(Point& x, double to_beat) {
    tangents_.clamp(x);
    multipliers_.assign(program_.function_count(), 0.0);
    penalties_ = multipliers_;
    multipliers_[0] = 1;
    at_bound_.assign(x.size(), false);
    reach_ = 1, shift_ = 0, converged_ = false;
    if (!measure(x)) return false;

    int setbacks = 0;
    for (int iteration = 0; iteration < most_iterations && !effort_.exhausted(); ++iteration) {
        evaluator_.differentiate();
        effort_.spend(4 * program_.tape.cost());
        tangents_.place(evaluator_, x, 1);
        const double value = value_, violation = largest_entry(violations_);
        if (!find_step() || (restoring_ && ++setbacks > most_setbacks) || !search_line(x))
            return violation < 1e-6;

        const double size = largest_entry(tangents_.step()), change = std::abs(value_ - value);
        converged_ = !restoring_ && (size < 1e-10 || (size < 1e-6 && change <= 1e-14 * std::abs(value)));
        if (converged_) return true;
        if (size < 1e-3 && value_ - 100 * change > to_beat) return false;
    }
    return !restoring_;
}

}  // namespace interval
