// A sum of squares, and what can be asked of it outside a search.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "least_squares/least_squares.hpp"
#include "least_squares/model.hpp"
#include "least_squares/monomials.hpp"
#include "least_squares/rows.hpp"
#include "search/settings.hpp"

using namespace nanobind::literals;

namespace interval {
namespace {

using DataEnds = nb::ndarray<const double, nb::ndim<2>, nb::device::cpu>;

// The data lie between `lower` and `upper`, which have a row for each of the block's.
void construct_block(Block* self, const Program& program, const DataEnds& lower, const DataEnds& upper) {
    const std::size_t rows = lower.shape(0), columns = lower.shape(1);
    require(rows > 0 && rows < 1u << 30 && upper.shape(0) == rows && upper.shape(1) == columns &&
                std::cmp_less_equal(columns, program.dimension()),
            "the data have the wrong shape");
    auto data = std::make_shared<std::vector<Interval>>();
    data->reserve(rows * columns);
    for (std::size_t i = 0; i < rows; ++i)
        for (std::size_t c = 0; c < columns; ++c) {
            require(-infinity < lower(i, c) && lower(i, c) <= upper(i, c) && upper(i, c) < infinity,
                    "the data are not finite");
            data->emplace_back(lower(i, c), upper(i, c));
        }
    program.trace_functions();
    new (self) Block{program, program.dimension() - static_cast<int>(columns), static_cast<int>(rows), data};
}

Block with_program(const Block& block, const Program& program) {
    require(program.dimension() == block.program.dimension(), "the two programs have different variables");
    program.trace_functions();
    return {program, block.parameters, block.rows, block.data};
}

// None unless every residual is proven defined on the box.
std::optional<Interval> enclose_squares(const Block& block, const Input<2>& ranges) {
    const std::vector<Interval> box = to_box(ranges, block.parameters);
    const Interval sum = in_core([&] {
        const auto rows = sum_of_squares(block);
        return rows->regularity(box.data()) == Regularity::unknown ? Interval::empty()
                                                                   : rows->image(box.data());
    });
    return sum.is_empty() ? std::nullopt : std::optional(sum);
}

void construct_form(SeparableForm* self, std::vector<int> linear, std::vector<int> nonlinear,
                    std::vector<Block> blocks, bool has_divisor, int order) {
    require(!blocks.empty() && 0 <= order && order <= Monomials::highest_order, "the form is malformed");
    for (const Block& block : blocks) {
        const auto is_parameter = [&](int p) { return 0 <= p && p < block.parameters; };
        require(std::ranges::all_of(linear, is_parameter) && std::ranges::all_of(nonlinear, is_parameter) &&
                    block.program.functions.size() == 1 + linear.size() + has_divisor,
                "a block does not fit its form");
        for (const Function& column : std::span(block.program.functions).first(1 + linear.size()))
            for (int p : column.variables)
                require(!is_parameter(p) || std::ranges::count(nonlinear, p),
                        "a column uses a linear parameter");
    }
    new (self) SeparableForm{linear, nonlinear, blocks, has_divisor, order};
}

void construct_sum(SumOfSquares* self, const Program& outer, std::vector<Block> residuals,
                   const std::vector<std::optional<std::tuple<std::string_view, Interval>>>& functions,
                   std::vector<SeparableForm> forms) {
    const auto fits = [&](const Block& block) { return block.parameters + 1 == outer.dimension(); };
    const auto form_fits = [&](const SeparableForm& form) { return std::ranges::all_of(form.blocks, fits); };
    require(std::ssize(functions) + 1 == outer.dimension() && std::ranges::all_of(residuals, fits) &&
                !forms.empty() && std::ranges::all_of(forms, form_fits),
            "the parts of the sum have different variables");
    std::vector<Substitution> substitutions(functions.size());
    for (std::size_t p = 0; p < functions.size(); ++p) {
        if (!functions[p]) continue;
        substitutions[p] = {find_unary(std::get<0>(*functions[p])), std::get<1>(*functions[p])};
        require(substitutions[p].function, "a substitution has an unknown function");
    }
    outer.trace_functions();
    new (self) SumOfSquares{outer, residuals, substitutions, forms};
}

nb::object contract_sum(const SumOfSquares& sum, const Program& program, const Input<2>& ranges,
                        Interval objective) {
    require(!objective.is_empty(), "the objective's range is empty");
    require(program.dimension() + 1 == sum.outer.dimension(), "the program has other variables");
    Box box{to_box(ranges, program.dimension()), objective};
    const bool left = in_core([&] {
        Context context(program, true, 0);
        return make_least_squares(sum, context)->contract(box);
    });
    return left ? nb::object(nb::make_tuple(to_array(box.x), box.objective)) : nb::none();
}

}  // namespace

void bind_least_squares(nb::module_& m) {
    nb::class_<Block>(m, "Block")
        .def("__init__", construct_block, "program"_a, "lower"_a, "upper"_a)
        .def("with_program", with_program, "program"_a)
        .def("enclose_squares", enclose_squares, "box"_a);
    nb::class_<SeparableForm>(m, "SeparableForm")
        .def("__init__", construct_form, "linear"_a, "nonlinear"_a, "blocks"_a, "has_divisor"_a, "order"_a);
    nb::class_<SumOfSquares>(m, "SumOfSquares")
        .def("__init__", construct_sum, "outer"_a, "residuals"_a, "substitutions"_a, "forms"_a)
        .def("contract", contract_sum, "program"_a, "box"_a, "objective"_a)
        .def(
            "join",
            [](const SumOfSquares& sum, Settings& settings) {
                settings.squares = std::make_shared<const SumOfSquares>(sum);
            },
            "settings"_a);
}

}  // namespace interval
