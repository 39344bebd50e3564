// A sparse dual simplex method with steepest-edge pricing and bound flipping. All that it returns is a hint.
#pragma once

#include "linear/sparse_lu.hpp"

namespace interval {

enum class Basis : std::uint8_t { basic, lower, upper, free };

// Minimizes c'x with bounds on x and on Ax. Variable j is column j, and variable `columns + i` the value of
// row i. A variable that lacks the bound its reduced cost calls for sits at a distant one instead, so any
// basis will do as a start.
class DualSimplex {
public:
    enum class Result { optimal, infeasible, above_limit, unfinished };

    // What a trial, such as strong branching, must put back.
    struct State {
        std::vector<double> lo, hi, x, cost, reduced, weight;
        std::vector<Basis> basis;
        std::vector<int> head;
        double objective = 0;
        int updates = 0;
        std::int64_t factorization = 0;
        bool shifted = false;
    };

    static constexpr double usual_tolerance = 1e-9;

    explicit DualSimplex(int columns);

    int rows() const { return rows_.lines(); }
    void clear_rows();
    void add_row(std::span<const Nonzero>, double lo, double hi, Basis, double weight);
    void set_bounds(int variable, double lo, double hi);
    void set_tolerance(double primal) { primal_tolerance_ = primal, stale_values_ = true; }
    void set_cost(int column, double cost);
    void set_basis(int column, Basis);

    // Unless `careful`, the answer is not checked against freshly computed values.
    Result solve(int iterations, double limit, bool careful);

    double objective() const { return s_.objective; }
    double value(int variable) const { return s_.x[variable]; }
    double reduced_cost(int variable) const { return s_.reduced[variable]; }  // of a row, its multiplier
    Basis basis(int variable) const { return s_.basis[variable]; }
    double weight(int variable) const { return s_.weight[variable]; }
    bool is_distant(int variable) const;

    // After `infeasible`: multipliers along which the dual objective grows without end, and how fast.
    const std::vector<Nonzero>& ray() const { return ray_; }
    double ray_slope() const { return ray_slope_; }
    // The multipliers of the rows that give a basic variable's row of the tableau.
    std::vector<Nonzero> tableau_multipliers(int variable);

    void save(State&);
    void restore(const State&);

    std::int64_t iterations() const { return iterations_; }
    std::int64_t take_work() { return std::exchange(work_, 0) + lu_.take_work(); }

private:
    struct Breakpoint {
        int variable;
        double ratio, size;
    };

    int variables() const { return columns_count_ + rows(); }
    void prepare();
    void factor();
    void compute_duals();
    void compute_values();
    void place(int variable);
    void perturb();
    void add_column(SparseVector&, int variable, double factor) const;
    void move_basics(const SparseVector& solved, double step);
    int choose_row();
    void compute_pivot_row(int position);
    int choose_column(double sign, double excess);
    void flip();
    bool pivot(int position, int entering, double sign);

    int columns_count_;
    double primal_tolerance_ = usual_tolerance;
    SparseMatrix rows_, columns_, basic_columns_;
    std::vector<double> cost_;  // as given; those of the state may be shifted
    State s_;
    SparseLu lu_;
    bool stale_matrix_ = true, stale_factors_ = true, stale_duals_ = true, stale_values_ = true;
    int degenerate_steps_ = 0, checks_ = 0, unchecked_steps_ = 0;
    std::int64_t work_ = 0, iterations_ = 0, factorizations_ = 0;
    std::uint32_t noise_ = 1;

    IndexSet suspects_;  // the positions in the basis whose variable may be out of bounds
    SparseVector inverse_row_, pivot_row_, pivot_column_, spare_;
    std::vector<Breakpoint> breakpoints_, passed_;
    std::vector<int> basics_;
    std::vector<Nonzero> ray_;
    double ray_slope_ = 0;
};

}  // namespace interval
