#include "binary/tree.hpp"

#include <thread>

#include "arithmetic/rounding.hpp"
#include "branch/bisector.hpp"

namespace interval::binary {
namespace {

constexpr double diving_memory_share = 0.75;
constexpr int polishing_period = 32;  // in nodes

}  // namespace

Tree::Tree(const Polynomial& polynomial, Scale scale, double eps_obj, double eps_abs, int threads,
           std::size_t memory_limit)
    : polynomial_(polynomial),
      scale_(scale),
      eps_obj_(std::min(eps_obj, 0.5)),
      eps_abs_(eps_abs),
      threads_(threads),
      memory_limit_(memory_limit),
      queue_(polynomial.dimension(), "best-first") {
    add({polynomial.domain});
}

void Tree::clear(double floor) {
    queue_ = Queue(polynomial_.dimension(), "best-first");
    floor_ = floor;
}

void Tree::add(Box box) {
    for (int i = 0; i < polynomial_.dimension(); ++i) {
        Interval& x = box.x[i] &= polynomial_.domain[i];
        if (polynomial_.integer[i]) x = whole_part(x);
        if (x.is_empty()) return;
    }
    queue_.push({std::move(box)}, false);
}

// Half of the tolerance is left for the proof of the point, which has rounding errors of its own.
void Tree::tighten(double value) {
    if (value < infinity)
        cutoff_ = std::min(cutoff_, value - 0.5 * std::max(eps_abs_, eps_obj_ * std::abs(value)));
}

double Tree::memory_share() const {
    return static_cast<double>(queue_.size() * queue_.bytes_per_box()) / static_cast<double>(memory_limit_);
}

bool Tree::take(OpenBox& open) {
    if (nodes_ >= last_node_ || is_out_of_memory() || (nodes_ > first_node_ && Clock::now() >= deadline_))
        return false;
    while (queue_.size() > 0) {
        queue_.pop(open);
        if (open.box.objective.lo() < cutoff_) return true;
        floor_ = std::min(floor_, open.box.objective.lo());
        if (const double rest = queue_.lower_bound(); rest >= cutoff_) clear(std::min(floor_, rest));
    }
    return false;
}

// Raises the box's bound and chooses its split. Returns the value at `guess`, if there is one.
double Tree::examine(Method& method, OpenBox& open, double cutoff, bool polish, Point& guess) const {
    double enough = (cutoff - scale_.offset.lo()) / scale_.unit.hi();
    if (scale_.whole) enough = std::ceil(enough) - 0.999;
    guess.clear();
    const auto [bound, split] = method.examine(open.box.x, enough, guess);
    open.split = split;
    // No value lies between a bound and the next whole number.
    const Interval values = Interval::at_least(scale_.whole ? std::ceil(bound) : bound);
    open.box.objective &= Interval::at_least((scale_.offset + scale_.unit * values).lo());

    if (guess.empty() || open.box.objective.lo() >= cutoff) return infinity;
    if (polish) polynomial_.descend(guess);
    return (scale_.offset + scale_.unit * polynomial_.value(guess)).hi();
}

// The two halves wait with the bound of the whole.
void Tree::put_back(OpenBox& open) {
    const double bound = open.box.objective.lo();
    if (bound >= cutoff_ || open.split == Verdict::settled) {
        floor_ = std::min(floor_, bound);
        return;
    }
    const bool diving = methods_[0]->wants_depth_first() || memory_share() > diving_memory_share;
    if (open.split != Verdict::unfinished) {
        Interval& x = open.box.x[open.split];
        const auto [lower, upper] = bisect(x, polynomial_.integer[open.split]);
        x = upper;
        queue_.push(open, diving);
        x = lower;
    }
    queue_.push(open, diving);
    peak_boxes_ = std::max(peak_boxes_, queue_.size());
}

void Tree::work(Method& method) {
    const RoundUpward guard;
    OpenBox open;
    Point guess;
    std::unique_lock lock(mutex_);
    try {
        while (take(open)) {
            const double cutoff = cutoff_;
            const bool polish = nodes_++ % polishing_period == 0;
            lock.unlock();
            const double value = examine(method, open, cutoff, polish, guess);
            lock.lock();
            if (value < best_value_) best_point_ = guess, tighten(best_value_ = value);
            put_back(open);
        }
    } catch (const std::bad_alloc&) {
        if (!lock) lock.lock();
        floor_ = std::min(floor_, open.box.objective.lo()), out_of_memory_ = true;
    }
}

// More workers join only once there are boxes to keep them busy.
void Tree::advance(double seconds, std::int64_t nodes) {
    if (methods_.empty()) return;
    const auto start = Clock::now();
    deadline_ = start + std::chrono::nanoseconds(static_cast<std::int64_t>(1e9 * std::min(seconds, 1e6)));
    first_node_ = nodes_, last_node_ = nodes_ + std::min(nodes, INT64_MAX - nodes_);

    const std::size_t wanted = std::clamp<std::size_t>(queue_.size() / 2, 1, threads_);
    for (MethodPtr copy; methods_.size() < wanted && (copy = methods_[0]->clone());)
        methods_.push_back(std::move(copy));
    {
        std::vector<std::jthread> others;
        try {
            for (std::size_t k = 1; k < std::min(wanted, methods_.size()); ++k)
                others.emplace_back([this, k] { work(*methods_[k]); });
        } catch (const std::system_error&) {  // the system grants no more threads, and fewer will do
        }
        work(*methods_[0]);
    }
    busy_seconds_ = seconds_since(start);
}

}  // namespace interval::binary
