// The bound of one box: propagation, the linear program, and rounds of cuts. The root and the nodes share it.
#pragma once

#include <atomic>

#include "lifted/envelopes.hpp"
#include "lifted/product_cuts.hpp"
#include "lifted/propagator.hpp"

namespace interval::lifted {

// Points with a higher value are of no interest. It only ever falls.
struct Cutoff {
    std::atomic<double> level = infinity;
    bool is_whole = false;  // the objective is a whole number at each feasible point

    // The highest value that a point of interest can have.
    double highest() const { return is_whole ? std::floor(level.load()) : level.load(); }
    // A box with this bound can go.
    double limit() const { return is_whole ? std::min(level.load(), highest() + 1e-6) : level.load(); }
    double rounded(double bound) const { return is_whole ? std::ceil(bound) : bound; }
    bool excludes(double bound) const { return rounded(bound) >= level.load(); }
};

// Each method that returns false has shown that the box holds no point of interest.
class Relaxation {
public:
    Relaxation(const Model&, const Cutoff&);

    const Ranges& box() const { return propagator.box(); }

    [[nodiscard]] bool propagate();
    // Solves the program, raises `bound`, and narrows the box by the reduced costs.
    Task<bool> solve();
    // These add cuts against the program's solution, and return how many.
    int add(std::vector<Cut>);
    int add_envelope_cuts(const Root&);
    int add_pooled_cuts(const Root&);
    int add_general_cuts(const Root&, std::int64_t budget, bool with_rounding);

    const Model& model;
    const Cutoff& cutoff;
    Pacer pacer;
    Propagator propagator;
    LinearProgram program;
    Envelopes envelopes;
    double bound = -infinity;  // proven, for the points of interest in the box
    std::int64_t cuts = 0;

private:
    int add_best(std::vector<Cut>);

    ProductCuts products_;
};

}  // namespace interval::lifted
