#include "branch/queue.hpp"

#include <stdexcept>
#include <string>

namespace interval {

Queue::Queue(int dimension, std::string_view order)
    : stride_(dimension), page_size_(1 + 2048 / (stride_ + 1)) {
    constexpr std::string_view names[] = {"best-first",    "breadth-first", "depth-first",
                                          "largest-first", "best-estimate", "max-dist"};
    const auto found = std::ranges::find(names, order);
    if (found == std::end(names)) throw std::invalid_argument("unknown queue order: " + std::string(order));
    order_ = static_cast<Order>(found - names);
}

double Queue::distance(std::span<const Interval> x) const {
    double sum = 0;
    for (std::size_t i = 0; i < incumbent_.size(); ++i)
        sum += std::pow(x[i].clamp(incumbent_[i]) - incumbent_[i], 2);
    return sum;
}

double Queue::key(const OpenBox& open) const {
    switch (order_) {
        case Order::best_first:
            // Boxes without a finite bound take turns, lest the search follow one of them for ever.
            return std::max(open.box.objective.lo(), -largest + 0x1p971 * static_cast<double>(pushes_));
        case Order::breadth_first:
            return static_cast<double>(pushes_);
        case Order::depth_first:
            return -static_cast<double>(pushes_);
        case Order::largest_first:
            return -open.box.width();
        case Order::best_estimate:
            return open.estimate;
        case Order::max_dist:  // MaxDist (Vanaret): the far boxes go quickly, and the near ones meet the best
                               // bound
            return -distance(open.box.x);
    }
    return 0;
}

std::uint32_t Queue::allocate() {
    if (!free_.empty()) {
        const std::uint32_t slot = free_.back();
        free_.pop_back();
        return slot;
    }
    if (slots_ == UINT32_MAX) throw std::bad_alloc();
    if (slots_ == pages_.size() * page_size_)
        pages_.push_back(std::make_unique<Interval[]>(page_size_ * stride_));
    return slots_++;
}

void Queue::push(const OpenBox& open, bool diving) {
    ++pushes_;
    const Entry entry{key(open),
                      open.box.objective.lo(),
                      open.at,
                      allocate(),
                      static_cast<std::uint32_t>(pushes_),
                      open.split,
                      open.stalls};
    std::ranges::copy(open.box.x, ranges(entry.slot).begin());
    if (diving) return stack_.push_back(entry);
    heap_.push_back(entry);
    std::push_heap(heap_.begin(), heap_.end(), later_);
}

void Queue::pop(OpenBox& open) {
    const Entry entry = stack_.empty() ? heap_.front() : stack_.back();
    const auto x = ranges(entry.slot);
    open.box.x.assign(x.begin(), x.end());
    open.box.objective = Interval::at_least(entry.bound);
    open.split = entry.split, open.at = entry.at, open.stalls = entry.stalls;
    free_.push_back(entry.slot);
    if (!stack_.empty()) return stack_.pop_back();
    std::pop_heap(heap_.begin(), heap_.end(), later_);
    heap_.pop_back();
}

void Queue::purge(double cutoff, const Point& incumbent) {
    incumbent_ = incumbent;
    const auto kept =
        std::partition(heap_.begin(), heap_.end(), [&](const Entry& e) { return e.bound <= cutoff; });
    const auto count = kept - heap_.begin();
    if (follows_incumbent())
        for (Entry& entry : heap_) entry.key = -distance(ranges(entry.slot));
    std::make_heap(heap_.begin(), kept, later_);
    for (; std::ssize(heap_) > count; heap_.pop_back()) free_.push_back(heap_.back().slot);
}

void Queue::serve_oldest(bool on) {
    heap_.insert(heap_.end(), stack_.begin(), stack_.end());
    stack_.clear();
    later_.by_age = on;
    std::make_heap(heap_.begin(), heap_.end(), later_);
}

double Queue::lower_bound() const {
    double least = infinity;
    for (const Entry& entry : stack_) least = std::min(least, entry.bound);
    // A key is its box's bound, or else hardly above -largest.
    if (is_best_first() && !heap_.empty())
        return std::min(least, heap_[0].key > -1e308 ? heap_[0].key : -infinity);
    for (const Entry& entry : heap_) least = std::min(least, entry.bound);
    return least;
}

}  // namespace interval
