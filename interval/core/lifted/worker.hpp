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

    std::size_t bytes() const;
};

struct OpenNode {
    double bound = -infinity;
    std::shared_ptr<const Parent> parent;
    int part = 0, depth = 0;

    // Cuts a box, of any number of the first columns, down to the node's. False if nothing is left.
    bool restrict(std::span<Interval> box) const;
};

// Takes a relaxed solution whose integers are whole, and whether it meets the operations too. Returns whether
// it will be tried, which happens between slices.
using Suggest = std::function<bool(Values, bool is_feasible)>;

class Worker {
public:
    struct Result {
        std::vector<OpenNode> children;  // the one to dive into comes first
        double floor = infinity;         // the bound of a box that cannot be split
    };

    Worker(const Model&, const Cutoff&, Suggest);

    Task<Result> process(OpenNode, std::shared_ptr<const Root>);
    void forget_program() { last_parent_.reset(); }

    Relaxation relaxation;

private:
    bool enter(const OpenNode&);
    Task<bool> bound(const OpenNode&);
    Result divide(const OpenNode&, const Split&);
    bool meets_operations() const;

    Branching branching_;
    Suggest suggest_;
    std::shared_ptr<const Root> root_;
    std::shared_ptr<const Parent> last_parent_;  // whose rows and basis the program still has
    bool has_learnt_ = false;
};

}  // namespace interval::lifted
