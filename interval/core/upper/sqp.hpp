// A local solver: sequential quadratic programming with exact second derivatives. Its answers are hints.
#pragma once

#include "tape/hessian.hpp"
#include "upper/tangents.hpp"

namespace interval {

class Sqp {
public:
    Sqp(const Program&, Effort&);

    static bool fits(const Program& p) { return Hessian::fits(p) && Tangents::fits(p); }

    // Moves x towards a local minimizer, with its integers fixed. It gives up early on one that will not get
    // below `to_beat`. Returns true when x is nearly feasible.
    bool minimize(Point& x, double to_beat);
    void forget_domains() { tangents_.forget_domains(); }

    // After minimize: the weight of each function in the Lagrangian, and whether the steps became negligible.
    std::span<const double> multipliers() const { return multipliers_; }
    double value() const { return value_; }
    bool converged() const { return converged_; }

private:
    bool measure(const Point&);
    double merit() const;
    bool factor_hessian();
    bool find_step();
    bool search_line(Point&);

    const Program& program_;
    Effort& effort_;
    Evaluator evaluator_;
    Hessian hessian_;
    Tangents tangents_;
    Matrix curvature_, cholesky_;
    std::vector<double> gradient_, row_sizes_, multipliers_, penalties_, violations_;
    std::vector<char> at_bound_;
    Point trial_;
    double value_ = 0, reach_ = 1, shift_ = 0;
    bool converged_ = false, restoring_ = false;
};

}  // namespace interval
