// What one thread does with a node: bounds it, looks for a point, and splits it.
#pragma once

#include <functional>

#include "lifted/branching.hpp"
#include "lifted/relaxation.hpp"

namespace interval::lifted {

// What the two parts of a split share.
struct Parent {
    std::vector<std::pair<int, Interval>> narrowed;  // where its box differs from the root's
    WarmStart start;                                 // empty for that of the root
    int root_version = -1;
    Split split;
    double estimate = 0;
    // The first box, from the top down to this one's parent, that was split along a sum. Null if none was.
    std::shared_ptr<const Parent> first_sum_split;

    std::size_t bytes() const;
};

struct OpenNode {
    double bound = -infinity;
    std::shared_ptr<const Parent> parent;
    int part = 0, depth = 0;

    // Cuts a box, of any number of the first columns, down to the node's. False if nothing is left.
    bool restrict(std::span<Interval> box) const;
    // The first box above this one that was split along a sum, or null.
    const std::shared_ptr<const Parent>& first_sum_split(const Model&) const;
};

// Where relaxed solutions with whole integers go, to be tried between slices. A solution `is_feasible` if it
// meets the operations too, but for small errors.
struct Suggestions {
    std::function<bool(bool is_feasible)> are_wanted;
    std::function<void(Values, bool is_feasible)> add;
};

class Worker {
public:
    struct Result {
        std::vector<OpenNode> children;  // the one to dive into comes first
        double floor = infinity;         // the bound of a box that cannot be split
    };

    Worker(const Model&, const Cutoff&, Suggestions, bool splits_sums);

    Task<Result> process(OpenNode, std::shared_ptr<const Root>);
    void forget_program() { last_parent_.reset(); }

    Relaxation relaxation;

private:
    bool enter(const OpenNode&);
    int add_cuts(const OpenNode&, int round);
    Task<bool> bound(const OpenNode&);
    Result divide(const OpenNode&, const Split&);
    std::vector<double> inner_point();
    bool meets_operations() const;

    Branching branching_;
    Suggestions suggestions_;
    std::shared_ptr<const Root> root_;
    std::shared_ptr<const Parent> last_parent_;  // whose rows and basis the program still has
    bool has_learnt_ = false;
    std::int64_t general_cut_work_ = 0;
};

}  // namespace interval::lifted
