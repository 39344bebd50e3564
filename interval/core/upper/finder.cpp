#include "upper/finder.hpp"

#include <stdexcept>
#include <string>

#include "upper/inner_hc4.hpp"
#include "upper/inner_polytope.hpp"
#include "upper/multistart.hpp"

namespace interval {
namespace {

class Midpoint final : public Finder {
public:
    using Finder::Finder;
    void find(const Box& box) override {
        set_to_middle(point_, box);
        examiner_.submit(point_);
    }
};

class Random final : public Finder {
public:
    using Finder::Finder;
    void find(const Box& box) override {
        context_.set_at_random(point_, box.x);
        examiner_.submit(point_);
    }
};

// The ends and the middle of each range, in all combinations for the first few variables that are not fixed.
class Grid final : public Finder {
public:
    using Finder::Finder;
    void find(const Box& box) override {
        set_to_middle(point_, box);
        visit(box, 0, 4);
    }

private:
    void visit(const Box& box, std::size_t i, int variables_left) {
        while (i < box.x.size() && (box.x[i].is_point() || !box.x[i].is_bounded())) ++i;
        if (i == box.x.size() || variables_left == 0) return examiner_.submit(point_);
        for (const double t : {box.x[i].lo(), box.x[i].mid(), box.x[i].hi()})
            point_[i] = t, visit(box, i + 1, variables_left - 1);
    }
};

class Monotonic final : public Finder {
public:
    using Finder::Finder;
    void find(const Box& box) override {
        set_to_middle(point_, box);
        follow_monotonicity(context_.program, context_.expand(box), box.x, point_);
        examiner_.submit(point_);
    }
};

// Where the linear relaxation is least; without one, the midpoint.
class RelaxedPoint final : public Finder {
public:
    using Finder::Finder;
    void find(const Box& box) override {
        if (context_.only_integers_matter) return examiner_.submit_nearly_feasible(context_.relaxed_point);
        if (context_.relaxed_point.empty()) set_to_middle(point_, box);
        examiner_.submit(context_.relaxed_point.empty() ? point_ : context_.relaxed_point);
    }
};

// Newton steps from the midpoint onto the constraints.
class Projection final : public Finder {
public:
    using Finder::Finder;
    void find(const Box& box) override {
        set_to_middle(point_, box);
        examiner_.submit_nearly_feasible(point_);
    }
};

}  // namespace

void follow_monotonicity(const Program& program, const Evaluator& over_box, std::span<const Interval> box,
                         Point& point) {
    const Function& f = program.functions[0];
    for (int k = 0; k < f.arity(); ++k) {
        const Interval slope = over_box.gradient(0)[k], x = box[f.variables[k]];
        const double end = slope.lo() >= 0 ? x.lo() : x.hi();
        if ((slope.lo() >= 0 || slope.hi() <= 0) && std::isfinite(end)) point[f.variables[k]] = end;
    }
}

FinderPtr make_finder(std::string_view name, Context& context, Examiner& examiner) {
    if (name == "midpoint") return std::make_unique<Midpoint>(context, examiner);
    if (name == "random") return std::make_unique<Random>(context, examiner);
    if (name == "grid") return std::make_unique<Grid>(context, examiner);
    if (name == "monotonic") return std::make_unique<Monotonic>(context, examiner);
    if (name == "relaxed-point") return std::make_unique<RelaxedPoint>(context, examiner);
    if (name == "projection") return std::make_unique<Projection>(context, examiner);
    if (name == "inner-hc4" && !context.program.tape.rows)
        return std::make_unique<InnerHc4>(context, examiner);
    if (name == "inner-polytope") return std::make_unique<InnerPolytope>(context, examiner);
    if (name == "sqp") return std::make_unique<Multistart>(context, examiner);
    throw std::invalid_argument("unknown finder: " + std::string(name));
}

}  // namespace interval
