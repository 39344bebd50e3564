#include "relax/polytope_hull.hpp"

#include "contract/progress.hpp"

namespace interval {
namespace {

constexpr int most_cut_rounds = 4;
// Planes that leave only this share of the way to the minimizer's value count as exact.
constexpr double exact_share = 0.01;

// A program that rests on the bound that the box has inherited has no multipliers, and any vertex solves it.
Interval deepened(Interval objective) {
    return objective.is_bounded() ? objective | (objective - objective.width()) : objective;
}

}  // namespace

bool PolytopeHull::bound_objective(const Box& box) {
    const int n = context_.program.dimension();
    if (!polytope_.optimize(n, 1)) return false;
    for (int round = 0; round < most_cut_rounds && polytope_.solved(); ++round) {
        const int rows = polytope_.rows();
        const Interval before = polytope_.bounds(n);
        relaxation_->add_cuts(box, polytope_);
        if (!polytope_.optimize(n, 1)) return false;
        if (polytope_.rows() == rows || !shrank(before, polytope_.bounds(n), 0.05)) break;
    }
    if (!polytope_.solved()) return true;
    context_.relaxed_point.resize(n);
    for (int i = 0; i < n; ++i) context_.relaxed_point[i] = polytope_.vertex(i);
    context_.multipliers.assign(context_.program.function_count(), 0.0);
    // Planes that fall short of the inherited bound are too poor to say which functions hold it down.
    if (polytope_.bounds(n).lo() >= box.objective.lo()) polytope_.add_multipliers(n, context_.multipliers);
    return true;
}

// Where only its integers make a problem nonconvex, the planes at the minimizer with the integers relaxed
// give that very minimum, which cuts only approach. Planes hold wherever they are aimed.
bool PolytopeHull::bound_at_minimizer(const Box& box) {
    const int n = context_.program.dimension();
    Effort& effort = context_.effort;
    if (!polytope_.solved() || !minimizer_.suits()) return true;
    // No rest while it settles boxes: without it, a box stays at the bound it inherits, and splits in vain.
    if (!minimizer_settled_ && !minimizer_effort_.is_due(effort)) return true;
    const std::int64_t start = effort.spent();
    const Interval before = polytope_.bounds(n);
    const bool found = minimizer_.descend(box, context_.relaxed_point);
    relaxation_->add_rows_at(minimizer_.point(), polytope_);
    const bool left = polytope_.optimize(n, 1);
    double saved = worth_of_emptying;
    if (left) {
        const Interval after = polytope_.bounds(n);
        saved = worth(0, share_gained(before, after));
        if (found && minimizer_.value() - after.lo() < exact_share * (after.lo() - before.lo())) {
            context_.relaxed_point = minimizer_.point();
            context_.only_integers_matter = true;
        }
    }
    minimizer_settled_ = !left || context_.only_integers_matter;
    minimizer_effort_.record(effort, effort.spent() - start, saved);
    return left;
}

void PolytopeHull::note_vertex() {
    for (int i = 0; i < context_.program.dimension(); ++i) {
        const double unit = polytope_.relative_vertex(i);
        reached_[2 * i] |= unit < -0.95, reached_[2 * i + 1] |= unit > 0.95;
    }
}

// Each program starts from the last one's vertex, and the bound nearest to it comes next.
bool PolytopeHull::bound_variables() {
    const int n = context_.program.dimension();
    reached_.resize(2 * n);
    for (int i = 0; i < n; ++i)
        reached_[2 * i] = reached_[2 * i + 1] = columns_[i].is_point() || !columns_[i].is_bounded();
    while (polytope_.solved() && !context_.effort.exhausted()) {
        note_vertex();
        int next = -1;
        double nearest = infinity;
        for (int k = 0; k < 2 * n; ++k) {
            const double distance = (k % 2 ? -1 : 1) * polytope_.relative_vertex(k / 2);
            if (!reached_[k] && distance < nearest) nearest = distance, next = k;
        }
        if (next < 0) break;
        reached_[next] = true;
        if (!polytope_.optimize(next / 2, next % 2 ? -1 : 1)) return false;
    }
    return true;
}

bool PolytopeHull::narrow_box(Box& box) const {
    const int n = context_.program.dimension();
    for (int i = 0; i < n; ++i)
        if (!narrow(box.x[i], polytope_.bounds(i))) return false;
    return narrow(box.objective, polytope_.bounds(n));
}

bool PolytopeHull::contract(Box& box) {
    const int n = context_.program.dimension();
    if (!Polytope::fits(context_.program.function_count(), n)) return true;
    more_columns_.clear();
    if (!relaxation_->prepare(box, more_columns_)) return false;
    columns_ = box.x;
    columns_.push_back(bounds_ == Bounds::while_paying ? deepened(box.objective) : box.objective);
    columns_.insert(columns_.end(), more_columns_.begin(), more_columns_.end());
    polytope_.reset(columns_);
    relaxation_->add_rows(box, polytope_);

    if (!bound_objective(box)) return false;
    if (bounds_ == Bounds::objective) return narrow(box.objective, polytope_.bounds(n));
    if (bounds_ == Bounds::while_paying && !bound_at_minimizer(box)) return false;
    if (!narrow_box(box)) return false;
    if (bounds_ == Bounds::while_paying && !bounds_effort_.is_due(context_.effort)) return true;

    const std::int64_t start = context_.effort.spent();
    std::ranges::copy(box.x, columns_.begin());
    const bool left = bound_variables() && narrow_box(box);
    bounds_effort_.record(context_.effort, context_.effort.spent() - start,
                          left ? worth(halvings(columns_, box.x), 0) : worth_of_emptying);
    return left;
}

}  // namespace interval
