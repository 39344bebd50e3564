#include "lifted/branching.hpp"

namespace interval::lifted {
namespace {

constexpr double integrality = 1e-6;
// A pseudo-cost is trusted after so many observations. Trials end after so many that bring nothing better.
constexpr int reliable = 3, lookahead = 6, trial_iterations = 25;
constexpr double trial_share = 0.4;  // of all work, beyond which trials are only for unknown variables
constexpr double infeasible_gain = 4;
constexpr double narrowest = 1e-9;   // the relative width below which a range is not split
constexpr double least_part = 0.15;  // of a continuous range, that a split leaves on either side

double product_score(double down, double up, double unit) {
    return std::max(down, 1e-6 * unit) * std::max(up, 1e-6 * unit);
}

}  // namespace

Branching::Branching(const Model& model, LinearProgram& program, Propagator& propagator, Pacer& pacer,
                     bool splits_sums)
    : model_(model),
      program_(program),
      propagator_(propagator),
      pacer_(pacer),
      splits_sums_(splits_sums),
      pseudo_costs_(model.columns()),
      is_nonlinear_(model.columns()) {
    for (int j = model.columns() - 1; j >= model.variables(); --j)
        if (model.tape.nodes[j].op != Op::linear || is_nonlinear_[j])
            for (int operand : model.operands(j)) is_nonlinear_[operand] = true;
}

std::vector<int> Branching::fractional(Values x) const {
    std::vector<int> found;
    for (int j : model_.integers)
        if (const double f = x[j] - std::floor(x[j]); integrality < f && f < 1 - integrality)
            found.push_back(j);
    return found;
}

void Branching::learn(const Split& split, int part, double gain) {
    if (split.column < 0 || split.distances[part] == 0) return;
    // Without a cutoff, an infeasible part has no gain to measure, but it is better than the usual one.
    if (gain == infinity)
        return pseudo_costs_[split.column][part].add(
            infeasible_gain * overall_[model_.whole[split.column]][part].value(0) + 1e-3);
    const double rate = std::max(gain, 0.0) / split.distances[part];
    if (!std::isfinite(rate)) return;
    pseudo_costs_[split.column][part].add(rate), overall_[model_.whole[split.column]][part].add(rate);
}

double Branching::expected_gain(int j, int part) const {
    return pseudo_costs_[j][part].value(overall_[model_.whole[j]][part].value(1));
}

bool Branching::can_split(int j) const {
    const Interval x = propagator_.box()[j];
    if (x.mignitude() > (model_.whole[j] ? 1e15 : 1e100)) return false;
    return model_.whole[j] ? x.width() >= 1 : x.width() > narrowest * std::max(x.mignitude(), 1e-3);
}

Split Branching::split_at(int j, double value) const {
    const Interval x = propagator_.box()[j];
    double at = x.clamp(value);
    if (x.is_bounded() && (!model_.whole[j] || at == std::floor(at))) {
        const double margin = least_part * x.hi() - least_part * x.lo();
        at = x.clamp(std::min(std::max(0.6 * at + 0.4 * x.mid(), x.lo() + margin), x.hi() - margin));
    } else if (!x.is_bounded()) {
        const double centre = x.mid(), reach = 10 * (1 + std::abs(centre));
        at = std::clamp(at, centre - 100 * reach, centre + 100 * reach);
        if (at < x.lo() + 1) at = x.lo() + reach;
        if (at > x.hi() - 1) at = x.hi() - reach;
    }
    if (!model_.whole[j]) return {j, {{{x.lo(), at}, {at, x.hi()}}}, {}, value > at};
    // Beyond 2^53 the next whole number is no double, and the parts share an end.
    const double below = std::min(std::floor(at), x.hi() - 1), above = (Interval(below) + 1).lo();
    return {j, {{{x.lo(), below}, {above, x.hi()}}}, {}, value > below + 0.5};
}

Task<Branching::Verdict> Branching::split_integer(std::vector<int> candidates, double cutoff, Split& best) {
    const Values x = program_.point();
    const Ranges& box = propagator_.box();
    const double parent = program_.estimate(), unit = 1e-3 * (1e-3 + std::abs(parent));
    const auto split_of = [&](int j) {
        const double below = std::floor(x[j]), f = x[j] - below;
        return Split{j, {{{box[j].lo(), below}, {below + 1, box[j].hi()}}}, {f, 1 - f}, f > 0.4};
    };
    scores_.resize(model_.columns());
    for (int j : candidates) {
        const double f = x[j] - std::floor(x[j]);
        scores_[j] =
            product_score(f * expected_gain(j, 0), (1 - f) * expected_gain(j, 1), unit) * (1 + f * (1 - f));
        if (std::isnan(scores_[j])) scores_[j] = 0;
    }
    std::ranges::stable_sort(candidates, std::greater(), [&](int j) { return scores_[j]; });
    pacer_.spend(30 * candidates.size());

    const int needed =
        static_cast<double>(trial_work_) < trial_share * static_cast<double>(pacer_.spent()) ? reliable : 1;
    double best_score = -1;
    bool has_begun = false;
    int misses = 0;
    for (int j : candidates) {
        const Split split = split_of(j);
        double score = scores_[j];
        if (candidates.size() > 1 &&
            std::min(pseudo_costs_[j][0].count, pseudo_costs_[j][1].count) < needed) {
            const std::int64_t before = pacer_.spent();
            if (!std::exchange(has_begun, true)) program_.begin_trials();
            double gains[2];
            for (int part : {0, 1}) {
                const std::size_t kept = propagator_.trail().size();
                LinearProgram::Trial trial{infinity, infinity};
                if (propagator_.narrow(j, split.parts[part]) && propagator_.propagate())
                    trial = program_.trial(box, trial_iterations, cutoff);
                propagator_.undo(kept);
                learn(split, part, gains[part] = std::min(trial.estimate, cutoff) - parent);
                if (trial.bound < cutoff) continue;
                trial_work_ += pacer_.spent() - before;
                co_return propagator_.narrow(j, split.parts[1 - part]) ? Verdict::narrowed : Verdict::empty;
            }
            score = product_score(gains[0], gains[1], unit);
            trial_work_ += pacer_.spent() - before;
            co_await pacer_.pause();
        }
        if (score > best_score || best_score < 0)
            best = split, best_score = std::max(0.0, score), misses = 0;
        else if (++misses >= lookahead)
            break;
    }
    co_return Verdict::split;
}

double Branching::relative_width(int j, const Root& root) const {
    const Interval x = propagator_.box()[j];
    if (!can_split(j)) return 0;
    if (!x.is_bounded()) return 10;
    return std::min(1.0, x.width() / (root.box[j].is_bounded() ? root.box[j].width() : 1 + x.magnitude()));
}

// Shares an amount among a column's operands, by their widths.
void Branching::blame(int column, double amount, const Root& root) {
    double widest = 0;
    for (int j : model_.operands(column)) widest = std::max(widest, relative_width(j, root));
    for (int j : model_.operands(column))
        if (widest > 0) scores_[j] += amount * relative_width(j, root) / widest;
}

Split Branching::split_operand(std::span<const Envelopes::Miss> misses, const Root& root) {
    // An error costs about what the model's rows and the objective would pay for the column.
    prices_.assign(model_.columns(), 0), scores_.assign(model_.columns(), 0);
    for (int i = 0; i < program_.rows(); ++i)
        if (const double y = program_.multiplier(i); y != 0 && program_.cut(i))
            for (const auto& [j, a] : program_.row(i).terms) prices_[j] += std::abs(y * a.hi());
    const Values x = program_.point();
    const auto cost = [&](const Envelopes::Miss& m) {
        return m.gap * (prices_[m.column] + program_.reduced_costs()[m.column].mignitude());
    };
    const auto size = [&](const Envelopes::Miss& m) {
        return m.gap / (1e-6 + std::min(root.box[m.column].width(), 1e3 * (1 + std::abs(x[m.column]))));
    };
    double costs = 1e-300, sizes = 1e-300;
    for (const auto& miss : misses) costs += cost(miss), sizes += size(miss);
    for (const auto& miss : misses) blame(miss.column, cost(miss) / costs + 0.1 * size(miss) / sizes, root);

    int best = -1;
    double best_score = 0;
    for (int j = model_.columns() - 1; j >= 0; --j) {
        if (!(scores_[j] > 0)) continue;
        // An operation's range follows from its operands', which are split in its place.
        if (j >= model_.variables() && !(splits_sums_ && model_.tape.nodes[j].op == Op::linear)) {
            blame(j, scores_[j], root);
            continue;
        }
        const double usual = overall_[0][0].value(0) + overall_[0][1].value(0);
        const double own = model_.whole[j] ? usual : expected_gain(j, 0) + expected_gain(j, 1);
        const double score = scores_[j] * (usual > 0 ? std::sqrt(0.1 + own / usual) : 1);
        if (score > best_score) best = j, best_score = score;
    }
    pacer_.spend(4 * model_.columns() + 10 * program_.rows());
    if (best < 0) return {};
    Split split = split_at(best, x[best]);
    if (!model_.whole[best] && costs > 1e-12) split.distances.fill(scores_[best] * costs);
    return split;
}

Split Branching::split_widest(const Root& root, bool only_integers) const {
    const Ranges& box = propagator_.box();
    int best = -1;
    double widest = 0;
    for (int j = 0; j < model_.variables(); ++j) {
        if (!model_.whole[j] && (only_integers || !is_nonlinear_[j])) continue;
        // Among unbounded ranges, those that have been split least come first.
        const double width = relative_width(j, root) +
                             (box[j].is_bounded() || !can_split(j) ? 0 : 1 / (1 + box[j].mignitude()));
        if (width > widest) best = j, widest = width;
    }
    return best < 0 ? Split() : split_at(best, box[best].mid());
}

}  // namespace interval::lifted
