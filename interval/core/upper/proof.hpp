// Points proven feasible, and the best of them.
#pragma once

#include <atomic>
#include <mutex>
#include <utility>

#include "tape/program.hpp"

namespace interval {

struct Proof {
    Point x;
    double value = infinity;    // the objective is at most this
    std::vector<Interval> box;  // with exact equalities: x is its centre, and the feasible point is within it
};

// Shared by the workers.
class Incumbent {
public:
    double value() const { return value_.load(std::memory_order_relaxed); }

    Proof proof() const {
        const std::scoped_lock lock(mutex_);
        return best_;
    }

    bool offer(Proof proof) {
        const std::scoped_lock lock(mutex_);
        if (!(proof.value < best_.value)) return false;
        best_ = std::move(proof);
        value_ = best_.value;
        return true;
    }

    // The candidate is the best point that may be feasible, but that rounding has kept from a proof.
    double candidate_value() const { return candidate_value_.load(std::memory_order_relaxed); }

    void propose(const Point& x, double value) {
        const std::scoped_lock lock(mutex_);
        if (value < candidate_value_) candidate_ = x, candidate_value_ = value;
    }

    Point take_candidate() {
        const std::scoped_lock lock(mutex_);
        candidate_value_ = infinity;
        return std::exchange(candidate_, {});
    }

private:
    mutable std::mutex mutex_;
    Proof best_;
    Point candidate_;
    std::atomic<double> value_ = infinity, candidate_value_ = infinity;
};

}  // namespace interval
