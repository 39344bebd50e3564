// The branch and cut on the lifted model.
#include <nanobind/stl/optional.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "lifted/branch_and_cut.hpp"
#include "lifted/root_node.hpp"

using namespace nanobind::literals;

namespace interval {
namespace {

using lifted::BranchAndCut;

constexpr std::size_t most_sides = 8'000'000;  // of the boxes that are handed over, which is 128 MB

int dimension(const BranchAndCut& search) { return search.model().variables(); }

void construct_lifted(BranchAndCut* self, const Program& program, const Settings& settings,
                      bool splits_sums) {
    in_core([&] { return new (self) BranchAndCut(program, settings, splits_sums); });
}

void restart_lifted(BranchAndCut& search, const Input<3>& ranges, const Input<1>& bounds, double floor) {
    const int n = dimension(search);
    require(ranges.shape(0) == bounds.size() && std::cmp_equal(ranges.shape(1), n) && ranges.shape(2) == 2,
            "the boxes have the wrong shape");
    require(!std::isnan(floor), "the floor is NaN");
    in_core([&] {
        search.clear(floor);
        for (std::size_t k = 0; k < bounds.size(); ++k) {
            require(bounds(k) < infinity, "a box's bound is NaN or +inf");
            search.add(read_box(ranges.data() + 2 * k * n, n), bounds(k));
        }
        return true;
    });
}

// (boxes, their lower bounds). Once there are `kept` boxes, each further one widens the last, which loses no
// point.
nb::tuple lifted_boxes(const BranchAndCut& search, std::size_t count, std::size_t kept) {
    const std::size_t n = dimension(search);
    std::vector<double> ends, bounds;
    in_core([&] {
        const auto keep = [&](std::span<const Interval> box, double bound) {
            if (bounds.empty() || (bounds.size() < kept && ends.size() < 2 * most_sides))
                return append(ends, box), bounds.push_back(bound);
            bounds.back() = std::min(bounds.back(), bound);
            for (double* end = ends.data() + ends.size() - 2 * n; Interval x : box)
                end[0] = std::min(end[0], x.lo()), end[1] = std::max(end[1], x.hi()), end += 2;
        };
        return search.for_each_box(keep, count), true;
    });
    const std::size_t size = bounds.size();
    return nb::make_tuple(to_array(std::move(ends), {size, n, 2}), to_array(std::move(bounds), {size}));
}

nb::list take_suggestions(BranchAndCut& search) {
    nb::list found;
    for (const auto& [x, is_feasible] : search.take_suggestions())
        found.append(nb::make_tuple(to_array(x, {x.size()}), is_feasible));
    return found;
}

Output relaxed_points(const BranchAndCut& search) {
    std::vector<double> all;
    for (const Point& x : search.relaxed_points()) all.insert(all.end(), x.begin(), x.end());
    return to_array(std::move(all), {search.relaxed_points().size(), std::size_t(dimension(search))});
}

// For tests and benchmarks: the lifted model's nodes as (name, operands, coefficients, parameter), the root's
// box, and its rows and cuts as (columns, coefficients, range). The last row is the objective, without its
// constant.
nb::tuple describe_root(const BranchAndCut& search) {
    const Tape& tape = search.model().tape;
    nb::list nodes, rows;
    for (const Node& node : tape.nodes | std::views::drop(tape.variables)) {
        constexpr const char* names[] = {"variable", "linear", "mul", "div", "sqr", "", "", "select"};
        const std::string name(node.op == Op::unary    ? node.unary->name
                               : node.op == Op::binary ? node.binary->name
                                                       : names[static_cast<int>(node.op)]);
        nb::list operands, coefficients;
        for (int e : node.edges()) operands.append(tape.operand[e]), coefficients.append(tape.coefficient[e]);
        nodes.append(nb::make_tuple(name.c_str(), operands, coefficients, node.parameter));
    }
    const auto describe = [&](const lifted::Row& row) {
        nb::list columns, coefficients;
        for (const auto& [j, a] : row.terms) columns.append(j), coefficients.append(a);
        rows.append(nb::make_tuple(columns, coefficients, row.range));
    };
    for (const auto& row : search.root().rows) describe(row);
    for (const auto& cut : search.root().start.cuts) describe(*cut);
    describe({search.model().objective.terms, Interval::entire()});
    return nb::make_tuple(nodes, to_array(search.root().box), rows);
}

// A box around the feasible points, if it gives a variable a bound that propagation does not.
std::optional<Output> finite_bounds(const Program& program, std::int64_t budget) {
    lifted::Ranges box = in_core([&] {
        const lifted::Model model(program);
        const lifted::Cutoff none;
        lifted::Relaxation relaxation(model, none);
        lifted::Root root = lifted::first_root(model);
        const auto open_sides = [&] {
            int count = 0;
            for (Interval x : relaxation.box() | std::views::take(model.variables()))
                count += std::isinf(x.lo()) + std::isinf(x.hi());
            return count;
        };
        if (!lifted::propagate_root(root, relaxation)) return lifted::Ranges();
        const int before = open_sides();
        auto task = lifted::find_finite_bounds(root, relaxation);
        // At any pause, the box holds every feasible point.
        while (before > 0 && relaxation.pacer.spent() < budget && !relaxation.pacer.resume(task)) continue;
        return open_sides() < before ? relaxation.box() : lifted::Ranges();
    });
    if (box.empty()) return std::nullopt;
    return to_array(std::span(box).first(program.dimension()));
}

}  // namespace

void bind_lifted(nb::module_& m) {
    nb::class_<BranchAndCut>(m, "BranchAndCut")
        .def("__init__", construct_lifted, "program"_a, "settings"_a, "splits_sums"_a = true)
        .def("restart", restart_lifted, "boxes"_a, "bounds"_a, "floor"_a)
        .def(
            "tighten",
            [](BranchAndCut& s, const Input<1>& x, double value) {
                const Point point = to_point(x, dimension(s));
                in_core([&] { return s.tighten(point, value), true; });
            },
            "x"_a, "value"_a)
        .def(
            "advance",
            [](BranchAndCut& s, double seconds, std::int64_t nodes, std::int64_t work) {
                in_core([&] { return s.advance(seconds, nodes, work), true; });
            },
            "seconds"_a, "nodes"_a, "work"_a)
        .def("take_suggestions", take_suggestions)
        .def("charge", &BranchAndCut::charge, "work"_a)
        .def("boxes", lifted_boxes, "count"_a, "kept"_a)
        .def("relaxed_points", relaxed_points)
        .def("describe_root", describe_root)
        .def_prop_ro("lower_bound", &BranchAndCut::lower_bound)
        .def_prop_ro("floor", &BranchAndCut::floor)
        .def_prop_ro("cutoff", &BranchAndCut::cutoff)
        .def_prop_ro("is_out_of_memory", &BranchAndCut::is_out_of_memory)
        .def_prop_ro("given_up_at", &BranchAndCut::given_up_at)
        .def_prop_ro("bytes", &BranchAndCut::bytes)
        .def_prop_ro("nodes", &BranchAndCut::nodes)
        .def_prop_ro("work", &BranchAndCut::work)
        .def_prop_ro("open_boxes", &BranchAndCut::open_nodes)
        .def_prop_ro("peak_boxes", &BranchAndCut::peak_nodes)
        .def_prop_ro("columns", [](const BranchAndCut& s) { return s.model().columns(); })
        .def_prop_ro("iterations", [](const BranchAndCut& s) { return s.counts().iterations; })
        .def_prop_ro("solves", [](const BranchAndCut& s) { return s.counts().solves; })
        .def_prop_ro("cuts", [](const BranchAndCut& s) { return s.counts().cuts; })
        .def_prop_ro("sum_splits", [](const BranchAndCut& s) { return s.counts().sum_splits; })
        .def_prop_ro("busy_seconds", &BranchAndCut::busy_seconds);
    m.def("finite_bounds", finite_bounds, "program"_a, "budget"_a);
}

}  // namespace interval
