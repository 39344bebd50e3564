// The monomials in a few variables up to a total degree, numbered by degree.
#pragma once

#include <span>
#include <vector>

#include "arithmetic/interval.hpp"

namespace interval {

// Number 0 is the constant 1. Unless the order is 0, number 1 + k is variable k.
class Monomials {
public:
    static constexpr int highest_order = 6;

    Monomials(int variables, int order);

    int size() const { return static_cast<int>(degrees_.size()); }
    int order() const { return order_; }
    int degree(int a) const { return degrees_[a]; }
    int product(int a, int b) const { return products_[a * size() + b]; }  // -1 above the order
    bool is_square(int a) const;

    // The range of each monomial on a box.
    void enclose(std::span<const Interval> box, std::vector<Interval>& ranges) const;

private:
    int order_;
    std::vector<std::vector<int>> exponents_;
    std::vector<int> degrees_, products_;
};

}  // namespace interval
