// What the heuristics for large models ask of a program. All of it is a hint.
#include <nanobind/stl/vector.h>

#include <mutex>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "tape/evaluator.hpp"
#include "upper/annealing.hpp"
#include "upper/fixing.hpp"
#include "upper/linear_model.hpp"

using namespace nanobind::literals;

namespace interval {
namespace {

using IndexInput = nb::ndarray<const int, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

auto to_indices(std::vector<int> indices) {
    const std::size_t size = indices.size();
    indices.reserve(1);  // NumPy wants an address even for no numbers
    auto* kept = new std::vector(std::move(indices));
    const nb::capsule owner(kept, [](void* p) noexcept { delete static_cast<std::vector<int>*>(p); });
    return nb::ndarray<nb::numpy, int>(kept->data(), {size}, owner);
}

Output to_vector(std::vector<double> numbers) {
    const std::size_t size = numbers.size();
    return to_array(std::move(numbers), {size});
}

Output to_pairs(std::vector<double> ends) {
    const std::size_t size = ends.size() / 2;
    return to_array(std::move(ends), {size, 2});
}

Point finite(Point x) {
    require(std::ranges::all_of(x, [](double t) { return std::isfinite(t); }), "a point is not finite");
    return x;
}

class Sparse {
public:
    explicit Sparse(const Program& program)
        : program_(program), derivatives_(program), evaluator_(program), fixing_(program) {}

    nb::tuple jacobian_pattern() const {
        std::vector<int> rows, columns;
        for (int j = 0; j < program_.function_count(); ++j)
            for (int i : program_.functions[j].variables) rows.push_back(j), columns.push_back(i);
        return nb::make_tuple(to_indices(rows), to_indices(columns));
    }

    nb::object hessian_pattern() const {
        if (!derivatives_.has_hessian()) return nb::none();
        std::vector<int> rows, columns;
        for (const auto& [row, column] : derivatives_.hessian_pattern())
            rows.push_back(row), columns.push_back(column);
        return nb::make_tuple(to_indices(rows), to_indices(columns));
    }

    std::vector<bool> linear() const {
        std::vector<bool> flags;
        for (const Function& f : program_.functions) flags.push_back(f.linear);
        return flags;
    }

    // For each function: whether it is a sum of functions of one linear form each.
    std::vector<bool> separable() const {
        const Tape& tape = program_.tape;
        std::vector<int> depth(tape.size());
        for (int i = tape.variables; i < tape.size(); ++i) {
            const Node& node = tape.nodes[i];
            for (int e : node.edges()) depth[i] = std::max(depth[i], depth[tape.operand[e]]);
            if (node.op != Op::linear) depth[i] = std::min(2, depth[i] + node.last - node.first);
        }
        std::vector<bool> flags;
        for (const Function& f : program_.functions) flags.push_back(depth[f.root] < 2);
        return flags;
    }

    int size() const { return program_.tape.edge_count(); }

    Output values(const Input<1>& x) {
        return at(x, [&] { return derivatives_.values(); });
    }

    Output precise(const Input<1>& point) {
        const Point x = finite(to_point(point, program_.dimension()));
        return to_vector(in_core([&] { return precise_values(program_, x); }));
    }

    Output jacobian(const Input<1>& x) {
        return at(x, [&] { return derivatives_.jacobian(); });
    }

    Output hessian(const Input<1>& x, const Input<1>& multipliers) {
        const Point weights = to_point(multipliers, program_.function_count());
        return at(x, [&] { return derivatives_.hessian(weights); });
    }

    Output enclose(const Input<2>& ranges) {
        const auto box = to_box(ranges, program_.dimension());
        return to_pairs(alone([&] {
            evaluator_.evaluate(box);
            evaluator_.classify();
            std::vector<double> ends;
            for (const Function& f : program_.functions) {
                const bool defined = evaluator_.regularity(f) >= Regularity::defined;
                const Interval value = defined ? evaluator_.value(f) : Interval::entire();
                ends.insert(ends.end(), {value.lo(), value.hi()});
            }
            return ends;
        }));
    }

    nb::object propagate(const Input<2>& ranges, double cutoff) {
        Box box = read(ranges, cutoff);
        return alone([&] { return fixing_.propagate(box); }) ? nb::cast(to_array(box.x)) : nb::none();
    }

    Output fix(const Input<2>& ranges, const IndexInput& indices, const Input<1>& near) {
        Box box = read(ranges, infinity);
        const Point target = finite(to_point(near, program_.dimension()));
        const std::vector<int> order(indices.data(), indices.data() + indices.size());
        for (int i : order) require(0 <= i && i < program_.dimension(), "there is no such variable");
        alone([&] { return fixing_.fix(box, order, target); });
        return to_array(box.x);
    }

    Output cool(const Input<2>& ranges, const Input<1>& start, double first, double last, std::int64_t work,
                std::uint64_t seed) {
        const auto box = to_box(ranges, program_.dimension());
        const Point x = finite(to_point(start, program_.dimension()));
        return to_vector(
            alone([&] { return anneal(program_, derivatives_, box, x, {first, last, work, seed}); }));
    }

    std::int64_t effort() {
        return alone([&] { return fixing_.effort(); });
    }

    nb::object linearize(const Input<2>& ranges, double cutoff, const Input<2>& near, bool local) {
        const Box box = read(ranges, cutoff);
        const std::size_t n = box.x.size();
        require(near.shape(0) > 0 && near.shape(1) == n, "the points have the wrong shape");
        std::vector<Point> points;
        for (std::size_t k = 0; k < near.shape(0); ++k)
            points.push_back(finite({near.data() + k * n, near.data() + (k + 1) * n}));
        auto model = alone([&] { return linear_model(program_, derivatives_, box, points, local); });
        if (!model) return nb::none();
        return nb::make_tuple(to_indices(model->starts), to_indices(model->columns),
                              to_vector(model->coefficients), to_pairs(model->row_ranges),
                              to_pairs(model->column_ranges), to_indices(model->integers),
                              to_vector(model->constants));
    }

private:
    // The parts keep their workspace between calls, so threads take turns.
    template <class Work>
    std::invoke_result_t<Work> alone(Work work) {
        return in_core([&] {
            const std::scoped_lock lock(mutex_);
            return work();
        });
    }

    Output at(const Input<1>& point, auto work) {
        const Point x = finite(to_point(point, program_.dimension()));
        return to_vector(alone([&] { return derivatives_.set_point(x), work(); }));
    }

    Box read(const Input<2>& ranges, double cutoff) const {
        require(cutoff > -infinity, "the cutoff leaves no value");
        return {to_box(ranges, program_.dimension()), Interval::at_most(cutoff)};
    }

    const Program& program_;
    Derivatives derivatives_;
    Evaluator evaluator_;
    Fixing fixing_;
    std::mutex mutex_;
};

void construct_sparse(Sparse* self, const Program& program) {
    in_core([&] { return new (self) Sparse(program); });
}

nb::object rounding_to_nearest(const nb::callable& function) {
    const RoundToNearest guard;
    return function();
}

}  // namespace

void bind_sparse(nb::module_& m) {
    nb::class_<Sparse>(m, "Sparse")
        .def("__init__", construct_sparse, "program"_a, nb::keep_alive<1, 2>())
        .def("jacobian_pattern", &Sparse::jacobian_pattern)
        .def("hessian_pattern", &Sparse::hessian_pattern)
        .def_prop_ro("linear", &Sparse::linear)
        .def_prop_ro("separable", &Sparse::separable)
        .def_prop_ro("size", &Sparse::size)
        .def_prop_ro("effort", &Sparse::effort)
        .def("values", &Sparse::values, "x"_a)
        .def("precise_values", &Sparse::precise, "x"_a)
        .def("anneal", &Sparse::cool, "box"_a, "start"_a, "first"_a, "last"_a, "work"_a, "seed"_a)
        .def("jacobian", &Sparse::jacobian, "x"_a)
        .def("hessian", &Sparse::hessian, "x"_a, "weights"_a)
        .def("enclose", &Sparse::enclose, "box"_a)
        .def("propagate", &Sparse::propagate, "box"_a, "cutoff"_a = infinity)
        .def("fix", &Sparse::fix, "box"_a, "order"_a, "target"_a)
        .def("linearize", &Sparse::linearize, "box"_a, "cutoff"_a, "points"_a, "local"_a);
    m.def("rounding_to_nearest", rounding_to_nearest, "function"_a);
}

}  // namespace interval
