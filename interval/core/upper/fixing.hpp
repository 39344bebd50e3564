// Fix and propagate: integers are rounded one by one, each within what those before it have left.
#pragma once

#include <deque>

#include "contract/hc4.hpp"

namespace interval {

class Fixing {
public:
    explicit Fixing(const Program&);

    // Narrows the box by every constraint. False if it holds no feasible point.
    [[nodiscard]] bool propagate(Box&);

    // Fixes these variables in turn, each as near to its target as propagation allows. One for which no
    // value is found stays free. The box has been propagated. Returns how many stayed free.
    int fix(Box&, std::span<const int> order, std::span<const double> target);

    std::int64_t effort() const { return effort_.spent(); }

private:
    bool restrict(Box&, int variable, Interval);
    bool fix_near(Box&, int variable, double target);
    void wake(int function);
    bool drain(Box&);

    const Program& program_;
    Effort effort_;
    Hc4 hc4_;
    std::vector<std::vector<int>> users_;  // for each variable, its constraints
    std::deque<int> agenda_;
    std::vector<char> waiting_;
    std::vector<Interval> before_;
    std::vector<std::pair<int, Interval>> trail_;  // what undoes the latest restriction
};

}  // namespace interval
