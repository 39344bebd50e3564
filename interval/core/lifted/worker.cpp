#include "lifted/worker.hpp"

namespace interval::lifted {
namespace {

// Rounds of cuts at a node, while an integer is fractional and once none is.
constexpr int fractional_rounds = 2, whole_rounds = 60;
// Rounds go on while each closes this share of the node's gap, or while splitting could not help.
constexpr double least_gain = 0.05;
constexpr double nearly_feasible = 1e-6;
constexpr int most_narrowings = 20;  // by strong branching, at one node
constexpr int cut_patience = 1;
// Cuts among products are sought at every so many depths, with at most this part of all work.
constexpr int general_cut_period = 2, general_cut_part = 10;
constexpr std::int64_t node_separation_budget = 200'000;

}  // namespace

std::size_t Parent::bytes() const {
    constexpr std::size_t per_cut = sizeof(SharedCut) + 48;  // most cuts are shared among many nodes
    return sizeof(Parent) + narrowed.capacity() * sizeof(narrowed[0]) + start.basis.capacity() +
           start.rows.capacity() * sizeof(int) + start.cuts.capacity() * per_cut;
}

bool OpenNode::restrict(std::span<Interval> box) const {
    const auto narrow = [&](int j, Interval range) {
        return j >= std::ssize(box) || !(box[j] &= range).is_empty();
    };
    for (const auto& [j, range] : parent->narrowed)
        if (!narrow(j, range)) return false;
    return parent->split.column < 0 || narrow(parent->split.column, parent->split.parts[part]);
}

const std::shared_ptr<const Parent>& OpenNode::first_sum_split(const Model& model) const {
    const bool is_first = !parent->first_sum_split && parent->split.column >= model.variables();
    return is_first ? parent : parent->first_sum_split;
}

Worker::Worker(const Model& model, const Cutoff& cutoff, Suggestions suggestions, bool splits_sums)
    : relaxation(model, cutoff),
      branching_(model, relaxation.program, relaxation.propagator, relaxation.pacer, splits_sums),
      suggestions_(std::move(suggestions)) {}

bool Worker::enter(const OpenNode& node) {
    Relaxation& r = relaxation;
    const Parent& parent = *node.parent;
    Ranges box = root_->box;
    for (const auto& [j, range] : parent.narrowed)
        if ((box[j] &= r.model.whole[j] ? whole_part(range) : range).is_empty()) return false;
    r.propagator.start(box);
    r.pacer.spend(200 + 2 * box.size());
    if (parent.root_version != root_->version) r.propagator.wake_all();
    if (parent.split.column >= 0 && !r.propagator.narrow(parent.split.column, parent.split.parts[node.part]))
        return false;
    if (!r.propagate()) return false;
    if (std::exchange(last_parent_, nullptr) != node.parent)
        r.program.load(*root_, parent.start.basis.empty() ? root_->start : parent.start);
    return true;
}

bool Worker::meets_operations() const {
    return std::ranges::all_of(relaxation.envelopes.misses(), [&](const Envelopes::Miss& miss) {
        return miss.error < nearly_feasible * (1 + std::abs(relaxation.program.point()[miss.column]));
    });
}

// With the integers fixed, propagation puts what they switch off at exactly its bound.
std::vector<double> Worker::inner_point() {
    Relaxation& r = relaxation;
    const Values x = r.program.point();
    const std::size_t kept = r.propagator.trail().size();
    const auto fix = [&](int j) { return r.propagator.narrow(j, std::round(x[j])); };
    const bool fits = std::ranges::all_of(r.model.integers, fix) && r.propagator.propagate();
    std::vector<double> inner = fits ? r.program.inner_point(r.box()) : std::vector(x.begin(), x.end());
    r.propagator.undo(kept);
    return inner;
}

int Worker::add_cuts(const OpenNode& node, int round) {
    Relaxation& r = relaxation;
    const bool is_due = round == 0 && node.depth % general_cut_period == 0 && node.depth > 0 &&
                        general_cut_work_ < r.pacer.spent() / general_cut_part;
    const std::int64_t before = r.pacer.spent();
    const int general = is_due ? r.add_general_cuts(*root_, node_separation_budget, false) : 0;
    general_cut_work_ += r.pacer.spent() - before;
    return general + r.add_pooled_cuts(*root_) + r.add_envelope_cuts(*root_);
}

// If it returns true and the program is solved, the envelopes' misses are those of its solution.
Task<bool> Worker::bound(const OpenNode& node) {
    Relaxation& r = relaxation;
    double last = -infinity;
    for (int round = 0;; ++round) {
        const bool left = co_await r.solve();
        const double value = std::min(left ? r.program.estimate() : r.bound, r.cutoff.limit());
        const bool is_whole = left && branching_.fractional(r.program.point()).empty();
        const double gap = std::min(r.cutoff.limit() - value, 0.1 * (1 + std::abs(value)));
        const bool gains = value - last > least_gain * gap;
        bool goes_on = left && r.program.is_solved() && round < (is_whole ? whole_rounds : fractional_rounds);

        if (goes_on && r.model.integers.empty() && node.depth == 0 && r.add_incumbent_cuts() > 0) continue;
        if (goes_on && !is_whole && gains)
            goes_on = add_cuts(node, round) > 0;
        else if (left && is_whole) {
            std::vector<Cut> cuts = r.envelopes.separate(r.program.point(), *root_, r.box());
            double errors = 0, gaps = 0;
            for (const auto& miss : r.envelopes.misses()) errors += miss.error, gaps += miss.gap;
            const bool splitting_helps = gaps > 0.05 * errors;
            const bool has_converged = meets_operations() && value - last < 1e-9 * (1 + std::abs(value));
            goes_on &= !cuts.empty() && (gains || !splitting_helps) && !has_converged;
            if (goes_on) r.add(std::move(cuts));
            if (goes_on && splitting_helps) r.add_pooled_cuts(*root_);
        } else
            goes_on = false;

        if (!goes_on) {
            if (!std::exchange(has_learnt_, true))
                branching_.learn(node.parent->split, node.part, value - node.parent->estimate);
            co_return left;
        }
        if (round % 4 == 3) r.program.retire_slack_rows(cut_patience);
        last = value;
    }
}

Worker::Result Worker::divide(const OpenNode& node, const Split& split) {
    Relaxation& r = relaxation;
    const double bound = r.cutoff.rounded(r.bound);
    if (split.column < 0) return {{}, bound};
    auto parent = std::make_shared<Parent>();
    for (int j = 0; j < r.model.columns(); ++j)
        if (r.box()[j] != root_->box[j]) parent->narrowed.emplace_back(j, r.box()[j]);
    parent->narrowed.shrink_to_fit();
    parent->root_version = root_->version, parent->split = split, parent->estimate = r.program.estimate();
    parent->first_sum_split = node.first_sum_split(r.model);
    r.program.retire_slack_rows(cut_patience);
    parent->start = r.program.warm_start();
    last_parent_ = parent;
    return {{{bound, parent, split.first, node.depth + 1}, {bound, parent, 1 - split.first, node.depth + 1}}};
}

Task<Worker::Result> Worker::process(OpenNode node, std::shared_ptr<const Root> root) {
    Relaxation& r = relaxation;
    if (root != root_) root_ = std::move(root), forget_program();
    r.bound = node.bound, has_learnt_ = false;
    if (!enter(node)) {
        branching_.learn(node.parent->split, node.part, r.cutoff.limit() - node.parent->estimate);
        co_return Result();
    }

    for (int narrowings = 0;; ++narrowings) {
        const bool left = co_await bound(node);
        if (!left) co_return Result();
        if (!r.program.is_solved()) co_return divide(node, branching_.split_widest(*root_, false));

        const Values x = r.program.point();
        std::vector<int> candidates = branching_.fractional(x);
        if (candidates.empty()) break;
        // Reduced costs and propagation may have cut the solution off since.
        std::erase_if(candidates, [&](int j) { return !r.box()[j].contains(x[j]); });
        if (candidates.empty()) continue;
        if (narrowings >= most_narrowings) candidates.erase(candidates.begin() + 1, candidates.end());
        Split split;
        const auto verdict =
            co_await branching_.split_integer(std::move(candidates), r.cutoff.limit(), split);
        if (verdict == Branching::Verdict::split) co_return divide(node, split);
        if (verdict == Branching::Verdict::empty || !r.propagate()) co_return Result();
    }

    if (const bool is_feasible = meets_operations(); suggestions_.are_wanted(is_feasible)) {
        suggestions_.add(is_feasible ? Values(inner_point()) : r.program.point(), is_feasible);
        r.pacer.pause_soon();
        co_await r.pacer.pause();
        if (r.cutoff.excludes(r.bound)) co_return Result();
    }
    Split split = branching_.split_operand(r.envelopes.misses(), *root_);
    if (split.column < 0) split = branching_.split_widest(*root_, r.bound > -infinity && meets_operations());
    co_return divide(node, split);
}

}  // namespace interval::lifted
