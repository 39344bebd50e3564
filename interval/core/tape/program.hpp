// A minimization problem as the core sees it.
#pragma once

#include <span>
#include <vector>

#include "tape/tape.hpp"

namespace interval {

using Point = std::vector<double>;

// The feasible points of x whose objective lies in `objective`.
struct Box {
    std::vector<Interval> x;
    Interval objective = Interval::entire();

    bool is_bounded() const { return std::ranges::all_of(x, &Interval::is_bounded); }
    double width() const {
        double widest = 0;
        for (Interval side : x) widest = std::max(widest, side.width());
        return widest;
    }
};

// A set whose ends need not be doubles, or members. Boxes are cut with `outer`, which holds the set; points
// are proven with `inner`, which the set holds.
struct Range {
    Interval outer = Interval::entire(), inner = Interval::entire();
};

struct Variable {
    Range domain;  // without an inner part, the variable is a constant somewhere in the outer one
    bool integer = false;
};

// The objective, or the body of a constraint.
struct Function {
    int root = 0;
    Range range;
    bool equality = false;
    bool linear = true;
    // These two are filled by Program::trace_functions.
    mutable std::vector<int> nodes;      // that it depends on, ascending, variables left out
    mutable std::vector<int> variables;  // ascending

    int arity() const { return static_cast<int>(variables.size()); }
    bool is_exact() const { return equality && range.outer.is_point(); }
};

struct Constraint {
    int root;
    Range range;
    bool equality;
};

struct Program {
    Program(Tape, std::vector<Variable>, int objective, const std::vector<Constraint>&);

    int dimension() const { return tape.variables; }
    int function_count() const { return static_cast<int>(functions.size()); }
    auto constraints() const { return std::span(functions).subspan(1); }
    Box domain() const;

    // Where many functions share a long sum, their lists of nodes and variables grow with the square of the
    // model. Such a program `is_entangled`, and gets them only when a part that works function by function
    // asks. Any thread may do so.
    void trace_functions() const;

    // Where function j must lie for a point to belong to the box.
    Interval range(int j, const Box& box) const { return j == 0 ? box.objective : functions[j].range.outer; }

    Tape tape;
    std::vector<Variable> variables;
    std::vector<Function> functions;  // the objective comes first
    bool is_entangled = false;

private:
    bool trace_within(std::size_t budget) const;

    mutable bool is_traced_ = false;
};

// The hull of the whole numbers in x.
inline Interval whole_part(Interval x) { return {std::ceil(x.lo()), std::floor(x.hi())}; }

}  // namespace interval
