// The open boxes, in the order in which they are to be searched.
#pragma once

#include <deque>
#include <memory>
#include <string_view>

#include "tape/program.hpp"

namespace interval {

// A box that waits. Only the lower end of its objective range is kept.
struct OpenBox {
    static constexpr int unprocessed = -1;

    Box box;
    int split = unprocessed;  // the variable to split next
    double at = 0;            // and where
    int stalls = 0;           // how many splits in a row have hardly raised the bound
    double estimate = 0;      // the least value seen at a point of it
};

class Queue {
public:
    // Throws std::invalid_argument for an unknown order.
    Queue(int dimension, std::string_view order);

    // A diving box goes on a stack, which is served first: depth first, the queue hardly grows.
    void push(const OpenBox&, bool diving);
    void pop(OpenBox&);

    // Drops the boxes whose lower bound is above the cutoff, and orders the rest for this incumbent.
    void purge(double cutoff, const Point& incumbent);

    // While this is on, the oldest boxes are served first, whatever the order.
    void serve_oldest(bool on);
    bool serves_oldest() const { return later_.by_age; }

    std::size_t size() const { return heap_.size() + stack_.size(); }
    std::size_t bytes_per_box() const { return stride_ * sizeof(Interval) + sizeof(Entry) + 8; }
    bool is_best_first() const { return order_ == Order::best_first && !serves_oldest(); }
    bool follows_incumbent() const { return order_ == Order::max_dist; }

    // Immediate when best first. Otherwise it reads every box.
    double lower_bound() const;

    // Calls visit(x, lower bound) for up to `count` boxes, about in the order of the search.
    void for_each(auto visit, std::size_t count = -1) const {
        for (auto entry = stack_.rbegin(); entry != stack_.rend() && count > 0; ++entry, --count)
            visit(ranges(entry->slot), entry->bound);
        for (auto entry = heap_.begin(); entry != heap_.end() && count > 0; ++entry, --count)
            visit(ranges(entry->slot), entry->bound);
    }

private:
    enum class Order { best_first, breadth_first, depth_first, largest_first, best_estimate, max_dist };
    struct Entry {
        double key, bound;  // the least key is served first; among equals, the newest
        double at;
        std::uint32_t slot, age;
        int split, stalls;
    };
    struct Later {
        bool by_age = false;
        bool operator()(const Entry& a, const Entry& b) const {
            return by_age ? a.age > b.age : a.key > b.key || (a.key == b.key && a.age < b.age);
        }
    };

    double key(const OpenBox&) const;
    double distance(std::span<const Interval>) const;
    std::uint32_t allocate();
    std::span<Interval> ranges(std::uint32_t slot) const {
        return {pages_[slot / page_size_].get() + slot % page_size_ * stride_, stride_};
    }

    std::size_t stride_, page_size_;
    Order order_;
    Later later_;
    std::deque<Entry> heap_;  // a vector would need thrice its size to grow
    std::vector<Entry> stack_;
    std::vector<std::unique_ptr<Interval[]>> pages_;
    std::deque<std::uint32_t> free_;
    std::uint32_t slots_ = 0;
    std::uint64_t pushes_ = 0;
    Point incumbent_;
};

}  // namespace interval
