#include "lifted/branch_and_cut.hpp"

#include <thread>
#include <unordered_map>

#include "arithmetic/rounding.hpp"
#include "lifted/root_node.hpp"

namespace interval::lifted {
namespace {

// A dive goes on while its bound is within this share of the gap above the best one. Every so many picks, a
// dive goes to the bottom, for the sake of points.
constexpr double diving_share = 0.3;
constexpr int full_dive_period = 40, deepest_dive = 400;
constexpr double diving_memory_share = 0.8;
// The shares of all work that the caller may spend on suggestions that are feasible, and on the others.
constexpr double feasible_share = 0.5, infeasible_share = 0.1;
constexpr double free_charge = 3e7;  // on top of that, so that a short search loses no feasible point
constexpr std::size_t kept_points = 4;
constexpr std::size_t nodes_per_thread = 4;

bool is_worse(const OpenNode& a, const OpenNode& b) {
    return a.bound != b.bound ? a.bound > b.bound : a.depth < b.depth;
}

std::size_t bytes_of(const OpenNode& node) { return sizeof(OpenNode) + node.parent->bytes(); }

}  // namespace

// A worker, and the node that it holds. It keeps both between slices.
struct BranchAndCut::Hand {
    Hand(const Model& model, const Cutoff& cutoff, Suggestions suggestions, bool splits_sums)
        : worker(model, cutoff, std::move(suggestions), splits_sums) {}

    Worker worker;
    std::optional<OpenNode> node;
    std::optional<Task<Worker::Result>> task;
    bool is_at_root = false, dives_fully = false;
    int dive_length = 0;
};

BranchAndCut::BranchAndCut(const Program& program, Settings settings, bool splits_sums)
    : model_(program),
      settings_(std::move(settings)),
      splits_sums_(splits_sums),
      root_(std::make_shared<Root>(first_root(model_))) {
    cutoff_.is_whole = settings_.whole_objective;
    add({}, -infinity);
}

BranchAndCut::~BranchAndCut() = default;

// The root holds for the whole domain, and so it stays, as do the pseudo-costs.
void BranchAndCut::clear(double floor) {
    for (const auto& hand : hands_) {
        hand->task.reset(), hand->node.reset(), hand->is_at_root = false;
        hand->worker.relaxation.pacer.abandon(), hand->worker.forget_program();
        hand->worker.relaxation.program.set_objective(model_.objective);
    }
    queue_.clear(), bytes_ = 0, floor_ = floor, reached_ = -infinity, at_root_ = false, given_up_at_ = -1;
}

void BranchAndCut::add(std::span<const Interval> box, double bound) {
    auto parent = std::make_shared<Parent>();
    for (int j = 0; j < std::ssize(box); ++j)
        if (!box[j].contains(model_.domain[j])) parent->narrowed.emplace_back(j, box[j]);
    push({bound, std::move(parent)});
}

void BranchAndCut::push(OpenNode node) {
    bytes_ += bytes_of(node);
    queue_.push_back(std::move(node)), std::ranges::push_heap(queue_, is_worse);
    peak_nodes_ = std::max(peak_nodes_, queue_.size());
}

OpenNode BranchAndCut::pop() {
    std::ranges::pop_heap(queue_, is_worse);
    OpenNode node = std::move(queue_.back());
    queue_.pop_back(), bytes_ -= bytes_of(node);
    return node;
}

void BranchAndCut::tighten(Point x, double value) {
    if (!(settings_.closing_bound(value) < cutoff())) return;
    reached_ = lower_bound();
    cutoff_.incumbent = std::move(x), cutoff_.level = settings_.closing_bound(value);
    cutoff_.precision = (value - cutoff()) / std::max(1.0, std::abs(value));
    std::erase_if(queue_, [&](const OpenNode& node) {
        return cutoff_.excludes(node.bound) && (bytes_ -= bytes_of(node), true);
    });
    std::ranges::make_heap(queue_, is_worse);
}

std::size_t BranchAndCut::open_nodes() const {
    return queue_.size() +
           std::ranges::count_if(hands_, [](const auto& hand) { return hand->node.has_value(); });
}

// Whatever was discarded lies above the cutoff of its time, and so above today's. A better point takes back
// nothing that was proven before it: if it lies below that, the caller must see the contradiction.
double BranchAndCut::lower_bound() const {
    double least = std::min(floor_, queue_.empty() ? infinity : queue_.front().bound);
    for (const auto& hand : hands_)
        if (hand->node) least = std::min(least, hand->node->bound);
    return std::max({std::min(least, cutoff()), proven_, reached_});
}

void BranchAndCut::for_each_box(const std::function<void(std::span<const Interval>, double)>& visit,
                                std::size_t count) const {
    Ranges box;
    const auto show = [&](const OpenNode& node) {
        if (count == 0 || proven_ >= cutoff()) return;
        box.assign(root_->box.begin(), root_->box.begin() + model_.variables());
        if (node.restrict(box)) visit(box, std::max(node.bound, proven_)), --count;
    };
    std::vector<OpenNode> merged;
    std::unordered_map<const Parent*, std::size_t> place;
    const auto take = [&](const OpenNode& node) {
        const auto& origin = node.first_sum_split(model_);
        if (!origin) return show(node);
        const std::size_t k = place.try_emplace(origin.get(), merged.size()).first->second;
        if (k == merged.size()) merged.push_back({node.bound, origin});
        merged[k].bound = std::min(merged[k].bound, node.bound);
    };
    for (const auto& hand : hands_)
        if (hand->node) take(*hand->node);
    for (auto node = queue_.begin(); node != queue_.end() && count > 0; ++node) take(*node);
    std::ranges::for_each(merged, show);
}

void BranchAndCut::note_relaxed_point(Values x) {
    if (relaxed_points_.size() == kept_points) relaxed_points_.pop_back();
    relaxed_points_.emplace(relaxed_points_.begin(), x.begin(), x.begin() + model_.variables());
}

Suggestions BranchAndCut::take_in_suggestions() {
    const auto are_wanted = [this](bool is_feasible) {
        const std::scoped_lock lock(mutex_);
        const double share = is_feasible ? feasible_share : infeasible_share;
        return static_cast<double>(charged_) <=
               free_charge * is_feasible + share * static_cast<double>(work());
    };
    return {are_wanted, [this](Values x, bool is_feasible) {
                const std::scoped_lock lock(mutex_);
                note_relaxed_point(x);
                suggestions_.push_back({relaxed_points_.front(), is_feasible});
            }};
}

// A much better cutoff tightens the root much further. The tree gets at least as much work as the root did.
bool BranchAndCut::is_root_due() const {
    if (root_visits_ == 0) return true;
    const bool is_better =
        root_cutoff_ == infinity ? cutoff() < infinity : cutoff() - proven_ < 0.6 * (root_cutoff_ - proven_);
    return is_better && 2 * (work_ - root_ended_) >= (root_visits_ - 1) * (root_ended_ - root_began_);
}

Task<Worker::Result> BranchAndCut::visit_root(Worker& worker) {
    Relaxation& r = worker.relaxation;
    const auto root = std::make_shared<Root>(*root_);
    worker.forget_program(), r.bound = proven_;
    const bool left = co_await strengthen(*root, r);
    const std::scoped_lock lock(mutex_);
    if (left) root_ = root, note_relaxed_point(r.program.point());
    if (!left) r.bound = infinity;
    co_return Worker::Result();
}

bool BranchAndCut::must_pause() const {
    return failure_ || is_out_of_memory() || !suggestions_.empty() || nodes_ >= last_node_ ||
           work_ >= last_work_ || proven_ >= cutoff() || (work_ > first_work_ && Clock::now() >= deadline_);
}

// Gives a hand its next task, if there is one.
bool BranchAndCut::assign(Hand& hand) {
    const auto busy = std::ranges::count_if(hands_, [](const auto& each) { return each->task.has_value(); });
    if (is_exhausted() || (at_root_ && root_visits_ == 0) || nodes_ + busy >= last_node_) return false;
    if (!at_root_ && is_root_due()) {
        at_root_ = hand.is_at_root = true, root_began_ = work_, root_cutoff_ = cutoff();
        hand.worker.relaxation.bound = proven_;
        hand.task.emplace(visit_root(hand.worker));
        return true;
    }
    if (!hand.node) {
        if (queue_.empty()) return false;
        hand.node = pop(), hand.dive_length = 0;
        hand.dives_fully = picks_++ % (cutoff() < infinity ? full_dive_period : full_dive_period / 8) == 0;
    }
    hand.task.emplace(hand.worker.process(*hand.node, root_));
    return true;
}

bool BranchAndCut::should_dive(const Hand& hand, const OpenNode& child) const {
    if (queue_.empty() || child.bound <= queue_.front().bound) return hand.dive_length < deepest_dive;
    if (static_cast<double>(bytes_) > diving_memory_share * static_cast<double>(settings_.memory_limit))
        return true;
    const double best = queue_.front().bound;
    const bool is_whole = model_.whole[child.parent->split.column];
    if (hand.dives_fully && is_whole) return hand.dive_length < deepest_dive;
    const double gap = std::min(cutoff() - best, 0.1 * (1 + std::abs(best)));
    return is_whole && child.bound - best < diving_share * gap;
}

void BranchAndCut::collect(Hand& hand, Worker::Result result) {
    ++nodes_;
    hand.task.reset();
    if (std::exchange(hand.is_at_root, false)) {
        at_root_ = false, ++root_visits_, root_ended_ = work_;
        return;
    }
    hand.node.reset();
    if (floor_ >= cutoff() && result.floor < cutoff()) given_up_at_ = nodes_;
    floor_ = std::min(floor_, result.floor);
    if (result.children.empty()) return;
    sum_splits_ += result.children[0].parent->split.column >= model_.variables();
    if (should_dive(hand, result.children[0]))
        hand.node = std::move(result.children[0]), ++hand.dive_length;
    else
        push(std::move(result.children[0]));
    push(std::move(result.children[1]));
}

void BranchAndCut::run(Hand& hand) {
    const RoundUpward guard;
    Relaxation& r = hand.worker.relaxation;
    std::unique_lock lock(mutex_);
    while (!must_pause()) {
        const double held = hand.node ? hand.node->bound : lower_bound();
        try {
            if (!hand.task && !assign(hand)) {
                if (running_ == 0) break;
                news_.wait(lock);
                continue;
            }
            const std::int64_t before = r.pacer.spent();
            ++running_, lock.unlock();
            const bool has_ended = r.pacer.resume(*hand.task);
            lock.lock(), --running_;
            work_ += 1 + r.pacer.spent() - before;
            if (hand.is_at_root) proven_ = std::max(proven_, std::min(cutoff_.rounded(r.bound), cutoff()));
            if (has_ended) collect(hand, hand.task->await_resume());
        } catch (const std::bad_alloc&) {
            floor_ = std::min(floor_, held), out_of_memory_ = true;
        } catch (...) {
            floor_ = std::min(floor_, held), failure_ = std::current_exception();
        }
        news_.notify_all();
    }
    news_.notify_all();
}

void BranchAndCut::advance(double seconds, std::int64_t nodes, std::int64_t work) {
    const auto start = Clock::now();
    deadline_ = deadline_in(seconds), first_work_ = work_;
    last_node_ = nodes_ + std::min(nodes, INT64_MAX - nodes_),
    last_work_ = work_ + std::min(work, INT64_MAX - work_);
    const std::size_t count = std::clamp<std::size_t>(queue_.size() / nodes_per_thread, 1, settings_.threads);
    while (hands_.size() < count)
        hands_.push_back(std::make_unique<Hand>(model_, cutoff_, take_in_suggestions(), splits_sums_));
    {
        std::vector<std::jthread> threads;
        try {
            for (std::size_t k = 1; k < hands_.size(); ++k)
                threads.emplace_back([this, k] { run(*hands_[k]); });
        } catch (const std::system_error&) {  // the system grants no more threads, and fewer will do
        }
        run(*hands_[0]);
    }
    if (failure_) std::rethrow_exception(failure_);
    busy_seconds_ = seconds_since(start);
}

Counts BranchAndCut::counts() const {
    Counts total{.sum_splits = sum_splits_};
    for (const auto& hand : hands_) {
        const Relaxation& r = hand->worker.relaxation;
        total.solves += r.program.solves(), total.iterations += r.program.iterations(), total.cuts += r.cuts;
    }
    return total;
}

}  // namespace interval::lifted
