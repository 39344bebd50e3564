// A local minimizer within one box, with the integers relaxed. It is a hint.
#pragma once

#include <optional>

#include "upper/sqp.hpp"

namespace interval {

class BoxMinimizer {
public:
    BoxMinimizer(const Program& program, Effort& effort) : program_(program), effort_(effort) {}

    // Without integers, the planes at the incumbent do as well. And a linear problem needs neither.
    bool suits() const {
        return Sqp::fits(program_) && std::ranges::any_of(program_.variables, &Variable::integer) &&
               !std::ranges::all_of(program_.functions, &Function::linear);
    }

    // Returns true when the point reached is nearly feasible.
    bool descend(const Box& box, const Point& start) {
        if (!sqp_) sqp_.emplace(confined_.emplace(program_), effort_);
        for (int i = 0; i < program_.dimension(); ++i) confined_->variables[i] = {{box.x[i], box.x[i]}};
        sqp_->forget_domains();
        return sqp_->minimize(point_ = start, infinity);
    }

    const Point& point() const { return point_; }
    double value() const { return sqp_->value(); }

private:
    const Program& program_;
    Effort& effort_;
    std::optional<Program> confined_;
    std::optional<Sqp> sqp_;
    Point point_;
};

}  // namespace interval
