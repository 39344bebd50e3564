#include "least_squares/monomials.hpp"

#include <map>

#include "arithmetic/elementary.hpp"

namespace interval {

Monomials::Monomials(int variables, int order)
    : order_(order), exponents_{std::vector<int>(variables)}, degrees_{0} {
    std::map<std::vector<int>, int> numbers{{exponents_[0], 0}};
    for (int a = 0; a < size() && degrees_[a] < order; ++a)
        for (int k = 0; k < variables; ++k) {
            std::vector<int> next = exponents_[a];
            ++next[k];
            if (numbers.emplace(next, size()).second)
                exponents_.push_back(next), degrees_.push_back(degrees_[a] + 1);
        }
    for (int a = 0; a < size(); ++a)
        for (int b = 0; b < size(); ++b) {
            products_.push_back(-1);
            if (degrees_[a] + degrees_[b] > order) continue;
            std::vector<int> sum = exponents_[a];
            for (int k = 0; k < variables; ++k) sum[k] += exponents_[b][k];
            products_.back() = numbers.at(sum);
        }
}

bool Monomials::is_square(int a) const {
    return std::ranges::all_of(exponents_[a], [](int exponent) { return exponent % 2 == 0; });
}

void Monomials::enclose(std::span<const Interval> box, std::vector<Interval>& ranges) const {
    ranges.assign(size(), 1.0);
    for (std::size_t k = 0; k < box.size(); ++k) {
        Interval powers[highest_order + 1] = {1.0, box[k]};
        for (int n = 2; n <= order_; ++n) powers[n] = pown(box[k], n);
        for (int a = 1; a < size(); ++a)
            if (const int n = exponents_[a][k]) ranges[a] *= powers[n];
    }
}

}  // namespace interval
