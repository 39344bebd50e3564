// A branch and cut on the lifted model. It proves lower bounds, and suggests points for its caller to prove.
#pragma once

#include <condition_variable>
#include <mutex>

#include "lifted/worker.hpp"
#include "search/meter.hpp"
#include "search/settings.hpp"

namespace interval::lifted {

struct Suggestion {
    Point x;
    bool is_feasible;  // but for small errors; otherwise only its integers and the linear rows are met
};

struct Counts {
    std::int64_t solves = 0, iterations = 0, cuts = 0, sum_splits = 0;
};

// One thread at a time may call it.
class BranchAndCut {
public:
    // Unless it `splits_sums`, the variables' ranges tell all that it has done to a box.
    BranchAndCut(const Program&, Settings, bool splits_sums);
    ~BranchAndCut();

    // The boxes to search, in place of those that are open.
    void clear(double floor);
    void add(std::span<const Interval> box, double bound);

    void tighten(Point x, double value);
    // Works until one of the allowances is used up, or there is a point to try.
    void advance(double seconds, std::int64_t nodes, std::int64_t work);
    std::vector<Suggestion> take_suggestions() { return std::exchange(suggestions_, {}); }
    // Counts what the caller has spent on suggestions. There are fewer of them while that is much.
    void charge(std::int64_t work) { charged_ += work; }

    const Model& model() const { return model_; }
    double cutoff() const { return cutoff_.level; }
    double floor() const { return std::max(proven_, std::min(floor_, cutoff())); }
    double lower_bound() const;
    // The number of nodes when the floor last fell from above the cutoff, or -1.
    std::int64_t given_up_at() const { return given_up_at_; }
    bool is_exhausted() const { return open_nodes() == 0; }
    bool is_out_of_memory() const { return out_of_memory_ || bytes_ > settings_.memory_limit; }

    // Visits the variables' ranges and the bound of the first so many open nodes, about the best first.
    // The parts of a split sum have nearly the same ranges, so the box that they came from stands for them
    // all.
    void for_each_box(const std::function<void(std::span<const Interval>, double)>&, std::size_t count) const;
    std::size_t bytes() const { return bytes_; }
    const Root& root() const { return *root_; }
    const std::vector<Point>& relaxed_points() const { return relaxed_points_; }

    std::size_t open_nodes() const;
    std::int64_t nodes() const { return nodes_; }
    std::int64_t work() const { return work_ + charged_; }
    std::size_t peak_nodes() const { return peak_nodes_; }
    Counts counts() const;
    double busy_seconds() const { return busy_seconds_; }

private:
    struct Hand;

    Suggestions take_in_suggestions();
    void note_relaxed_point(Values);
    bool is_root_due() const;
    bool must_pause() const;
    bool assign(Hand&);
    Task<Worker::Result> visit_root(Worker&);
    void push(OpenNode);
    OpenNode pop();
    bool should_dive(const Hand&, const OpenNode&) const;
    void collect(Hand&, Worker::Result);
    void run(Hand&);

    const Model model_;
    const Settings settings_;
    const bool splits_sums_;
    Cutoff cutoff_;
    std::shared_ptr<const Root> root_;

    std::mutex mutex_;
    std::condition_variable news_;
    std::vector<std::unique_ptr<Hand>> hands_;
    std::vector<OpenNode> queue_;  // a heap, with the least bound on top
    std::size_t bytes_ = 0, peak_nodes_ = 0;
    double floor_ = infinity;     // the least bound of the boxes that were given up
    double proven_ = -infinity;   // for the whole domain, at the root
    double reached_ = -infinity;  // the lower bound before the cutoff last fell
    std::vector<Suggestion> suggestions_;
    std::vector<Point> relaxed_points_;

    // Of the last visit to the root.
    int root_visits_ = 0;
    bool at_root_ = false, out_of_memory_ = false;
    double root_cutoff_ = infinity;
    std::int64_t root_began_ = 0, root_ended_ = 0;

    std::int64_t nodes_ = 0, work_ = 0, charged_ = 0, picks_ = 0, last_node_ = 0, last_work_ = 0,
                 first_work_ = 0;
    std::int64_t given_up_at_ = -1, sum_splits_ = 0;
    int running_ = 0;
    Clock::time_point deadline_;
    double busy_seconds_ = 0;
    std::exception_ptr failure_;
};

}  // namespace interval::lifted
