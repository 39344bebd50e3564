#include "linear/dual_simplex.hpp"

#include <algorithm>
#include <cmath>

namespace interval {
namespace {

// The caller scales rows and costs to about 1.
constexpr double dual_tolerance = 1e-9, least_pivot = 1e-9;
constexpr double distant = 1e8;  // how far away a missing bound is imagined
// After so many steps without gain, the costs are perturbed by about so much.
constexpr int patience = 40;
constexpr double perturbation = 3e-7;
constexpr int most_checks = 4;  // of a solution against fresh values, each of which may reopen the solve

}  // namespace

DualSimplex::DualSimplex(int columns) : columns_count_(columns), cost_(columns) {
    clear_rows();
    std::ranges::fill(s_.basis, Basis::lower);
    std::ranges::fill(s_.weight, 1);
}

void DualSimplex::clear_rows() {
    rows_.truncate(0);
    for (auto* each : {&s_.lo, &s_.hi, &s_.x, &s_.cost, &s_.reduced, &s_.weight})
        each->resize(columns_count_);
    s_.basis.resize(columns_count_);
    stale_matrix_ = true;
}

void DualSimplex::add_row(std::span<const Nonzero> entries, double lo, double hi, Basis basis,
                          double weight) {
    for (const auto [j, value] : entries) rows_.add(j, value);
    rows_.close_line();
    s_.lo.push_back(lo), s_.hi.push_back(hi), s_.basis.push_back(basis), s_.weight.push_back(weight);
    for (auto* each : {&s_.x, &s_.cost, &s_.reduced}) each->push_back(0);
    stale_matrix_ = true;
}

void DualSimplex::set_bounds(int j, double lo, double hi) {
    if (s_.lo[j] == lo && s_.hi[j] == hi) return;
    s_.lo[j] = lo, s_.hi[j] = hi;
    stale_values_ = true;
}

void DualSimplex::set_cost(int j, double cost) {
    stale_duals_ |= cost_[j] != cost;
    cost_[j] = cost;
}

void DualSimplex::set_basis(int j, Basis basis) {
    if (s_.basis[j] == basis) return;
    s_.basis[j] = basis, s_.weight[j] = 1;
    stale_factors_ = true;
}

bool DualSimplex::is_distant(int j) const {
    return (s_.basis[j] == Basis::lower && std::isinf(s_.lo[j])) ||
           (s_.basis[j] == Basis::upper && std::isinf(s_.hi[j]));
}

void DualSimplex::factor() {
    const int n = columns_count_;
    basics_.clear(), basic_columns_.truncate(0);
    for (int j = variables() - 1; j >= 0; --j) {
        if (s_.basis[j] != Basis::basic) continue;
        if (j >= n) basic_columns_.add(j - n, -1);
        if (j < n)
            for (const auto [i, value] : columns_[j]) basic_columns_.add(i, value);
        basic_columns_.close_line(), basics_.push_back(j);
        s_.basis[j] = Basis::lower;
    }
    lu_.factor(basic_columns_, rows());
    s_.head.resize(rows());
    for (int k = 0; k < rows(); ++k) {
        s_.head[k] = lu_.column_at(k) < 0 ? n + lu_.row_at(k) : basics_[lu_.column_at(k)];
        s_.basis[s_.head[k]] = Basis::basic;
    }
    s_.factorization = ++factorizations_;
}

void DualSimplex::compute_duals() {
    const int n = columns_count_;
    spare_.clear();
    for (int k = 0; k < rows(); ++k)
        if (s_.cost[s_.head[k]] != 0) spare_.add(k, s_.cost[s_.head[k]]);
    lu_.solve_transposed(spare_);
    s_.reduced = s_.cost;
    spare_.for_each([&](int k, double y) {
        const int i = lu_.row_at(k);
        s_.reduced[n + i] += y;
        for (const auto [j, value] : rows_[i]) s_.reduced[j] -= y * value;
    });
    for (int j : s_.head) s_.reduced[j] = 0;
    work_ += variables() + rows_.nonzeros() / 2;
}

// Puts a nonbasic variable at the bound that its reduced cost calls for.
void DualSimplex::place(int j) {
    const double lo = s_.lo[j], hi = s_.hi[j], d = s_.reduced[j];
    Basis& basis = s_.basis[j];
    if (std::abs(d) > dual_tolerance)
        basis = d > 0 ? Basis::lower : Basis::upper;
    else if (basis == Basis::free || is_distant(j))
        basis = std::isfinite(lo) ? Basis::lower : std::isfinite(hi) ? Basis::upper : Basis::free;
    if (basis == Basis::lower) s_.x[j] = std::isfinite(lo) ? lo : std::min(hi, 0.0) - distant;
    if (basis == Basis::upper) s_.x[j] = std::isfinite(hi) ? hi : std::max(lo, 0.0) + distant;
    if (basis == Basis::free) s_.x[j] = 0;
}

void DualSimplex::add_column(SparseVector& sum, int j, double factor) const {
    if (j >= columns_count_) return sum.add(lu_.pivot_of(j - columns_count_), -factor);
    for (const auto [i, value] : columns_[j]) sum.add(lu_.pivot_of(i), factor * value);
}

void DualSimplex::move_basics(const SparseVector& solved, double step) {
    solved.for_each([&](int k, double value) {
        const int j = s_.head[k];
        s_.x[j] -= step * value, s_.objective -= step * value * s_.cost[j];
        suspects_.insert(k);
        work_ += 2;
    });
}

void DualSimplex::compute_values() {
    spare_.clear();
    s_.objective = 0;
    for (int j = 0; j < variables(); ++j) {
        if (s_.basis[j] == Basis::basic) {
            s_.x[j] = 0;
            continue;
        }
        place(j);
        if (s_.x[j] != 0) add_column(spare_, j, s_.x[j]), s_.objective += s_.cost[j] * s_.x[j];
    }
    lu_.solve(spare_);
    move_basics(spare_, 1);
    for (int k = 0; k < rows(); ++k) suspects_.insert(k);
    work_ += 3 * variables() + rows_.nonzeros() / 2;
}

void DualSimplex::prepare() {
    if (stale_matrix_) {
        columns_.assign_transpose(rows_, columns_count_);
        for (auto* each : {&inverse_row_, &pivot_column_, &spare_}) each->reset(rows());
        pivot_row_.reset(variables()), suspects_.reset(rows());
        work_ += 2 * (rows_.nonzeros() + variables());
    }
    if (stale_matrix_ || stale_duals_) {
        std::fill(std::ranges::copy(cost_, s_.cost.begin()).out, s_.cost.end(), 0);
        s_.shifted = false;
    }
    if ((stale_factors_ |= stale_matrix_)) factor();
    if ((stale_duals_ |= stale_factors_)) compute_duals(), unchecked_steps_ = 0;
    if (stale_values_ || stale_duals_) compute_values();
    stale_matrix_ = stale_factors_ = stale_duals_ = stale_values_ = false;
}

// Ties among the reduced costs let the method stall, and unequal shifts break them.
void DualSimplex::perturb() {
    for (int j = 0; j < variables(); ++j) {
        if (s_.basis[j] != Basis::lower && s_.basis[j] != Basis::upper) continue;
        noise_ = noise_ * 1664525 + 1013904223;
        const double size = perturbation * (1 + noise_ * 0x1p-32) / (1 + 9 * checks_);
        const double shift = s_.basis[j] == Basis::lower ? size : -size;
        s_.cost[j] += shift, s_.reduced[j] += shift, s_.objective += shift * s_.x[j];
    }
    s_.shifted = true;
    degenerate_steps_ = -10 * patience;
}

int DualSimplex::choose_row() {
    int best = -1;
    double steepest = 0;
    suspects_.ascending([&](int k) {
        const int j = s_.head[k];
        const double excess = std::max(s_.lo[j] - s_.x[j], s_.x[j] - s_.hi[j]);
        ++work_;
        if (!(excess > primal_tolerance_ * (1 + 1e-4 * std::abs(s_.x[j])))) return suspects_.erase(k);
        if (excess * excess > steepest * s_.weight[j]) best = k, steepest = excess * excess / s_.weight[j];
    });
    return best;
}

void DualSimplex::compute_pivot_row(int position) {
    inverse_row_.clear(), pivot_row_.clear();
    inverse_row_.add(position, 1);
    lu_.solve_transposed(inverse_row_);
    inverse_row_.for_each([&](int k, double y) {
        const int i = lu_.row_at(k);
        pivot_row_.add(columns_count_ + i, -y);
        for (const auto [j, value] : rows_[i]) pivot_row_.add(j, y * value);
        work_ += 6 + 2 * rows_[i].size();
    });
}

// The long-step ratio test, with Harris's tolerance. It leaves in passed_ the variables that change bounds,
// and returns -1 if all of them together cannot remove the excess.
int DualSimplex::choose_column(double sign, double excess) {
    breakpoints_.clear(), passed_.clear();
    pivot_row_.for_each([&](int j, double entry) {
        const Basis basis = s_.basis[j];
        const double slope = sign * entry;
        if (basis == Basis::basic || !(std::abs(slope) > least_pivot) || s_.lo[j] == s_.hi[j]) return;
        if (basis == (slope > 0 ? Basis::upper : Basis::lower)) return;
        const double ratio = s_.reduced[j] / slope;
        if (!std::isnan(ratio)) breakpoints_.push_back({j, ratio, std::abs(slope)});
    });
    work_ += 4 * breakpoints_.size();
    const auto later = [](const Breakpoint& a, const Breakpoint& b) { return a.ratio > b.ratio; };
    const auto next = [&] {
        std::ranges::pop_heap(breakpoints_, later);
        const Breakpoint first = breakpoints_.back();
        return breakpoints_.pop_back(), first;
    };
    std::ranges::make_heap(breakpoints_, later);
    double tallest = 0;
    while (!breakpoints_.empty()) {
        Breakpoint best = next();
        const double left = excess - best.size * (s_.hi[best.variable] - s_.lo[best.variable]);
        if (left > primal_tolerance_) {
            excess = left, tallest = std::max(tallest, best.size), passed_.push_back(best);
            continue;
        }
        double reach = best.ratio + 0.5 * dual_tolerance / best.size;
        while (!breakpoints_.empty() && breakpoints_.front().ratio <= std::max(reach, 0.0)) {
            const Breakpoint other = next();
            reach = std::min(reach, other.ratio + 0.5 * dual_tolerance / other.size);
            if (other.size > best.size) best = other;
        }
        // A shorter step is better than a tiny pivot.
        while (best.size < 0.01 * tallest) best = passed_.back(), passed_.pop_back();
        return best.variable;
    }
    ray_slope_ = excess;
    return -1;
}

void DualSimplex::flip() {
    if (passed_.empty()) return;
    spare_.clear();
    for (const Breakpoint& each : passed_) {
        const int j = each.variable;
        const bool rises = s_.basis[j] == Basis::lower;
        const double target = rises ? s_.hi[j] : s_.lo[j], step = target - s_.x[j];
        s_.basis[j] = rises ? Basis::upper : Basis::lower;
        s_.x[j] = target, s_.objective += step * s_.cost[j];
        add_column(spare_, j, step);
    }
    lu_.solve(spare_);
    move_basics(spare_, 1);
}

// Returns false, and changes nothing, if the factors have become too inaccurate.
bool DualSimplex::pivot(int position, int entering, double sign) {
    const int leaving = s_.head[position];
    pivot_column_.clear();
    add_column(pivot_column_, entering, 1);
    lu_.solve(pivot_column_);
    const double entry = pivot_column_[position];
    const bool agrees = std::abs(entry - pivot_row_[entering]) <= 1e-7 * std::abs(entry);
    if (!agrees && lu_.updates() > 0) return false;
    if (!(std::abs(entry) > 1e-3 * least_pivot)) return suspects_.erase(position), true;

    double dual_step = s_.reduced[entering] / pivot_row_[entering];
    if (sign * dual_step < 0) {  // its reduced cost has the wrong sign, within the tolerance
        s_.cost[entering] -= s_.reduced[entering], s_.objective -= s_.reduced[entering] * s_.x[entering];
        dual_step = 0, s_.shifted = true;
    }
    degenerate_steps_ = std::abs(dual_step) > 1e-11 ? std::min(degenerate_steps_, 0) : degenerate_steps_ + 1;
    if (dual_step != 0)
        pivot_row_.for_each([&](int j, double value) {
            if (s_.basis[j] != Basis::basic) s_.reduced[j] -= dual_step * value;
        });
    s_.reduced[entering] = 0, s_.reduced[leaving] = -dual_step;

    flip();
    const double target = sign > 0 ? s_.hi[leaving] : s_.lo[leaving], step = (s_.x[leaving] - target) / entry;
    move_basics(pivot_column_, step);
    s_.x[entering] += step, s_.objective += step * s_.cost[entering], s_.x[leaving] = target;

    // Forrest and Goldfarb's update of the squared lengths of the inverse's rows.
    double length = 0;
    inverse_row_.for_each([&](int, double y) { length += y * y; });
    lu_.solve(inverse_row_);
    pivot_column_.for_each([&](int k, double value) {
        const double ratio = value / entry;
        double& weight = s_.weight[s_.head[k]];
        weight = std::max(1e-4, weight + ratio * (ratio * length - 2 * inverse_row_[k]));
        work_ += 4;
    });
    s_.weight[entering] = std::max(1e-4, length / (entry * entry));

    lu_.update(position, pivot_column_);
    s_.head[position] = entering;
    s_.basis[entering] = Basis::basic, s_.basis[leaving] = sign > 0 ? Basis::upper : Basis::lower;
    return true;
}

DualSimplex::Result DualSimplex::solve(int iterations, double limit, bool careful) {
    if (stale_matrix_ || stale_factors_ || stale_duals_ || stale_values_) checks_ = degenerate_steps_ = 0;
    for (int step = 0; step < iterations; ++step) {
        stale_factors_ |= careful && lu_.is_worn();
        prepare();
        if (degenerate_steps_ > patience && checks_ + 1 < most_checks) perturb();
        const int position = choose_row();
        if (position < 0 || s_.objective > limit) {
            if (!careful || (unchecked_steps_ == 0 && !s_.shifted) || checks_ == most_checks)
                return position < 0 ? Result::optimal : Result::above_limit;
            ++checks_, stale_duals_ = true;
            prepare();
            continue;
        }
        const int leaving = s_.head[position];
        const double above = s_.x[leaving] - s_.hi[leaving], sign = above > 0 ? 1 : -1;
        compute_pivot_row(position);
        const int entering = choose_column(sign, above > 0 ? above : s_.lo[leaving] - s_.x[leaving]);
        if (entering < 0) {
            // A small excess may be no more than the errors of the updates.
            if (careful && ray_slope_ < 1e-5 && lu_.updates() > 0 && checks_ < most_checks) {
                ++checks_, stale_factors_ = true;
                prepare();
                continue;
            }
            ray_.clear();
            inverse_row_.for_each([&](int k, double y) { ray_.push_back({lu_.row_at(k), sign * y}); });
            return Result::infeasible;
        }
        if (!pivot(position, entering, sign)) stale_factors_ = true, prepare();
        ++iterations_, ++unchecked_steps_;
        work_ += 60 + variables() / 16;
    }
    return Result::unfinished;
}

std::vector<Nonzero> DualSimplex::tableau_multipliers(int variable) {
    std::vector<Nonzero> multipliers;
    const auto found = std::ranges::find(s_.head, variable);
    if (stale_matrix_ || stale_factors_ || found == s_.head.end()) return multipliers;
    spare_.clear();
    spare_.add(static_cast<int>(found - s_.head.begin()), 1);
    lu_.solve_transposed(spare_);
    spare_.for_each([&](int k, double y) { multipliers.push_back({lu_.row_at(k), y}); });
    return multipliers;
}

void DualSimplex::save(State& state) {
    stale_factors_ |= lu_.updates() > 10;
    prepare();
    s_.updates = lu_.updates();
    state = s_;
}

void DualSimplex::restore(const State& state) {
    stale_factors_ = state.factorization != factorizations_;
    if (!stale_factors_) lu_.undo_updates(state.updates);
    s_ = state;
    stale_values_ = true;
    work_ += variables();
}

}  // namespace interval
