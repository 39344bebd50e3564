// The branch and bound on a polynomial, with any method for its bounds.
#pragma once

#include <mutex>

#include "binary/method.hpp"
#include "branch/queue.hpp"
#include "search/meter.hpp"

namespace interval::binary {

// The objective is at least offset + unit * polynomial. The tree's bounds and values are the objective's.
struct Scale {
    Interval offset, unit;
    bool whole;  // the polynomial takes only whole values
};

// Between calls to `advance`, each point is in the queue or has a value of at least floor(). That holds
// whatever the cutoff is, so the best value, which sets it, need not be proven.
class Tree {
public:
    Tree(const Polynomial&, Scale, double eps_obj, double eps_abs, int threads, std::size_t memory_limit);

    // Before the first advance, these two replace the whole domain by other boxes.
    void clear(double floor);
    void add(Box);

    // Until it has a method, the tree only holds its boxes.
    void start(MethodPtr method) { methods_.push_back(std::move(method)); }
    void tighten(double value);
    void advance(double seconds, std::int64_t nodes);

    const Polynomial& polynomial() const { return polynomial_; }
    const Queue& queue() const { return queue_; }
    double floor() const { return floor_; }
    double lower_bound() const { return std::min(floor_, queue_.lower_bound()); }
    const Point& best_point() const { return best_point_; }
    double best_value() const { return best_value_; }
    bool is_out_of_memory() const { return out_of_memory_ || memory_share() > 1; }
    std::int64_t nodes() const { return nodes_; }
    double busy_seconds() const { return busy_seconds_; }  // of the last advance
    std::size_t peak_boxes() const { return peak_boxes_; }

private:
    void work(Method&);
    bool take(OpenBox&);
    double examine(Method&, OpenBox&, double cutoff, bool polish, Point& guess) const;
    void put_back(OpenBox&);
    double memory_share() const;

    const Polynomial& polynomial_;
    const Scale scale_;
    const double eps_obj_, eps_abs_;
    const std::size_t threads_, memory_limit_;
    std::vector<MethodPtr> methods_;  // one for each worker

    // While workers run, the lock guards all of the rest.
    std::mutex mutex_;
    Queue queue_;
    double floor_ = infinity, cutoff_ = infinity, best_value_ = infinity;
    Point best_point_;
    bool out_of_memory_ = false;
    Clock::time_point deadline_;
    std::int64_t nodes_ = 0, first_node_ = 0, last_node_ = 0;
    std::size_t peak_boxes_ = 1;
    double busy_seconds_ = 0;
};

}  // namespace interval::binary
