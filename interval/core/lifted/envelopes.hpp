// Planes below and above the nonlinear columns: tangents, secants, McCormick's planes, and their
// perspectives.
#pragma once

#include <optional>

#include "lifted/linear_program.hpp"
#include "relax/envelope.hpp"

namespace interval::lifted {

class Envelopes {
public:
    // How far a relaxed point is from an operation's true value, and how much of that no plane can remove.
    struct Miss {
        int column;
        double error, gap;
    };

    Envelopes(const Model&, Pacer&);

    // Unless `all` are wanted, a large model gets only those of unbounded columns, and the rest as cuts.
    void add_first_planes(const Ranges& box, LinearProgram&, bool all);
    // Tangents on either side of a point of the variables, as far apart as a relative precision allows. If
    // the point is near the optimum of a convex problem, they alone close the gap.
    std::vector<Cut> tangents_around(const Point&, double precision, const Ranges& box);
    // Moves the program's planes closer where the box has shrunk.
    void refresh(const Ranges& box, LinearProgram&);
    // Finds the misses of a point, and planes that cut it off.
    std::vector<Cut> separate(Values, const Root&, const Ranges& box);

    const std::vector<Miss>& misses() const { return misses_; }
    // Whether tangents alone describe the side of the column that matters.
    bool is_convex(int column, const Ranges& box) const;

private:
    bool has_tangents(int column, int side, const Ranges& box) const;
    std::optional<Cut> make(Cut::Recipe, const Ranges& box);
    std::optional<Cut> best_at(int column, int side, std::array<double, 2> at, const Ranges& box);
    std::optional<Cut> perspective(int column, int side, Values, const Implication&, const Ranges& box);
    Interval true_value(int column, Values);

    const Model& model_;
    Pacer& pacer_;
    std::vector<double> at_;
    Ranges point_;
    std::vector<Miss> misses_;
    Sum sum_;
};

}  // namespace interval::lifted
