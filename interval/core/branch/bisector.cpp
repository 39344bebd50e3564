#include "branch/bisector.hpp"

#include <stdexcept>
#include <string>

namespace interval {
namespace {

// A range that spans this many times its own scale is split by orders of magnitude.
constexpr double vast = 1e5;

// The distance from a whole number, unless it is negligible.
double fraction(double t) {
    const double distance = std::abs(t - std::round(t));
    return distance > 1e-5 ? distance : 0;
}

double split_point(Interval x) {
    if (-x.lo() > x.hi()) return -split_point(-x);
    const double scale = std::max(x.lo(), 1.0);
    if (!(x.hi() > vast * scale)) return x.mid();
    if (x.lo() < -1) return 0;
    if (x.hi() < infinity) return std::sqrt(scale) * std::sqrt(x.hi());
    return std::min(10 * scale * std::sqrt(scale), largest);
}

}  // namespace

IntervalPair bisect(Interval x, double t, bool integer) {
    if (integer && x.lo() < x.hi() && std::abs(t) < 0x1p52) {
        const double below = std::min(std::floor(t), x.hi() - 1);
        return {{x.lo(), below}, {below + 1, x.hi()}};
    }
    if (x.lo() < t && t < x.hi()) return {{x.lo(), t}, {t, x.hi()}};
    return {x, Interval::empty()};
}

IntervalPair bisect(Interval x, bool integer) { return bisect(x, split_point(x), integer); }

Bisector::Bisector(std::string_view name, Context& context) : context_(context) {
    constexpr std::string_view names[] = {"round-robin",        "largest-first", "smear-max",     "smear-sum",
                                          "smear-sum-relative", "lsmear",        "relaxation-gap"};
    const auto found = std::ranges::find(names, name);
    if (found == std::end(names)) throw std::invalid_argument("unknown bisector: " + std::string(name));
    rule_ = static_cast<Rule>(found - names);
}

// The smear of a variable in a function is its width times the function's steepest slope along it. Returns
// false where slopes say nothing.
bool Bisector::score_smears(const Box& box, Rule rule) {
    const Program& program = context_.program;
    const Evaluator& over_box = context_.expand(box);
    for (int j = 0; j < program.function_count(); ++j) {
        const Function& f = program.functions[j];
        if (j > 0 && over_box.satisfies(f)) continue;
        const auto smear = [&](int k) {
            const double width = widths_[f.variables[k]], slope = over_box.gradient(j)[k].magnitude();
            return width == 0 || slope == 0 ? 0 : width * slope;
        };
        double total = 0, total_width = 0;
        for (int k = 0; k < f.arity(); ++k) total += smear(k), total_width += widths_[f.variables[k]];
        const bool informative = over_box.is_continuous(f) && total < infinity;
        if (total_width == infinity || (!informative && rule < Rule::smear_sum_relative)) return false;
        for (int k = 0; k < f.arity(); ++k) {
            double& score = scores_[f.variables[k]];
            if (rule == Rule::smear_max) score = std::max(score, smear(k));
            if (rule == Rule::smear_sum) score += smear(k);
            if (rule < Rule::smear_sum_relative) continue;
            const double part = informative ? smear(k) : widths_[f.variables[k]];
            if (part > 0) score += part / (informative ? total : total_width);
        }
    }
    return true;
}

// LSmear (Araya, Neveu): the smear in the Lagrangian, with the multipliers of the linear relaxation.
bool Bisector::score_lagrangian(const Box& box) {
    const Program& program = context_.program;
    if (context_.multipliers.empty()) return false;
    const Evaluator& over_box = context_.expand(box);
    slopes_.assign(program.dimension(), 0);
    for (int j = 0; j < program.function_count(); ++j) {
        const Function& f = program.functions[j];
        if (context_.multipliers[j] == 0) continue;
        if (!over_box.is_continuous(f)) return false;
        for (int k = 0; k < f.arity(); ++k)
            slopes_[f.variables[k]] += context_.multipliers[j] * over_box.gradient(j)[k];
    }
    for (int i = 0; i < program.dimension(); ++i)
        scores_[i] = widths_[i] == 0 ? 0 : widths_[i] * slopes_[i].magnitude();
    if (std::ranges::all_of(scores_, [](double score) { return score < infinity; }) && best(scores_) >= 0)
        return true;
    std::ranges::fill(scores_, 0.0);
    return false;
}

// How much of each function's first-order error, the width of a slope times that of its variable, is due to
// each variable.
void Bisector::score_curvatures(const Box& box) {
    const Program& program = context_.program;
    const Evaluator& over_box = context_.expand(box);
    for (int j = 0; j < program.function_count(); ++j) {
        const Function& f = program.functions[j];
        if (f.linear || (j > 0 && over_box.satisfies(f))) continue;
        const auto error = [&](int k) {
            return std::min(widths_[f.variables[k]], 1e100) *
                   std::min(over_box.gradient(j)[k].width(), 1e100);
        };
        double total = 0;
        for (int k = 0; k < f.arity(); ++k) total += error(k);
        for (int k = 0; k < f.arity() && total > 0; ++k) scores_[f.variables[k]] += error(k) / total;
    }
}

bool Bisector::score_fractions(const Box& box) {
    for (std::size_t i = 0; i < context_.relaxed_point.size(); ++i)
        if (context_.program.variables[i].integer && widths_[i] > 0)
            scores_[i] = fraction(box.x[i].clamp(context_.relaxed_point[i]));
    return best(scores_) >= 0;
}

// Shares the weight out among the variables by their scores, which are then 0 again.
void Bisector::vote(double weight) {
    double total = 0;
    for (std::size_t i = 0; i < scores_.size(); ++i) total += scores_[i] = widths_[i] > 0 ? scores_[i] : 0;
    for (std::size_t i = 0; i < scores_.size() && total > 0 && total < infinity; ++i)
        votes_[i] += weight * (scores_[i] / total);
    std::ranges::fill(scores_, 0.0);
}

// Each measure alone neglects some variable on some problems, for ever. So they vote.
bool Bisector::score_gaps(const Box& box) {
    votes_.assign(scores_.size(), 0.0);
    if (!context_.multipliers.empty()) violations_.assign(box, scores_), vote(2);
    score_smears(box, Rule::smear_sum_relative), vote(1);
    score_curvatures(box), vote(1);
    score_fractions(box), vote(4);
    scores_ = votes_;
    return true;
}

bool Bisector::score(const Box& box, int stalls) {
    scores_.assign(box.x.size(), 0.0);
    switch (rule_) {
        case Rule::round_robin:
        case Rule::largest_first:
            return false;
        case Rule::lagrangian_smear:
            return score_lagrangian(box) || score_smears(box, Rule::smear_sum_relative);
        case Rule::relaxation_gap:
            if (context_.only_integers_matter && score_fractions(box)) return true;
            // Where the bound has stopped rising, every other split goes by absolute sizes.
            return stalls % 2 ? score_smears(box, Rule::smear_sum) : score_gaps(box);
        default:
            return score_smears(box, rule_);
    }
}

// Towards the relaxed point, which the envelopes of both parts then fit closely.
double Bisector::place(const Box& box, int variable) const {
    const Interval x = box.x[variable];
    const double usual = split_point(x);
    if (rule_ != Rule::relaxation_gap || usual != x.mid() || !(x.magnitude() < 0x1p52)) return usual;
    if (context_.relaxed_point.empty()) return usual;
    const double relaxed = x.clamp(context_.relaxed_point[variable]);
    if (context_.program.variables[variable].integer) return fraction(relaxed) > 0 ? relaxed : usual;
    const double t = (usual + relaxed) / 2;
    return x.lo() < t && t < x.hi() ? t : usual;
}

int Bisector::best(std::span<const double> scores) const {
    const auto top = std::ranges::max_element(scores);
    return top != scores.end() && *top > 0 ? static_cast<int>(top - scores.begin()) : -1;
}

int Bisector::choose(const Box& box, int last, int stalls, double least_width) {
    const int n = context_.program.dimension();
    widths_.resize(n);
    for (int i = 0; i < n; ++i) {
        const auto& [domain, integer] = context_.program.variables[i];
        const bool wide = box.x[i].width() > least_width || integer;
        const bool splits = wide && !domain.inner.is_empty() && !bisect(box.x[i], integer).second.is_empty();
        widths_[i] = splits ? box.x[i].width() : 0;
    }
    // Unbounded variables take turns, as their widths cannot be compared.
    for (int k = 1; k <= n; ++k) {
        const int i = (last + k) % n;
        if (widths_[i] == infinity || (rule_ == Rule::round_robin && widths_[i] > 0)) return i;
    }
    return score(box, stalls) && best(scores_) >= 0 ? best(scores_) : best(widths_);
}

}  // namespace interval
