// The LU factors of a sparse basis, with updates in product form. All of it is a hint.
#pragma once

#include "linear/sparse_matrix.hpp"

namespace interval {

// Rows and columns are renumbered in the order of their pivots, and the solves use those numbers.
class SparseLu {
public:
    // Takes any number of columns. Dependent ones are left out, and each row that then lacks a pivot gets
    // minus its unit column.
    void factor(const SparseMatrix& columns, int rows);

    int column_at(int pivot) const { return column_at_[pivot]; }  // -1 for a unit column that was filled in
    int row_at(int pivot) const { return row_at_[pivot]; }
    int pivot_of(int row) const { return pivot_of_row_[row]; }

    void solve(SparseVector&);
    void solve_transposed(SparseVector&);

    // Replaces a column by one for which `solve` gave `solved`.
    void update(int pivot, const SparseVector& solved);
    int updates() const { return etas_.lines(); }
    void undo_updates(int kept) { etas_.truncate(kept), eta_pivots_.resize(kept); }
    bool is_worn() const;

    std::int64_t take_work() { return std::exchange(work_, 0); }

private:
    void record_pivot(int row, int column, double value);
    void eliminate_singletons(const SparseMatrix& columns);
    void eliminate_nucleus(const SparseMatrix& columns);
    void eliminate(int row, int column, double value);
    void renumber(int columns);

    std::vector<int> row_at_, column_at_, pivot_of_row_, pivot_of_column_;
    std::vector<double> diagonal_;
    SparseMatrix l_columns_, l_rows_, u_rows_, u_columns_, etas_;
    std::vector<Nonzero> eta_pivots_;
    std::int64_t work_ = 0;

    // Workspace of the factorization.
    SparseMatrix rows_, lower_, upper_;
    std::vector<int> row_count_, column_count_, stack_, place_;
    std::vector<std::vector<Nonzero>> active_rows_;
    std::vector<std::vector<int>> active_columns_;
    std::vector<Nonzero> pivot_column_;
};

}  // namespace interval
