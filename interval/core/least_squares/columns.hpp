// The columns a_0, a_1, ... of a separable form, enclosed over a box of its nonlinear parameters.
#pragma once

#include "least_squares/model.hpp"
#include "least_squares/taylor_model.hpp"
#include "linear/effort.hpp"
#include "linear/matrix.hpp"

namespace interval {

// Nonlinear parameter k is centre[k] + reach[k] d[k], with d in [-1, 1]^k. A row that has a divisor is
// multiplied by a number, such that its combination of the columns is no larger than its residual.
struct Columns {
    struct Term {
        int column, monomial;
        std::vector<double> values;  // for each row
    };

    explicit Columns(const SeparableForm& form)
        : monomials(static_cast<int>(form.nonlinear.size()), form.order),
          rows(count_rows(form.blocks)),
          count(1 + static_cast<int>(form.linear.size())) {}

    Monomials monomials;
    int rows, count;
    std::vector<double> centre, reach;

    // An entry of a column is within its error of the sum of that column's terms. All these numbers are
    // moderate. A row where they would not be is `dropped`: it is all 0, which only lowers the sum of
    // squares.
    std::vector<Term> terms;
    Matrix errors;
    std::vector<char> dropped;
    // Only of order 0: the range of each row's entries, also where it is dropped.
    Dense<Interval> ranges;
};

// A test of a select, on one row of a block.
struct Test {
    int block, node, row;
    bool holds = false;
};

class ColumnEvaluator {
public:
    ColumnEvaluator(const SeparableForm&, Effort&);

    // Covers the points of the box at which each assumed test has that outcome. False if none is in the
    // domain.
    [[nodiscard]] bool evaluate(std::span<const Interval> parameters, std::span<const Test> assumed);

    const Columns& columns() const { return columns_; }
    // The first few different tests that the box left undecided.
    std::span<const Test> undecided() const { return undecided_; }
    static constexpr std::size_t most_undecided = 4;

private:
    bool evaluate_block(std::span<const Interval> parameters, int first_row);
    bool evaluate_node(const Tape&, int node);
    void combine(const Tape&, const Node&, TaylorModel& out);
    void apply(const UnaryFunction&, Interval exponent, const TaylorModel&, TaylorModel& out);
    void apply(const BinaryFunction&, const TaylorModel&, const TaylorModel&, TaylorModel& out);
    void select(int test, const TaylorModel&, const TaylorModel&, TaylorModel& out);
    bool is_same(const Test&, const Test&) const;
    void store(int first_row);

    const SeparableForm& form_;
    Effort& effort_;
    Columns columns_;
    Dense<int> term_numbers_;  // by column and monomial, counted from 1
    std::vector<TaylorModel> nodes_, scratch_;
    std::vector<std::vector<std::uint64_t>> data_used_;  // by each node of each block, a bit for a column
    std::span<const Test> assumed_;
    std::vector<Test> undecided_;
    int block_ = 0, row_ = 0, rows_ = 0;  // the batch at hand
};

}  // namespace interval
