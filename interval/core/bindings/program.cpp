// A compiled model, and what can be asked of it outside a search.
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "contract/contractor.hpp"
#include "least_squares/rows.hpp"
#include "tape/estimate.hpp"
#include "upper/existence.hpp"
#include "upper/prover.hpp"

using namespace nanobind::literals;

namespace interval {
namespace {

using VariableRow = std::tuple<Interval, Interval, bool>;
using NodeRow = std::tuple<std::string_view, std::vector<int>, std::vector<Interval>, Interval>;
using ConstraintRow = std::tuple<int, Interval, Interval, bool>;

void construct_program(Program* self, const std::vector<VariableRow>& variable_rows,
                       const std::vector<NodeRow>& nodes, int objective,
                       const std::vector<ConstraintRow>& constraint_rows, const Block* rows) {
    const RoundUpward guard;
    std::vector<Variable> variables;
    for (const auto& [outer, inner, integer] : variable_rows) variables.push_back({{outer, inner}, integer});
    Tape tape(static_cast<int>(variables.size()));
    require(!rows || rows->parameters == tape.variables, "the rows have other variables");
    if (rows) tape.rows = sum_of_squares(*rows);
    for (const auto& [name, operands, coefficients, parameter] : nodes)
        tape.add(name, operands, coefficients, parameter);
    std::vector<Constraint> constraints;
    for (const auto& [root, outer, inner, equality] : constraint_rows)
        constraints.push_back({root, {outer, inner}, equality});
    new (self) Program(std::move(tape), std::move(variables), objective, constraints);
}

Output estimate_values(const Program& program, const Input<2>& points) {
    require(std::cmp_equal(points.shape(1), program.dimension()), "the points have the wrong length");
    std::vector<double> values(points.shape(0) * program.functions.size());
    {
        const nb::gil_scoped_release release;
        const RoundToNearest guard;
        estimate(program, points.data(), points.shape(0), values.data());
    }
    return to_array(std::move(values), {points.shape(0), program.functions.size()});
}

Output estimate_jacobian(const Program& program, const Input<1>& at) {
    Point x = to_point(at, program.dimension());
    std::vector<double> slopes = in_core([&] {
        for (double& t : x) t = std::isnan(t) ? 0 : std::clamp(t, -largest, largest);
        Evaluator evaluator(program);
        evaluator.evaluate(x);
        evaluator.differentiate();
        std::vector<double> rows(program.functions.size() * x.size());
        for (int j = 0; j < program.function_count(); ++j)
            for (int k = 0; k < program.functions[j].arity(); ++k)
                rows[j * x.size() + program.functions[j].variables[k]] = evaluator.gradient(j)[k].mid();
        return rows;
    });
    return to_array(std::move(slopes), {program.functions.size(), x.size()});
}

nb::object prove(const Program& program, const Input<1>& at) {
    const Point x = to_point(at, program.dimension());
    return to_python(in_core([&] {
        Effort effort;
        return Prover(program, effort).prove(x).value_or(Proof());
    }));
}

// (proof, constraints), where the proof holds if those constraints, which intervals cannot decide, hold too.
nb::object prove_but_for_rounding(const Program& program, const Input<1>& at) {
    Proof proof{to_point(at, program.dimension()), infinity, {}};
    std::vector<int> undecided;
    const bool possible = in_core([&] {
        clamp_to_domain(program, proof.x);
        for (int i = 0; i < program.dimension(); ++i) {
            const auto& [domain, integer] = program.variables[i];
            if (domain.outer.is_empty() || (integer && domain.inner.is_empty())) return false;
            proof.box.push_back(domain.inner.is_empty() ? domain.outer : proof.x[i]);
        }
        Evaluator evaluator(program);
        if (!evaluator.evaluate(proof.box)) return false;
        evaluator.classify();
        for (int j = 1; j < program.function_count(); ++j) {
            const Function& g = program.functions[j];
            if ((evaluator.value(g) & g.range.outer).is_empty()) return false;
            if (!evaluator.satisfies(g)) undecided.push_back(j - 1);
        }
        if (std::ranges::none_of(program.constraints(), &Function::is_exact)) proof.box.clear();
        proof.value = evaluator.value(program.functions[0]).hi();
        return evaluator.regularity(program.functions[0]) >= Regularity::defined && proof.value < infinity;
    });
    return possible ? nb::object(nb::make_tuple(to_python(proof), undecided)) : nb::none();
}

// A box that holds the given one, and exactly one solution of the system.
nb::object prove_unique(const Program& program, const Input<2>& ranges) {
    std::vector<Interval> box = to_box(ranges, program.dimension());
    return in_core([&] { return Existence(program).is_unique(box); }) ? nb::cast(to_array(box)) : nb::none();
}

nb::object contract(const Program& program, std::string_view contractor, const Input<2>& ranges,
                    Interval objective) {
    require(!objective.is_empty(), "the objective's range is empty");
    Box box{to_box(ranges, program.dimension()), objective};
    const bool left = in_core([&] {
        Context context(program, true, 0);
        return make_contractor(contractor, context)->contract(box);
    });
    return left ? nb::object(nb::make_tuple(to_array(box.x), box.objective)) : nb::none();
}

}  // namespace

void bind_program(nb::module_& m) {
    nb::class_<Program>(m, "Program")
        .def("__init__", construct_program, "variables"_a, "nodes"_a, "objective"_a, "constraints"_a,
             "rows"_a.none() = nb::none())
        .def_ro("is_entangled", &Program::is_entangled)
        .def("estimate", estimate_values, "points"_a)
        .def("estimate_jacobian", estimate_jacobian, "x"_a)
        .def("prove", prove, "x"_a)
        .def("prove_but_for_rounding", prove_but_for_rounding, "x"_a)
        .def("prove_unique", prove_unique, "box"_a)
        .def("contract", contract, "contractor"_a, "box"_a, "objective"_a);
}

}  // namespace interval
