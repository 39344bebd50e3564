// Sparse vectors and matrices in floating point.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace interval {

struct Nonzero {
    int index;
    double value;
};

// Lines, which are the rows or the columns, one after another.
class SparseMatrix {
public:
    int lines() const { return static_cast<int>(start_.size()) - 1; }
    int nonzeros() const { return static_cast<int>(entries_.size()); }
    std::span<const Nonzero> operator[](int k) const {
        return {entries_.data() + start_[k], entries_.data() + start_[k + 1]};
    }

    void add(int index, double value) { entries_.push_back({index, value}); }
    void close_line() { start_.push_back(nonzeros()); }
    void truncate(int count) { start_.resize(count + 1), entries_.resize(start_.back()); }

    // `other` has indices below `count`.
    void assign_transpose(const SparseMatrix& other, int count) {
        start_.assign(count + 2, 0);
        entries_.resize(other.entries_.size());
        for (const Nonzero& entry : other.entries_) ++start_[entry.index + 2];
        for (int k = 2; k < count + 2; ++k) start_[k] += start_[k - 1];
        for (int k = 0; k < other.lines(); ++k)
            for (const auto [index, value] : other[k]) entries_[start_[index + 1]++] = {k, value};
        start_.pop_back();
    }

private:
    std::vector<int> start_{0};
    std::vector<Nonzero> entries_;
};

// A set of small numbers, which is read 64 at a time. A visit may insert numbers that are yet to come.
class IndexSet {
public:
    void reset(int size) { words_.assign((size + 63) / 64, 0); }
    void insert(int i) { words_[i >> 6] |= std::uint64_t{1} << (i & 63); }
    void erase(int i) { words_[i >> 6] &= ~(std::uint64_t{1} << (i & 63)); }
    void clear() { std::fill(words_.begin(), words_.end(), 0); }

    void assign(int size, auto is_member) {
        for (int first = 0; first < size; first += 64) {
            std::uint64_t word = 0;
            for (int bit = 0; bit < std::min(64, size - first); ++bit)
                word |= std::uint64_t{is_member(first + bit)} << bit;
            words_[first / 64] = word;
        }
    }

    void ascending(auto visit) const {
        for (int w = 0, end = static_cast<int>(words_.size()); w < end; ++w)
            for (std::uint64_t left = words_[w]; left;) {
                const int bit = std::countr_zero(left);
                visit(64 * w + bit);
                left = words_[w] & (~std::uint64_t{1} << bit);
            }
    }
    void descending(auto visit) const {
        for (int w = static_cast<int>(words_.size()) - 1; w >= 0; --w)
            for (std::uint64_t left = words_[w]; left;) {
                const int bit = 63 - std::countl_zero(left);
                visit(64 * w + bit);
                left = words_[w] & ((std::uint64_t{1} << bit) - 1);
            }
    }

private:
    std::vector<std::uint64_t> words_;
};

// All the values, and the places where they may differ from 0.
struct SparseVector {
    std::vector<double> values;
    IndexSet support;

    void reset(int size) { values.assign(size, 0), support.reset(size); }
    double operator[](int i) const { return values[i]; }
    void add(int i, double value) { values[i] += value, support.insert(i); }
    void clear() {
        support.ascending([&](int i) { values[i] = 0; });
        support.clear();
    }
    void find_support(double negligible) {
        support.assign(static_cast<int>(values.size()), [&](int i) {
            const bool counts = std::abs(values[i]) >= negligible;
            return values[i] = counts ? values[i] : 0, counts;
        });
    }
    void for_each(auto visit) const {
        support.ascending([&](int i) {
            if (values[i] != 0) visit(i, values[i]);
        });
    }
};

}  // namespace interval
