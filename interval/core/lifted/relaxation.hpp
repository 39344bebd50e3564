// The bound of one box: propagation, the linear program, and rounds of cuts. The root and the nodes share it.
#pragma once

#include "lifted/envelopes.hpp"
#include "lifted/product_cuts.hpp"
#include "lifted/propagator.hpp"

namespace interval::lifted {

// Points above the level are of no interest. It only ever falls, and changes only while all workers pause.
struct Cutoff {
    double level = infinity;
    Point incumbent;        // the point that set it
    double precision = 0;   // the relative gap between the two
    bool is_whole = false;  // the objective is a whole number at each feasible point

    // The highest value that a point of interest can have.
    double highest() const { return is_whole ? std::floor(level) : level; }
    // A box with this bound can go.
    double limit() const { return is_whole ? std::min(level, highest() + 1e-6) : level; }
    double rounded(double bound) const { return is_whole ? std::ceil(bound) : bound; }
    bool excludes(double bound) const { return rounded(bound) >= level; }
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
    int add_incumbent_cuts();  // only the first time for each incumbent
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
    double known_level_ = infinity;
};

}  // namespace interval::lifted
