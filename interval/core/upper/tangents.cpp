#include "upper/tangents.hpp"

#include "upper/fixing.hpp"

namespace interval {
namespace {

// Rounding may have widened the only value of a variable. A number of few digits in so thin a range is it.
Interval without_rounding(Interval range) {
    if (!range.is_bounded() || range.width() > 1e-14 * range.magnitude()) return range;
    int exponent;
    const double digits = std::round(std::ldexp(std::frexp(range.mid(), &exponent), 24));
    const double plain = std::ldexp(digits, exponent - 24);
    return range.contains(plain) ? plain : range;
}

}  // namespace

void clamp_to_domain(const Program& program, Point& x) {
    for (int i = 0; i < program.dimension(); ++i) {
        const auto& [domain, integer] = program.variables[i];
        const double finite = std::isnan(x[i]) ? 0 : std::clamp(x[i], -largest, largest);
        x[i] = domain.inner.is_empty() ? domain.outer.mid()
                                       : domain.inner.clamp(integer ? std::round(finite) : finite);
    }
}

// With y <= 4, the constraint y >= 4 has no inside to aim at. Once y is fixed at 4, no step has to.
const std::vector<Interval>& Tangents::domains() {
    if (!domains_.empty()) return domains_;
    Box implied;
    for (const Variable& each : program_.variables)
        domains_.push_back(each.domain.inner), implied.x.push_back(each.domain.outer);
    if (program_.function_count() > 1 && Fixing(program_).propagate(implied))
        for (int i = 0; i < program_.dimension(); ++i)
            if (const Interval x = without_rounding(implied.x[i]);
                x.is_point() && domains_[i].contains(x.lo()))
                domains_[i] = x;
    return domains_;
}

void Tangents::clamp(Point& x) {
    clamp_to_domain(program_, x);
    for (int i = 0; i < program_.dimension(); ++i)
        if (domains()[i].is_point()) x[i] = domains()[i].lo();
}

void Tangents::place(const Evaluator& at, const Point& x, double caution) {
    const int n = program_.dimension();
    scale_.clear(), limits_.clear(), lengths_.clear();
    for (int i = 0; i < n; ++i) {
        const Interval domain = domains()[i];
        const bool fixed = program_.variables[i].integer || !(domain.width() > 0);
        const double scale = fixed ? 0 : std::min(std::max(std::abs(x[i]), 1.0), domain.width());
        scale_.push_back(scale);
        limits_.push_back(
            {fixed ? -1 : (domain.lo() - x[i]) / scale, fixed ? 1 : (domain.hi() - x[i]) / scale, 0});
    }
    rows_.reset(program_.function_count() - 1, n);
    for (int j = 1; j < program_.function_count(); ++j) {
        const Function& g = program_.functions[j];
        const auto row = rows_[j - 1];
        double noise = at.value(g).width();
        for (int k = 0; k < g.arity(); ++k) {
            const int i = g.variables[k];
            const double slope = std::clamp(at.gradient(j)[k].mid(), -1e50, 1e50);
            row[i] = slope * scale_[i];
            if (scale_[i] > 0) noise += 0x1p-53 * std::abs(slope * x[i]);
        }
        const double length = std::sqrt(dot(row, row));
        const Interval range = g.range.inner;
        const double margin = std::min(caution * noise + 1e-30 * caution * caution, range.width() / 2);
        const double value = at.value(g).mid();
        const bool usable = length > 1e-150 && length < 1e150 && std::isfinite(noise);
        lengths_.push_back(usable ? length : infinity);
        for (double& entry : row) entry = usable ? entry / length : 0;
        if (usable)
            limits_.push_back({(range.lo() - value + margin) / length, (range.hi() - value - margin) / length,
                               std::max(margin, noise) / length / 4});
        else
            limits_.push_back({-infinity, infinity, 0});
    }
    effort_.spend(rows_.rows() * (n + 20) / 2);
}

bool Tangents::solve(const Matrix& cholesky, std::span<const double> g, double reach, double share) {
    asked_ = limits_;
    for (int k = 0; k < std::ssize(asked_); ++k) {
        auto& [lower, upper, tolerance] = asked_[k];
        if (k < program_.dimension()) lower = std::max(lower, -reach), upper = std::min(upper, reach);
        if (lower > 0) lower *= share;
        if (upper < 0) upper *= share;
    }
    return solver_.solve(cholesky, g, rows_, asked_);
}

bool Tangents::solve_shortest() {
    const int n = program_.dimension();
    if (zeros_.empty()) {
        zeros_.assign(n, 0.0);
        identity_.reset(n, n);
        for (int i = 0; i < n; ++i) identity_[i][i] = 1;
    }
    return solve(identity_, zeros_, infinity);
}

bool Tangents::at_bound(int i) const {
    const double multiplier = solver_.multipliers()[i];
    return multiplier > 0 ? asked_[i].upper == limits_[i].upper
                          : multiplier < 0 && asked_[i].lower == limits_[i].lower;
}

void Tangents::take_step(double length, const Point& from, Point& to) {
    to.resize(from.size());
    for (int i = 0; i < program_.dimension(); ++i) {
        const Interval domain = domains()[i];
        if (length == 1 && scale_[i] > 0 && at_bound(i))
            to[i] = solver_.multipliers()[i] > 0 ? domain.hi() : domain.lo();
        else
            to[i] = from[i] + length * scale_[i] * step()[i];
    }
    clamp(to);
}

double Tangents::multiplier(int function) const {
    return solver_.multipliers()[program_.dimension() + function - 1] / lengths_[function - 1];
}

}  // namespace interval
