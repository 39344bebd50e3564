#include "lifted/root_node.hpp"

#include "lifted/presolve.hpp"
#include "lifted/tightening.hpp"

namespace interval::lifted {
namespace {

// Budgets of work, for each visit to the root. Ten million units take a few hundredths of a second.
constexpr std::int64_t probing_budget = 30'000'000, bounding_budget = 20'000'000;
constexpr std::int64_t tightening_budget = 60'000'000, separation_budget = 2'000'000,
                       cutting_budget = 120'000'000;
constexpr int most_rounds = 60, most_stalls = 4, most_tightenings = 4;
constexpr double least_root_gain =
    2e-3;                            // a round stalls if it adds less than this share of all rounds' gain
constexpr double brisk_gain = 0.05;  // a round that closes this share of the gap is worth any budget

// Optimizing over the columns takes the objective as a row and all first planes, and leaves the program as it
// was.
class Detour {
public:
    Detour(const Root& root, Relaxation& r) : root_(root), r_(r), start_(r.program.warm_start()) {
        r.envelopes.add_first_planes(r.box(), r.program, true);
        const auto& [terms, constant] = r.model.objective;
        if (const double highest = r.cutoff.highest(); highest < infinity)
            r.program.add(std::make_shared<Cut>(Cut{{terms, Interval::at_most(highest) - constant}}));
    }
    void end() { r_.program.load(root_, start_), r_.program.set_objective(r_.model.objective); }

private:
    const Root& root_;
    Relaxation& r_;
    WarmStart start_;
};

void reload(Root& root, Relaxation& r, const WarmStart& start) {
    root.box = r.box(), ++root.version;
    for (Row& row : root.rows)
        drop_slight_terms(row, root.box, 0), tighten_coefficients(r.model, root.box, row);
    r.program.load(root, start);
}

Task<bool> bound_columns(Root& root, Relaxation& r) {
    const auto unbounded = [&] {
        return r.model.columns() - std::ranges::count_if(r.box(), &Interval::is_bounded);
    };
    // Each new bound may give an operation its planes, and so another column its bound.
    for (auto before = unbounded(); before > 0; before = unbounded()) {
        Detour detour(root, r);
        const bool left =
            co_await bound_unbounded_columns(r.model, r.program, r.propagator, r.pacer, bounding_budget);
        detour.end();
        if (!left) co_return false;
        if (unbounded() == before) break;
        r.envelopes.add_first_planes(r.box(), r.program, false);
        if (2 * unbounded() > before) break;
    }
    co_return true;
}

Task<bool> cut_in_rounds(Root& root, Relaxation& r) {
    const std::int64_t end = r.pacer.spent() + cutting_budget;
    double first = -infinity, last = -infinity;
    bool tangents_suffice = !r.model.operations.empty();
    for (int round = 0, stalls = 0;; ++round) {
        const bool left = co_await r.solve();
        if (!left || !r.program.is_solved()) co_return left;
        if (r.add_incumbent_cuts() > 0) continue;
        const double value = r.program.estimate(), gain = value - std::exchange(last, value);
        // The other cuts are costly, and wait until the envelopes' own planes bring little.
        const bool is_brisk = gain > brisk_gain * std::min(r.cutoff.level - value, 0.2 * std::abs(value));
        if (tangents_suffice || round == 0) first = value;
        tangents_suffice &= is_brisk || round < 2;
        stalls =
            gain > std::max(least_root_gain * (value - first), 1e-8 * (1 + std::abs(value))) ? 0 : stalls + 1;
        if (round >= most_rounds || stalls == most_stalls || (!is_brisk && r.pacer.spent() > end))
            co_return true;

        // Rounding needs the basis as it is, so the rows change only afterwards.
        const int general = tangents_suffice ? 0 : r.add_general_cuts(root, separation_budget, true);
        if (general + r.add_envelope_cuts(root) == 0 && !std::exchange(tangents_suffice, false))
            co_return true;
        r.program.retire_slack_rows(2);
    }
}

// The operands whose ranges limit an envelope, those of the operations that the solution misses first.
std::vector<int> columns_to_tighten(const Root& root, Relaxation& r) {
    std::vector<int> columns;
    std::vector<char> listed(r.model.columns());
    const auto list = [&](int operation) {
        if (r.envelopes.is_convex(operation, r.box())) return;
        for (int j : r.model.operands(operation))
            if (!r.model.is_binary(j, r.box()) && !std::exchange(listed[j], true)) columns.push_back(j);
    };
    r.envelopes.separate(r.program.point(), root, r.box());
    for (const auto& miss : r.envelopes.misses()) list(miss.column);
    if (!r.envelopes.misses().empty()) std::ranges::for_each(r.model.operations, list);
    return columns;
}

double mean_share_left(std::span<const int> columns, const Ranges& before, const Ranges& after) {
    double sum = 0;
    for (int j : columns)
        sum += after[j].width() < before[j].width() ? after[j].width() / before[j].width() : 1;
    return sum / static_cast<double>(columns.size());
}

}  // namespace

Root first_root(const Model& model) {
    return {model.domain, model.rows, std::vector<std::vector<Implication>>(model.columns()), {}};
}

bool propagate_root(const Root& root, Relaxation& r) {
    r.propagator.start(root.box), r.propagator.wake_all();
    return !r.model.is_infeasible && r.propagate();
}

Task<bool> find_finite_bounds(Root& root, Relaxation& r) {
    reload(root, r, root.start);
    co_return co_await bound_columns(root, r);
}

Task<bool> strengthen(Root& root, Relaxation& r) {
    if (!propagate_root(root, r)) co_return false;
    bool left = co_await probe(r.model, r.propagator, r.pacer, probing_budget, root.implications);
    if (!left) co_return false;
    reload(root, r, root.start);
    if (root.start.basis.empty()) r.envelopes.add_first_planes(r.box(), r.program, false);
    r.add_incumbent_cuts();
    left = co_await r.solve();
    if (left) left = co_await bound_columns(root, r);
    if (left) left = co_await cut_in_rounds(root, r);

    const std::int64_t end = r.pacer.spent() + tightening_budget;
    for (int pass = 0; left && pass < most_tightenings && r.pacer.spent() < end; ++pass) {
        const std::vector<int> columns = columns_to_tighten(root, r);
        if (columns.empty()) break;
        const Ranges before = r.box();
        Detour detour(root, r);
        left = co_await tighten_by_optimization(columns, r.program, r.propagator, r.pacer,
                                                end - r.pacer.spent());
        detour.end();
        if (!left) break;
        reload(root, r, r.program.warm_start());
        const double share = mean_share_left(columns, before, r.box());
        if (share < 0.995)
            left = co_await cut_in_rounds(root, r);
        else
            left = co_await r.solve();
        if (share > 0.9) break;
    }
    if (!left) co_return false;
    r.program.retire_slack_rows(0);
    root.box = r.box(), root.start = r.program.warm_start();
    co_return true;
}

}  // namespace interval::lifted
