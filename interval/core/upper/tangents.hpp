// The constraints' tangent planes at a point, and steps that respect them. All of it is a hint.
#pragma once

#include "linear/quadratic.hpp"
#include "tape/evaluator.hpp"

namespace interval {

// Moves x into the proven domain, and rounds its integers.
void clamp_to_domain(const Program&, Point& x);

// A step is measured in each variable's own scale, which is 0 for one that may not move.
class Tangents {
public:
    Tangents(const Program& program, Effort& effort) : program_(program), effort_(effort), solver_(effort) {}

    static bool fits(const Program& p) { return p.dimension() <= 400 && p.function_count() <= 2000; }

    // As `clamp_to_domain`. A variable to which the constraints leave a single value also gets that value.
    void clamp(Point& x);
    void forget_domains() { domains_.clear(); }  // after a change to those of the program

    // `at` has been differentiated at x. Steps aim inside each range by `caution` times the rounding error.
    void place(const Evaluator& at, const Point& x, double caution);

    // Minimizes d' H d / 2 + g' d with |d| <= reach, asking each violated constraint for this share of its
    // due.
    bool solve(const Matrix& cholesky, std::span<const double> g, double reach, double share = 1);
    bool solve_shortest();

    // After solve.
    std::span<const double> step() const { return solver_.solution(); }
    void take_step(double length, const Point& from, Point& to);
    double multiplier(int function) const;
    bool at_bound(int variable) const;

    double scale(int variable) const { return scale_[variable]; }
    std::span<const double> normal(int function) const { return rows_[function - 1]; }

private:
    const std::vector<Interval>& domains();

    const Program& program_;
    Effort& effort_;
    QuadraticProgram solver_;
    std::vector<Interval> domains_;
    Matrix rows_, identity_;
    std::vector<double> scale_, lengths_, zeros_;
    std::vector<QuadraticProgram::Limit> limits_, asked_;
};

}  // namespace interval
