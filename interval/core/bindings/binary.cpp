// Polynomials over a box, and their branch and bound. One thread at a time may call a Tree.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "binary/tree.hpp"
#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"

using namespace nanobind::literals;

namespace interval {
namespace {

using binary::Monomial, binary::Polynomial;
using BinaryTree = binary::Tree;
using Wholes = std::vector<std::int64_t>;
using Pairs = std::vector<std::pair<int, int>>;

void construct_polynomial(Polynomial* self, std::vector<Monomial> monomials, const Input<2>& coefficients,
                          const Input<2>& domain, std::vector<bool> integer) {
    const int n = static_cast<int>(integer.size()), size = static_cast<int>(monomials.size());
    for (const Monomial& m : monomials)
        require(std::ranges::is_sorted(m) && (m.empty() || (m[0] >= 0 && m.back() < n)),
                "a monomial is malformed");
    new (self)
        Polynomial(std::move(monomials), to_box(coefficients, size), to_box(domain, n), std::move(integer));
}

void require_zero_one(const Polynomial& p, std::size_t terms) {
    require(p.is_zero_one() && std::cmp_equal(terms, p.size()), "the method does not fit the polynomial");
}

void bind_methods(nb::module_& m) {
    nb::class_<binary::Method>(m, "Method")
        .def_static(
            "enumeration",
            [](const Polynomial& p, const Wholes& coefficients) {
                require_zero_one(p, coefficients.size());
                require(p.dimension() <= 64, "too many variables to enumerate");
                return binary::make_enumeration(p, coefficients);
            },
            nb::keep_alive<0, 1>())
        .def_static(
            "dynamic_programming",
            [](const Polynomial& p, const Wholes& coefficients, const std::vector<int>& order) {
                require_zero_one(p, coefficients.size());
                require(std::cmp_equal(order.size(), p.dimension()), "the order has the wrong length");
                return binary::make_dynamic_programming(p, coefficients, order);
            },
            nb::keep_alive<0, 1>())
        .def_static(
            "q_form",
            [](const Polynomial& p, const Pairs& products, const Pairs& terms, const Input<1>& multipliers) {
                require_zero_one(p, terms.size());
                const Point lambda = to_point(multipliers, p.dimension() + static_cast<int>(products.size()));
                require(std::ranges::all_of(lambda, [](double each) { return std::abs(each) < 1e100; }),
                        "a multiplier is NaN or huge");
                return in_core([&] { return binary::make_q_form(p, {products, terms}, lambda); });
            },
            nb::keep_alive<0, 1>())
        .def_static("p_form", binary::make_p_form, nb::keep_alive<0, 1>());
}

void restart_tree(BinaryTree& tree, const Input<3>& boxes, const Input<1>& bounds, double floor) {
    const int n = tree.polynomial().dimension();
    require(boxes.shape(0) == bounds.size() && std::cmp_equal(boxes.shape(1), n) && boxes.shape(2) == 2 &&
                !std::isnan(floor),
            "the frontier is malformed");
    in_core([&] {
        tree.clear(floor);
        for (std::size_t k = 0; k < bounds.size(); ++k) {
            require(bounds(k) < infinity, "a box's bound is NaN or +inf");
            tree.add({read_box(boxes.data() + 2 * k * n, n), Interval::at_least(bounds(k))});
        }
        return true;
    });
}

// (boxes, their lower bounds), for the first `count`.
nb::tuple tree_boxes(const BinaryTree& tree, std::size_t count) {
    std::vector<double> ends, bounds;
    tree.queue().for_each([&](auto x, double bound) { append(ends, x), bounds.push_back(bound); }, count);
    const std::size_t kept = bounds.size(), n = tree.polynomial().dimension();
    return nb::make_tuple(to_array(std::move(ends), {kept, n, 2}), to_array(std::move(bounds), {kept}));
}

void bind_tree(nb::module_& m) {
    nb::class_<BinaryTree>(m, "Tree")
        .def(
            "__init__",
            [](BinaryTree* self, const Polynomial& p, Interval offset, Interval unit, bool whole,
               double eps_obj, double eps_abs, int threads, std::size_t memory_limit) {
                new (self) BinaryTree(p, {offset, unit, whole}, eps_obj, eps_abs, threads, memory_limit);
            },
            "polynomial"_a, "offset"_a, "unit"_a, "whole"_a, "eps_obj"_a, "eps_abs"_a, "threads"_a,
            "memory_limit"_a, nb::keep_alive<1, 2>())
        .def("restart", restart_tree, "boxes"_a, "bounds"_a, "floor"_a)
        .def("start", &BinaryTree::start, "method"_a)
        .def("tighten", &BinaryTree::tighten, "value"_a)
        .def("advance", &BinaryTree::advance, "seconds"_a, "nodes"_a,
             nb::call_guard<nb::gil_scoped_release>())
        .def("boxes", tree_boxes, "count"_a)
        .def_prop_ro("best_point", &BinaryTree::best_point)
        .def_prop_ro("best_value", &BinaryTree::best_value)
        .def_prop_ro("lower_bound", &BinaryTree::lower_bound)
        .def_prop_ro("floor", &BinaryTree::floor)
        .def_prop_ro("is_out_of_memory", &BinaryTree::is_out_of_memory)
        .def_prop_ro("nodes", &BinaryTree::nodes)
        .def_prop_ro("busy_seconds", &BinaryTree::busy_seconds)
        .def_prop_ro("open_boxes", [](const BinaryTree& tree) { return tree.queue().size(); })
        .def_prop_ro("peak_boxes", &BinaryTree::peak_boxes);
}

}  // namespace

void bind_binary(nb::module_& m) {
    nb::class_<Polynomial>(m, "Polynomial")
        .def("__init__", construct_polynomial, "monomials"_a, "coefficients"_a, "domain"_a, "integer"_a);
    bind_methods(m);
    bind_tree(m);
}

}  // namespace interval
