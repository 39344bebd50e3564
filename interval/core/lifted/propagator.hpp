// Narrows the columns' ranges by the rows and operations, visiting only those whose columns have changed.
#pragma once

#include <deque>

#include "lifted/model.hpp"
#include "lifted/task.hpp"

namespace interval::lifted {

// Each method that returns false has shown that the box holds no feasible point up to the cutoff.
class Propagator {
public:
    struct Change {
        int column;
        Interval before;
    };

    Propagator(const Model&, Pacer&);

    const Ranges& box() const { return box_; }
    void start(const Ranges& box);
    void set_cutoff(double);
    void wake_all();

    [[nodiscard]] bool narrow(int column, Interval allowed);
    [[nodiscard]] bool propagate();

    // The changes since `start`, oldest first. `undo` keeps so many of them.
    const std::vector<Change>& trail() const { return trail_; }
    void undo(std::size_t kept);

private:
    void wake(int rule);
    bool infer(int column, Interval allowed);
    bool revise_row(std::span<const Term>, Interval range);
    bool revise_operation(int column);
    void forget_agenda();

    const Model& model_;
    Pacer& pacer_;
    Ranges box_, terms_, tails_;
    double cutoff_ = infinity;
    // The rules are the rows, then the objective, then the operations.
    std::vector<std::vector<int>> rules_of_;
    std::vector<char> waiting_;
    std::deque<int> agenda_;
    std::vector<Change> trail_;
    std::int64_t size_ = 0;
};

}  // namespace interval::lifted
