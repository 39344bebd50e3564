// The branch and bound. One thread at a time may call a Search.
#include "search/search.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "search/minimizers.hpp"

using namespace nanobind::literals;

namespace interval {
namespace {

int dimension(const Search& search) { return search.task().searched.dimension(); }

void construct_search(Search* self, const Program& written, const Program& searched,
                      std::optional<std::tuple<int, double, double>> definition, const Settings& settings) {
    require(written.dimension() == searched.dimension(), "the two programs have different variables");
    Task task{written, searched, std::nullopt};
    if (definition)
        task.definition = std::apply([](auto... fields) { return Definition{fields...}; }, *definition);
    in_core([&] { return new (self) Search(task, settings); });
}

void restart_search(Search& search, const Input<3>& ranges, const Input<1>& bounds, double floor) {
    const int n = dimension(search);
    require(ranges.shape(0) == bounds.size() && std::cmp_equal(ranges.shape(1), n) && ranges.shape(2) == 2,
            "the boxes have the wrong shape");
    require(!std::isnan(floor), "the floor is NaN");
    in_core([&] {
        search.clear(floor);
        for (std::size_t k = 0; k < bounds.size(); ++k) {
            require(bounds(k) < infinity, "a box's bound is NaN or +inf");
            search.add({read_box(ranges.data() + 2 * k * n, n), Interval::at_least(bounds(k))});
        }
        return true;
    });
}

void tighten(Search& search, const Input<1>& x, double value, const std::optional<Input<2>>& box) {
    const int n = dimension(search);
    search.tighten({to_point(x, n), value, box ? to_box(*box, n) : std::vector<Interval>()});
}

// (boxes, their lower bounds), for the first `count` that may still matter. Refined ones come last.
nb::tuple search_boxes(const Search& search, std::size_t count) {
    std::vector<double> ends, bounds;
    in_core([&] {
        const double cutoff = search.cutoff();
        const auto keep = [&](std::span<const Interval> x, double bound) {
            if (bound <= cutoff && bounds.size() < count) append(ends, x), bounds.push_back(bound);
        };
        search.queue().for_each(keep, count);
        for (const Box& box : search.refined()) keep(box.x, box.objective.lo());
        return true;
    });
    const std::size_t kept = bounds.size(), n = dimension(search);
    return nb::make_tuple(to_array(std::move(ends), {kept, n, 2}), to_array(std::move(bounds), {kept}));
}

std::optional<Output> hull(const Search& search) {
    if (search.queue().size() == 0) return std::nullopt;
    return to_array(in_core([&] {
        std::vector<Interval> all(dimension(search), Interval::empty());
        search.queue().for_each([&](std::span<const Interval> x, double) {
            for (std::size_t i = 0; i < x.size(); ++i) all[i] |= x[i];
        });
        return all;
    }));
}

Output stacked(const std::vector<std::vector<Interval>>& boxes, std::size_t dimension) {
    std::vector<double> ends;
    for (const auto& box : boxes) append(ends, box);
    return to_array(std::move(ends), {boxes.size(), dimension, 2});
}

Output minimizers(const Search& search) {
    return stacked(in_core([&] { return find_minimizers(search); }), dimension(search));
}

std::optional<Output> take_candidate(Search& search) {
    const Point x = in_core([&] { return search.take_candidate(); });
    return x.empty() ? std::nullopt : std::optional(to_array(x, {x.size()}));
}

std::optional<Output> undecided_point(const Search& search) {
    if (search.undecided().empty()) return std::nullopt;
    return to_array(search.undecided().back().x);
}

void bind_settings(nb::module_& m) {
    nb::class_<Settings>(m, "Settings")
        .def(nb::init<>())
        .def_rw("contractors", &Settings::contractors)
        .def_rw("finders", &Settings::finders)
        .def_rw("bisector", &Settings::bisector)
        .def_rw("order", &Settings::order)
        .def_rw("optional_contractors", &Settings::optional_contractors)
        .def_rw("fixpoint_ratio", &Settings::fixpoint_ratio)
        .def_rw("box_precision", &Settings::box_precision)
        .def_rw("image_precision", &Settings::image_precision)
        .def_rw("eps_obj", &Settings::eps_obj)
        .def_rw("eps_abs", &Settings::eps_abs)
        .def_rw("eps_x", &Settings::eps_x)
        .def_rw("has_objective", &Settings::has_objective)
        .def_rw("whole_objective", &Settings::whole_objective)
        .def_rw("threads", &Settings::threads)
        .def_rw("memory_limit", &Settings::memory_limit)
        .def_rw("seed", &Settings::seed);
}

}  // namespace

void bind_search(nb::module_& m) {
    bind_settings(m);
    nb::enum_<Outcome>(m, "Outcome")
        .value("running", Outcome::running)
        .value("optimal", Outcome::optimal)
        .value("infeasible", Outcome::infeasible)
        .value("unbounded", Outcome::unbounded)
        .value("memory_limit", Outcome::memory_limit)
        .value("precision_limit", Outcome::precision_limit);
    nb::class_<Meter>(m, "Meter")
        .def_ro("name", &Meter::name)
        .def_ro("calls", &Meter::calls)
        .def_ro("successes", &Meter::successes)
        .def_ro("halvings", &Meter::halvings)
        .def_ro("seconds", &Meter::seconds);
    nb::class_<Search>(m, "Search")
        .def("__init__", construct_search, "written"_a, "searched"_a, "definition"_a.none(), "settings"_a,
             nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
        .def("restart", restart_search, "boxes"_a, "bounds"_a, "floor"_a)
        .def("tighten", tighten, "x"_a, "value"_a, "box"_a.none())
        .def("accept_lower_bound", &Search::accept_lower_bound, "bound"_a)
        .def(
            "advance",
            [](Search& s, double seconds, std::int64_t nodes) {
                return in_core([&] { return s.advance(seconds, nodes); });
            },
            "seconds"_a, "nodes"_a)
        .def("boxes", search_boxes, "count"_a)
        .def("hull", hull)
        .def("minimizers", minimizers)
        .def("take_candidate", take_candidate)
        .def("undecided_point", undecided_point)
        .def(
            "settle_point",
            [](Search& s, bool is_infeasible) {
                in_core([&] { return s.settle_point(is_infeasible), true; });
            },
            "is_infeasible"_a)
        .def("meters", &Search::meters)
        .def("incumbent", [](const Search& s) { return to_python(s.incumbent().proof()); })
        .def_prop_ro("upper_bound", [](const Search& s) { return s.incumbent().value(); })
        .def_prop_ro("lower_bound", &Search::lower_bound)
        .def_prop_ro("floor", [](const Search& s) { return in_core([&] { return s.floor(); }); })
        .def_prop_ro("cutoff", [](const Search& s) { return in_core([&] { return s.cutoff(); }); })
        .def_prop_ro("work", &Search::effort)
        .def_prop_ro("nodes", &Search::nodes)
        .def_prop_ro("busy_seconds", &Search::busy_seconds)
        .def_prop_ro("open_boxes", [](const Search& s) { return s.queue().size(); })
        .def_prop_ro("peak_boxes", &Search::peak_boxes);
}

}  // namespace interval
