// A convex quadratic form as a sum of squares, whose tangents are far tighter than its products' envelopes.
#pragma once

#include <cstdint>
#include <optional>

#include "lifted/row.hpp"

namespace interval::lifted {

// weight * left * right, which is a term of a sum.
struct Product {
    int node;
    Interval weight;
    Affine left, right;
};

// rest + sum of weight * base^2.
struct Squares {
    struct Square {
        Interval weight;
        Affine base;
    };
    std::vector<Square> squares;
    Affine rest;
};

// Products in different groups share no column.
std::vector<std::vector<Product>> connected_groups(std::vector<Product>);

// A product of long sums has far more entries than terms. All forms of a model share an allowance for that,
// which keeps the time for lifting linear.
inline constexpr std::int64_t spare_entries_per_model = 1'000'000;

// The same function, if sign times it is convex but for rounding. The identity holds in any case: what the
// factorization leaves over is in squares whose weights are tiny intervals around 0.
std::optional<Squares> as_squares(std::span<const Product>, int sign, std::int64_t& spare_entries);

}  // namespace interval::lifted
