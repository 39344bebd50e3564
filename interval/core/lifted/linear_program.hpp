// The linear relaxation of a box. The simplex suggests multipliers, and every bound is derived from them
// here.
#pragma once

#include "lifted/model.hpp"
#include "lifted/root.hpp"
#include "lifted/task.hpp"

namespace interval::lifted {

class LinearProgram {
public:
    using Result = DualSimplex::Result;

    LinearProgram(const Model&, Pacer&);

    // The root must outlive its use here. Without rows in `start`, it begins with all of the root's.
    void load(const Root&, const WarmStart& start);
    WarmStart warm_start();
    void set_box(const Ranges&);
    void set_objective(const Affine&);

    int rows() const { return static_cast<int>(slots_.size()); }
    const Row& row(int i) const { return *slots_[i].row; }
    const Cut* cut(int i) const { return slots_[i].cut.get(); }  // null for a row of the model
    void add(SharedCut);
    void replace(int i, SharedCut);
    // Drops the rows that have been slack at more than so many calls in a row.
    void retire_slack_rows(int patience);

    // It may stop early once the objective passes the limit, and returns a proven lower bound on the
    // objective in the box, which is infinite if the box is infeasible.
    Task<double> solve(const Ranges& box, double limit);
    bool is_solved() const { return result_ == Result::optimal; }

    // Hints, of the last solve.
    Values point() const { return point_; }
    double estimate() const { return simplex_.objective() * cost_unit_ + objective_.constant.mid(); }
    double multiplier(int i) const {
        return simplex_.reduced_cost(columns() + i) * slots_[i].scale * cost_unit_;
    }
    double row_value(int i) const { return simplex_.value(columns() + i) / slots_[i].scale; }
    bool is_tight(int i) const { return simplex_.basis(columns() + i) != Basis::basic; }
    double scale(int column) const { return scale_[column]; }
    std::vector<Nonzero> tableau_multipliers(int column);

    // Of the last solve, if its bound is finite: objective >= constant + sum of reduced cost * column.
    const Ranges& reduced_costs() const { return reduced_; }
    double dual_constant() const { return dual_constant_; }

    // Strong branching. A trial solves a part of the box for a few steps, and then returns to the basis that
    // `begin_trials` found. Its `bound` is proven, and is computed only where it may reach the cutoff.
    struct Trial {
        double estimate, bound;
    };
    void begin_trials() { simplex_.save(saved_); }
    Trial trial(const Ranges& part, int iterations, double cutoff);

    // A hint: the solution for a part of the box, a little inside the model's rows so that rounding leaves it
    // feasible. It is the last solution if a few steps find none.
    std::vector<double> inner_point(const Ranges& part);

    std::int64_t solves() const { return solves_; }
    std::int64_t iterations() const { return simplex_.iterations(); }

private:
    struct Slot {
        const Row* row;
        SharedCut cut;
        int index = -1;  // among the root's rows
        Basis basis = Basis::basic;
        int age = 0;
        double weight = 1, scale = 1;
    };

    int columns() const { return model_.columns(); }
    void choose_scales();
    void send_costs();
    void send_rows();
    void fetch_basis();
    bool add_violated_rows();
    double scaled(double objective) const { return (objective - objective_.constant.mid()) / cost_unit_; }
    double bound_from(std::span<const Term> objective, Interval constant, const Ranges& box);
    double proven_bound(const Ranges& box, double limit);
    bool widen_margins(const Ranges& box);

    const Model& model_;
    Pacer& pacer_;
    const Root* root_ = nullptr;
    int root_version_ = -1;
    DualSimplex simplex_;
    DualSimplex::State saved_;
    Result result_ = Result::unfinished;

    std::vector<Slot> slots_;
    int sent_ = 0;               // the simplex has the first so many slots, and their basis
    std::vector<char> present_;  // for each row of the root
    Affine objective_;
    std::int64_t solves_ = 0;
    double cost_unit_ = 1;
    std::vector<double> scale_, margin_, point_, multipliers_;
    Ranges reduced_;
    double dual_constant_ = 0;
    std::vector<Nonzero> entries_;
};

}  // namespace interval::lifted
