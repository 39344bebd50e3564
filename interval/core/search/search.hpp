// The branch and bound: workers take boxes from one queue, split them, and put back what survives.
#pragma once

#include <condition_variable>
#include <optional>

#include "search/worker.hpp"

namespace interval {

enum class Outcome { running, optimal, infeasible, unbounded, memory_limit, precision_limit };

// Between calls to `advance`, every point that may matter is in the queue or in refined(), or has a value of
// at least floor().
class Search {
public:
    Search(Task, Settings);

    // Before the first advance, these two replace the whole domain by other boxes.
    void clear(double floor);
    void add(Box);

    // What has been proven elsewhere.
    void accept_lower_bound(double bound) { lower_bound_ = std::max(lower_bound_, bound); }
    void tighten(Proof proof) { incumbent_.offer(std::move(proof)); }

    Outcome advance(double seconds, std::int64_t nodes);

    // Intervals cannot tell whether 0.1 + 0.4 <= 0.5. So `advance` returns early, for its caller to decide in
    // fractions, when a candidate point would be a gain, and when a box is a single undecided point.
    Point take_candidate();
    const std::vector<Box>& undecided() const { return undecided_; }
    void settle_point(bool is_infeasible);  // the last of undecided()

    double lower_bound() const { return lower_bound_; }
    double floor() const;
    double cutoff() const { return settings_.cutoff(incumbent_.value()); }
    const Task& task() const { return task_; }
    const Settings& settings() const { return settings_; }
    const Incumbent& incumbent() const { return incumbent_; }
    const Queue& queue() const { return queue_; }
    const std::vector<Box>& refined() const { return refined_; }  // only when ties are kept
    std::int64_t nodes() const { return nodes_; }
    double busy_seconds() const { return busy_seconds_; }  // of the last advance
    std::size_t peak_boxes() const { return peak_boxes_; }
    std::vector<Meter> meters() const;
    std::int64_t effort() const;

private:
    struct Hand;

    void run_workers();
    void work(Worker&);
    bool take(Hand&, std::unique_lock<std::mutex>&);
    void branch(Hand&, Worker&) const;
    void put_back(Hand&);
    void file(const OpenBox&, Fate, bool diving);
    void retire(const Box&, Fate);
    void follow_incumbent();
    void choose_phase();
    bool has_stalled() const;
    bool has_candidate() const;
    double memory_share() const;
    bool has_too_many_minimizers() const;
    bool is_stuck() const;
    bool must_pause() const;
    void raise_lower_bound();
    Outcome outcome() const;

    const Task task_;
    const Settings settings_;
    Incumbent incumbent_;
    std::vector<std::unique_ptr<Worker>> workers_;

    // While workers run, the lock guards all of the rest.
    std::mutex mutex_;
    std::condition_variable news_;
    Queue queue_;
    std::vector<Box> refined_, undecided_;
    double floor_ = infinity, lower_bound_ = -infinity;
    int busy_ = 0;
    bool out_of_memory_ = false;
    std::exception_ptr failure_;
    Clock::time_point deadline_;
    std::int64_t nodes_ = 0, first_node_ = 0, last_node_ = 0;
    std::size_t peak_boxes_ = 1;
    double busy_seconds_ = 0;

    // When things last happened, counted in nodes.
    double followed_value_ = infinity, purged_value_ = infinity;
    std::int64_t purged_at_ = 0, scanned_at_ = 0, progressed_at_ = 0, candidate_due_ = 0;
    int dive_length_ = 0;
    std::int64_t small_boxes_ = 0;  // too small to split, since the last progress
};

}  // namespace interval
