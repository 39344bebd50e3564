#include "linear/sparse_lu.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

namespace interval {
namespace {

constexpr double least_lu_pivot = 1e-11;
constexpr double pivot_threshold = 0.1;  // the least share of its column's largest entry that a pivot has
constexpr double negligible = 1e-14;     // a result this small is taken for rounding noise
constexpr int most_updates = 100;

}  // namespace

void SparseLu::record_pivot(int row, int column, double value) {
    pivot_of_row_[row] = static_cast<int>(row_at_.size());
    if (column >= 0) pivot_of_column_[column] = pivot_of_row_[row];
    row_at_.push_back(row), column_at_.push_back(column), diagonal_.push_back(value);
    lower_.close_line(), upper_.close_line();
}

// A pivot that is alone in its column or in its row changes no other entry.
void SparseLu::eliminate_singletons(const SparseMatrix& columns) {
    stack_.clear();
    for (int j = 0; j < columns.lines(); ++j)
        if ((column_count_[j] = static_cast<int>(columns[j].size())) == 1) stack_.push_back(j);
    for (std::size_t k = 0; k < stack_.size(); ++k) {
        const int j = stack_[k];
        if (column_count_[j] != 1) continue;
        const auto [i, value] =
            *std::ranges::find_if(columns[j], [&](Nonzero e) { return pivot_of_row_[e.index] < 0; });
        if (!(std::abs(value) > least_lu_pivot)) continue;
        for (const auto [other, entry] : rows_[i]) {
            if (other == j || pivot_of_column_[other] >= 0) continue;
            upper_.add(other, entry);
            if (--column_count_[other] == 1) stack_.push_back(other);
        }
        record_pivot(i, j, value);
    }

    stack_.clear();
    const auto is_active = [&](Nonzero e) { return pivot_of_column_[e.index] < 0; };
    for (int i = 0; i < rows_.lines(); ++i)
        if (pivot_of_row_[i] < 0 && (row_count_[i] = std::ranges::count_if(rows_[i], is_active)) == 1)
            stack_.push_back(i);
    for (std::size_t k = 0; k < stack_.size(); ++k) {
        const int i = stack_[k];
        if (row_count_[i] != 1) continue;
        const auto [j, value] = *std::ranges::find_if(rows_[i], is_active);
        if (!(std::abs(value) > 1e-4)) continue;
        for (const auto [other, entry] : columns[j]) {
            if (other == i || pivot_of_row_[other] >= 0) continue;
            lower_.add(other, entry / value);
            if (--row_count_[other] == 1) stack_.push_back(other);
        }
        record_pivot(i, j, value);
    }
}

// Subtracts multiples of the pivot's row from the others in pivot_column_.
void SparseLu::eliminate(int row, int column, double value) {
    auto& source = active_rows_[row];
    std::erase_if(source, [&](Nonzero e) { return e.index == column; });
    for (const auto [j, entry] : source) upper_.add(j, entry), --column_count_[j];
    for (const auto [i, entry] : pivot_column_) {
        if (i == row) continue;
        const double factor = entry / value;
        lower_.add(i, factor);
        auto& target = active_rows_[i];
        std::erase_if(target, [&](Nonzero e) { return e.index == column; });
        for (int k = 0; k < std::ssize(target); ++k) place_[target[k].index] = k;
        for (const auto [j, above] : source) {
            if (const int k = place_[j]; k < std::ssize(target) && target[k].index == j)
                target[k].value -= factor * above;
            else
                target.push_back({j, -factor * above}), active_columns_[j].push_back(i), ++column_count_[j];
        }
        work_ += std::ssize(target) + std::ssize(source);
    }
    record_pivot(row, column, value);
}

// Markowitz's rule, simplified: the shortest column, and in it the shortest row with a large enough entry.
void SparseLu::eliminate_nucleus(const SparseMatrix& columns) {
    using Key = std::pair<int, int>;
    std::priority_queue<Key, std::vector<Key>, std::greater<>> shortest;
    for (int j = 0; j < columns.lines(); ++j)
        if (pivot_of_column_[j] < 0) active_columns_[j].clear();
    for (int i = 0; i < rows_.lines(); ++i) {
        if (pivot_of_row_[i] >= 0) continue;
        active_rows_[i].clear();
        for (const Nonzero e : rows_[i])
            if (pivot_of_column_[e.index] < 0)
                active_rows_[i].push_back(e), active_columns_[e.index].push_back(i);
    }
    for (int j = 0; j < columns.lines(); ++j)
        if (pivot_of_column_[j] < 0) shortest.emplace(column_count_[j] = std::ssize(active_columns_[j]), j);

    while (!shortest.empty()) {
        const auto [count, j] = shortest.top();
        shortest.pop();
        if (pivot_of_column_[j] >= 0 || count != column_count_[j]) continue;
        pivot_column_.clear();
        double tallest = 0;
        for (int i : active_columns_[j]) {
            if (pivot_of_row_[i] >= 0) continue;
            const double value = std::ranges::find(active_rows_[i], j, &Nonzero::index)->value;
            pivot_column_.push_back({i, value}), tallest = std::max(tallest, std::abs(value));
        }
        if (!(tallest > least_lu_pivot)) continue;
        const auto [i, value] = std::ranges::min(pivot_column_, {}, [&](Nonzero e) {
            const bool stable = std::abs(e.value) >= pivot_threshold * tallest;
            return stable ? static_cast<double>(active_rows_[e.index].size()) - std::abs(e.value) / tallest
                          : HUGE_VAL;
        });
        eliminate(i, j, value);
        for (const Nonzero e : active_rows_[i]) shortest.emplace(column_count_[e.index], e.index);
        work_ += 20 + 8 * std::ssize(active_rows_[i]);
    }
}

void SparseLu::renumber(int rows) {
    l_columns_.truncate(0), u_rows_.truncate(0);
    for (int k = 0; k < rows; ++k) {
        for (const auto [i, value] : lower_[k])
            if (std::abs(value) > negligible) l_columns_.add(pivot_of_row_[i], value);
        for (const auto [j, value] : upper_[k])
            if (pivot_of_column_[j] >= 0 && std::abs(value) > negligible)
                u_rows_.add(pivot_of_column_[j], value);
        l_columns_.close_line(), u_rows_.close_line();
    }
    l_rows_.assign_transpose(l_columns_, rows), u_columns_.assign_transpose(u_rows_, rows);
}

void SparseLu::factor(const SparseMatrix& columns, int rows) {
    const std::size_t count = columns.lines();
    rows_.assign_transpose(columns, rows);
    row_at_.clear(), column_at_.clear(), diagonal_.clear();
    pivot_of_row_.assign(rows, -1), pivot_of_column_.assign(count, -1);
    row_count_.resize(rows), column_count_.resize(count), place_.resize(count);
    if (std::ssize(active_rows_) < rows) active_rows_.resize(rows);
    if (active_columns_.size() < count) active_columns_.resize(count);
    lower_.truncate(0), upper_.truncate(0), undo_updates(0);

    eliminate_singletons(columns);
    eliminate_nucleus(columns);
    for (int i = 0; i < rows; ++i)
        if (pivot_of_row_[i] < 0) record_pivot(i, -1, -1);
    renumber(rows);
    work_ += 12 * rows + 5 * (columns.nonzeros() + l_rows_.nonzeros());
}

bool SparseLu::is_worn() const {
    const auto size = std::ssize(diagonal_) + l_rows_.nonzeros() + u_rows_.nonzeros();
    return updates() >= most_updates + size / 100 || (updates() >= 15 && etas_.nonzeros() > 2 * size);
}

namespace {

// One step of a triangular solve, which returns its work.
inline std::size_t substitute(SparseVector& x, int k, double diagonal, std::span<const Nonzero> line) {
    if (std::abs(x[k]) < negligible) return x.values[k] = 0, 1;
    const double value = x.values[k] /= diagonal;
    for (const auto [i, entry] : line) x.add(i, -entry * value);
    return 2 + line.size();
}

}  // namespace

void SparseLu::solve(SparseVector& x) {
    std::size_t work = diagonal_.size() / 32 + updates();
    x.support.ascending([&](int k) {
        if (!l_columns_[k].empty()) work += substitute(x, k, 1, l_columns_[k]);
    });
    x.support.descending([&](int k) { work += substitute(x, k, diagonal_[k], u_columns_[k]); });
    int e = 0;
    for (; e < updates() && work < diagonal_.size(); ++e)
        work += substitute(x, eta_pivots_[e].index, eta_pivots_[e].value, etas_[e]);
    // By now it is cheaper to find the nonzeros afterwards than to keep track of them.
    if (e < updates()) {
        double* values = x.values.data();
        for (; e < updates(); ++e) {
            const auto [k, pivot] = eta_pivots_[e];
            if (std::abs(values[k]) < negligible) continue;
            const double value = values[k] /= pivot;
            for (const auto [i, entry] : etas_[e]) values[i] -= entry * value;
            work += etas_[e].size() / 2;
        }
        x.find_support(negligible);
    }
    work_ += work;
}

void SparseLu::solve_transposed(SparseVector& x) {
    std::size_t work = diagonal_.size() / 32 + etas_.nonzeros() / 2;
    for (int e = updates() - 1; e >= 0; --e) {
        const auto [k, pivot] = eta_pivots_[e];
        // Two sums, so that each addition need not wait for the last.
        const auto eta = etas_[e];
        double sum = x[k], other = eta.size() % 2 ? eta.back().value * x[eta.back().index] : 0;
        for (std::size_t t = 0; t + 1 < eta.size(); t += 2)
            sum -= eta[t].value * x[eta[t].index], other += eta[t + 1].value * x[eta[t + 1].index];
        sum -= other;
        if ((x.values[k] = sum / pivot) != 0) x.support.insert(k);
    }
    x.support.ascending([&](int k) { work += substitute(x, k, diagonal_[k], u_rows_[k]); });
    x.support.descending([&](int k) {
        if (!l_rows_[k].empty()) work += substitute(x, k, 1, l_rows_[k]);
    });
    work_ += work;
}

void SparseLu::update(int pivot, const SparseVector& solved) {
    solved.for_each([&](int i, double value) {
        if (i != pivot && std::abs(value) > negligible) etas_.add(i, value);
    });
    etas_.close_line();
    eta_pivots_.push_back({pivot, solved[pivot]});
}

}  // namespace interval
