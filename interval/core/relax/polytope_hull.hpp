// Contraction by linear programs over a relaxation.
#pragma once

#include "contract/contractor.hpp"
#include "relax/box_minimizer.hpp"
#include "relax/relaxation.hpp"
#include "search/adaptive_effort.hpp"

namespace interval {

class PolytopeHull final : public Contractor {
public:
    enum class Bounds { objective, all, while_paying };

    PolytopeHull(Context& context, std::unique_ptr<Relaxation> relaxation, Bounds bounds)
        : context_(context),
          relaxation_(std::move(relaxation)),
          bounds_(bounds),
          polytope_(context.effort),
          minimizer_(context.program, context.effort) {}

    bool contract(Box&) override;

private:
    bool bound_objective(const Box&);
    bool bound_at_minimizer(const Box&);
    bool bound_variables();
    bool narrow_box(Box&) const;
    void note_vertex();

    Context& context_;
    std::unique_ptr<Relaxation> relaxation_;
    Bounds bounds_;
    Polytope polytope_;
    AdaptiveEffort bounds_effort_, minimizer_effort_;
    BoxMinimizer minimizer_;
    bool minimizer_settled_ = false;  // its planes were exact on the last box, or emptied it
    std::vector<Interval> columns_, more_columns_;
    std::vector<char> reached_;  // for each bound of each variable: a vertex has come close to it
};

}  // namespace interval
