// A mixed-integer linear model of a program on a box, for heuristics. It is a hint, and bounds nothing.
#pragma once

#include <optional>

#include "tape/derivatives.hpp"

namespace interval {

// The first columns are the program's variables; each other one stands for a nonlinear term or a binary
// digit. The first rows are the program's functions, less their `constants`.
struct LinearModel {
    std::vector<int> starts{0}, columns;
    std::vector<double> coefficients;
    std::vector<double> row_ranges, column_ranges;  // lower and upper ends in turn
    std::vector<int> integers;
    std::vector<double> constants;
};

// A convex term gets tangents, at the points among other places, and a product with a small integer is exact.
// Any other term gets its envelope on the box or, if `local`, its tangent at the first point.
// There is no model if propagation empties the box.
std::optional<LinearModel> linear_model(const Program&, Derivatives&, Box, std::span<const Point> points,
                                        bool local);

}  // namespace interval
