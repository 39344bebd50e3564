#include "search/search.hpp"

#include <thread>

#include "arithmetic/rounding.hpp"

namespace interval {
namespace {

constexpr double beyond_bounds = -1e300;
constexpr double diving_memory_share = 0.85;
constexpr std::size_t most_refined_boxes = 200'000;
// Boxes too small to split keep the gap open for good, and a best-first search never leaves their
// neighbourhood. After this many of them, or this many nodes, only points are sought: by dives from the
// oldest boxes, which lie far apart. The search ends when those have brought no gain for as many nodes again.
constexpr std::int64_t patience_in_small_boxes = 2'000, patience_in_nodes = 100'000;
// A dive can fix each variable in this many splits, and then gives way to the next.
constexpr int dive_splits_per_variable = 8;

}  // namespace

// A box in a worker's hands, and what becomes of it.
struct Search::Hand {
    OpenBox parts[2];
    Fate fates[2];
    int count = 0, allowed = 0;
};

Search::Search(Task task, Settings settings)
    : task_(std::move(task)),
      settings_(std::move(settings)),
      queue_(task_.searched.dimension(), settings_.order) {
    workers_.push_back(std::make_unique<Worker>(task_, settings_, incumbent_, settings_.seed));
    add(task_.searched.domain());
}

void Search::clear(double floor) {
    queue_ = Queue(task_.searched.dimension(), settings_.order);
    floor_ = floor;
}

void Search::add(Box box) {
    for (int i = 0; i < task_.searched.dimension(); ++i)
        if (!narrow(box.x[i], task_.searched.variables[i].domain.outer)) return;
    file({std::move(box)}, Fate::open, false);
}

double Search::memory_share() const {
    const double boxes = static_cast<double>(queue_.size() + 2 * refined_.size());
    return boxes * static_cast<double>(queue_.bytes_per_box()) / static_cast<double>(settings_.memory_limit);
}

bool Search::has_too_many_minimizers() const { return refined_.size() >= most_refined_boxes; }

double Search::floor() const {
    double least = std::min(floor_, cutoff());
    for (const Box& point : undecided_) least = std::min(least, point.objective.lo());
    return least;
}

bool Search::has_stalled() const {
    const bool has_many_small_boxes = small_boxes_ > patience_in_small_boxes && !queue_.serves_oldest();
    return small_boxes_ > 0 && floor_ < settings_.closing_bound(incumbent_.value()) &&
           (has_many_small_boxes || nodes_ > 2 * progressed_at_ + patience_in_nodes);
}

bool Search::is_stuck() const {
    return (queue_.serves_oldest() || !settings_.has_objective) && has_stalled();
}

void Search::choose_phase() {
    if (!queue_.serves_oldest() && settings_.has_objective && has_stalled())
        queue_.serve_oldest(true), progressed_at_ = nodes_;
    else if (queue_.serves_oldest() && floor_ >= settings_.closing_bound(incumbent_.value()))
        queue_.serve_oldest(false);
}

// Fractions are slow, so candidates get them ever more seldom while the search goes on.
bool Search::has_candidate() const {
    return (nodes_ >= candidate_due_ || queue_.size() == 0) &&
           incumbent_.candidate_value() < settings_.closing_bound(incumbent_.value());
}

Point Search::take_candidate() {
    if (!has_candidate()) return {};
    candidate_due_ = nodes_ + nodes_ / 4 + 1;
    return incumbent_.take_candidate();
}

void Search::settle_point(bool is_infeasible) {
    if (undecided_.empty()) return;
    if (!is_infeasible) retire(undecided_.back(), Fate::too_small);
    undecided_.pop_back();
}

bool Search::must_pause() const {
    return nodes_ >= last_node_ || failure_ || out_of_memory_ || memory_share() > 1 ||
           has_too_many_minimizers() || incumbent_.value() < beyond_bounds || is_stuck() ||
           !undecided_.empty() || has_candidate() || (nodes_ > first_node_ && Clock::now() >= deadline_);
}

// A purge reads every box, so it waits until enough work has been done to pay for it.
void Search::follow_incumbent() {
    const double value = incumbent_.value();
    if (value < settings_.closing_bound(followed_value_))
        followed_value_ = value, progressed_at_ = nodes_,
        small_boxes_ = std::min<std::int64_t>(small_boxes_, 1);
    if (value == purged_value_ || 16 * (nodes_ - purged_at_) < std::ssize(queue_) + std::ssize(refined_))
        return;
    purged_value_ = value, purged_at_ = nodes_;
    queue_.purge(cutoff(), queue_.follows_incumbent() ? incumbent_.proof().x : Point());
    std::erase_if(refined_, [&](const Box& box) { return box.objective.lo() > cutoff(); });
}

bool Search::take(Hand& hand, std::unique_lock<std::mutex>& lock) {
    while (true) {
        news_.wait(lock, [&] { return queue_.size() > 0 || busy_ == 0; });
        follow_incumbent();
        choose_phase();
        // Here too, so that the bound of a lone worker does not depend on where its slices end.
        if (busy_ == 0) raise_lower_bound();
        if (must_pause() || (queue_.size() == 0 && busy_ == 0)) return false;
        if (queue_.size() == 0) continue;
        queue_.pop(hand.parts[0]);
        if (hand.parts[0].box.objective.lo() > cutoff()) continue;
        hand.count = hand.parts[0].split == OpenBox::unprocessed ? 1 : 2;
        hand.allowed = static_cast<int>(std::min<std::int64_t>(hand.count, last_node_ - nodes_));
        nodes_ += hand.allowed;
        return true;
    }
}

void Search::branch(Hand& hand, Worker& worker) const {
    auto& [first, second] = hand.parts;
    if (hand.count == 2) {
        const auto halves =
            bisect(first.box.x[first.split], first.at, task_.searched.variables[first.split].integer);
        second = first;
        first.box.x[first.split] = halves.first, second.box.x[first.split] = halves.second;
    }
    for (int k = 0; k < hand.allowed; ++k) hand.fates[k] = worker.process(hand.parts[k]);
    if (hand.allowed < hand.count) second.split = OpenBox::unprocessed, hand.fates[1] = Fate::open;
}

void Search::file(const OpenBox& open, Fate fate, bool diving) {
    if (fate == Fate::discarded) return;
    if (fate == Fate::open) {
        queue_.push(open, diving);
        peak_boxes_ = std::max(peak_boxes_, queue_.size());
        return;
    }
    const bool is_point = fate == Fate::too_small && open.box.width() == 0;
    if (is_point && !settings_.keeps_ties()) return undecided_.push_back(open.box);
    retire(open.box, fate);
}

// A box that is split no further still counts in the lower bound.
void Search::retire(const Box& box, Fate fate) {
    floor_ = std::min(floor_, box.objective.lo());
    if (settings_.keeps_ties()) refined_.push_back(box);
    if (fate == Fate::too_small && box.objective.lo() < settings_.closing_bound(incumbent_.value()) &&
        small_boxes_++ == 0)
        progressed_at_ = nodes_;
}

// Once the gap is closed, only refinement is left, for which the order does not matter.
void Search::put_back(Hand& hand) {
    const bool gap_closed =
        !settings_.has_objective || lower_bound_ >= settings_.closing_bound(incumbent_.value());
    const bool diving = memory_share() > diving_memory_share || (settings_.keeps_ties() && gap_closed);
    int better = hand.count == 2 && hand.parts[1].box.objective.lo() < hand.parts[0].box.objective.lo();
    bool dives_on = diving;
    if (queue_.serves_oldest() && !diving) {
        if (hand.count == 2 && hand.fates[better] != Fate::open) better = 1 - better;
        dives_on = hand.fates[better] == Fate::open &&
                   ++dive_length_ < dive_splits_per_variable * task_.searched.dimension();
        if (!dives_on) dive_length_ = 0;
    }
    if (hand.count == 2) file(hand.parts[1 - better], hand.fates[1 - better], diving);
    file(hand.parts[better], hand.fates[better], dives_on);
}

void Search::work(Worker& worker) {
    const RoundUpward guard;
    Hand hand;
    std::unique_lock lock(mutex_);
    for (bool going = true; going;) {
        double bound = -infinity;
        bool holding = false;
        try {
            if (!(going = take(hand, lock))) break;
            bound = hand.parts[0].box.objective.lo(), holding = true, ++busy_;
            lock.unlock();
            branch(hand, worker);
            lock.lock();
            put_back(hand);
        } catch (const std::bad_alloc&) {
            if (!lock) lock.lock();
            floor_ = std::min(floor_, bound), out_of_memory_ = true, going = false;
        } catch (...) {
            if (!lock) lock.lock();
            floor_ = std::min(floor_, bound), failure_ = std::current_exception(), going = false;
        }
        busy_ -= holding;
        news_.notify_all();
    }
    news_.notify_all();
}

// More workers join only once there are boxes to keep them busy.
void Search::run_workers() {
    const std::size_t count = std::clamp<std::size_t>(queue_.size() / 4, 1, settings_.threads);
    while (workers_.size() < count)
        workers_.push_back(
            std::make_unique<Worker>(task_, settings_, incumbent_, settings_.seed + workers_.size()));
    std::vector<std::jthread> threads;
    try {
        for (std::size_t k = 1; k < count; ++k) threads.emplace_back([this, k] { work(*workers_[k]); });
    } catch (const std::system_error&) {  // the system grants no more threads, and fewer will do
    }
    work(*workers_[0]);
}

// Only while no box is in a worker's hands.
void Search::raise_lower_bound() {
    if (!queue_.is_best_first() && 16 * (nodes_ - scanned_at_) < std::ssize(queue_)) return;
    scanned_at_ = nodes_;
    lower_bound_ = std::max(lower_bound_, std::min(queue_.lower_bound(), floor()));
}

Outcome Search::outcome() const {
    const double upper_bound = incumbent_.value();
    if (upper_bound < beyond_bounds) return Outcome::unbounded;
    if (lower_bound_ == infinity) return Outcome::infeasible;
    const bool gap_closed = !settings_.has_objective || lower_bound_ >= settings_.closing_bound(upper_bound);
    const bool searched = queue_.size() == 0 && undecided_.empty() && !out_of_memory_;
    if (gap_closed && (searched || !settings_.keeps_ties())) return Outcome::optimal;
    if (out_of_memory_ || memory_share() > 1 || has_too_many_minimizers()) return Outcome::memory_limit;
    return searched || is_stuck() ? Outcome::precision_limit : Outcome::running;
}

Outcome Search::advance(double seconds, std::int64_t nodes) {
    const auto start = Clock::now();
    deadline_ = deadline_in(seconds);
    first_node_ = nodes_, last_node_ = nodes_ + std::min(nodes, INT64_MAX - nodes_);
    run_workers();
    if (failure_) std::rethrow_exception(failure_);
    // A box that found no memory still counts in the floor, but its minimizers may now be anywhere.
    if (out_of_memory_ && settings_.keeps_ties()) refined_.push_back(task_.searched.domain());
    raise_lower_bound();
    busy_seconds_ = seconds_since(start);
    return outcome();
}

std::int64_t Search::effort() const {
    std::int64_t total = 0;
    for (const auto& worker : workers_) total += worker->work();
    return total;
}

std::vector<Meter> Search::meters() const {
    std::vector<Meter> total = workers_[0]->meters();
    for (const auto& worker : workers_ | std::views::drop(1))
        for (std::size_t k = 0; k < total.size(); ++k) {
            const Meter& meter = worker->meters()[k];
            total[k].calls += meter.calls, total[k].successes += meter.successes;
            total[k].halvings += meter.halvings, total[k].seconds += meter.seconds;
        }
    return total;
}

}  // namespace interval
