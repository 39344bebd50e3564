#include "linear/simplex.hpp"

#include <algorithm>
#include <cmath>

// The loader picks the version for the processor at hand. Both round alike, so a search is the same on each.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(INTERVAL_PORTABLE) && \
    !defined(__SANITIZE_THREAD__)
#define WIDE_IF_POSSIBLE __attribute__((target_clones("avx2", "default")))
#else
#define WIDE_IF_POSSIBLE
#endif

namespace interval {
namespace {

constexpr double feasibility_tolerance = 1e-11, cost_tolerance = 1e-11, least_dense_pivot = 1e-10;
constexpr int lanes = 4;

// Adds factors[i] times the source to row i.
WIDE_IF_POSSIBLE void add_outer_product(double* __restrict rows, const double* __restrict factors, int count,
                                        const double* __restrict source, int length) {
    for (int i = 0; i < count; ++i, rows += length) {
        if (factors[i] == 0) continue;
        for (int j = 0; j < length; j += lanes)
            for (int k = j; k < j + lanes; ++k) rows[k] += factors[i] * source[k];
    }
}

// How far each variable can go at its rate. The tolerance favours large pivots among near ties.
WIDE_IF_POSSIBLE void find_reaches(double* __restrict reach, const double* __restrict rates, double direction,
                                   const double* __restrict value, const double* __restrict lower,
                                   const double* __restrict upper, int count) {
    for (int i = 0; i < count; ++i) {
        const double rate = direction * rates[i], speed = std::abs(rate);
        const double room = std::abs((rate > 0 ? upper[i] : lower[i]) - value[i]);
        reach[i] = (room + feasibility_tolerance) / speed + (speed > least_dense_pivot ? 0 : HUGE_VAL);
    }
}

}  // namespace

void Simplex::reset(int columns) {
    tableau_.reset(0, (columns + lanes - 1) / lanes * lanes);
    reduced_.assign(tableau_.columns(), 0.0);
    rows_.clear(), slots_.clear();
    for (int j = 0; j < columns; ++j) slots_.add(j, 0, -1, 1);
    place_ = slots_.name;
}

// Adds factor * variable to a combination of the nonbasic variables.
void Simplex::accumulate(std::span<double> target, double factor, int variable) const {
    if (factor == 0) return;
    if (const int place = place_[variable]; place >= 0)
        target[place] += factor;
    else
        add_multiple(target, factor, tableau_[~place]);
}

void Simplex::add_row(std::span<const double> coefficients, double lower, double upper) {
    const auto row = tableau_.add_row();
    for (int j = 0; j < slots_.size(); ++j) accumulate(row, coefficients[j], j);
    place_.push_back(~rows_.size());
    rows_.add(slots_.size() + rows_.size(), dot(slots_.value, row), lower, upper);
}

void Simplex::set_cost(std::span<const double> cost) {
    std::ranges::fill(reduced_, 0.0);
    for (int j = 0; j < slots_.size(); ++j) accumulate(reduced_, cost[j], j);
}

void Simplex::set_cost(int column, double sign) {
    std::ranges::fill(reduced_, 0.0);
    accumulate(reduced_, sign, column);
}

void Simplex::gather(int slot) {
    column_.resize(rows_.size());
    for (int i = 0; i < rows_.size(); ++i) column_[i] = tableau_[i][slot];
}

// This and `pivot` need the slot's column gathered.
void Simplex::move(int slot, double step) {
    slots_.value[slot] += step;
    add_multiple(rows_.value, step, column_);
}

void Simplex::pivot(int row, int slot) {
    const auto source = tableau_[row];
    const double inverse = 1 / source[slot], cost = reduced_[slot];
    for (double& entry : source) entry *= -inverse;
    scratch_.assign(source.begin(), source.end());
    column_[row] = 0;
    add_outer_product(tableau_[0].data(), column_.data(), rows_.size(), scratch_.data(), tableau_.columns());
    add_multiple(reduced_, cost, scratch_);
    for (int i = 0; i < rows_.size(); ++i) tableau_[i][slot] = column_[i] * inverse;
    source[slot] = inverse, reduced_[slot] = cost * inverse;

    std::swap(rows_.name[row], slots_.name[slot]), std::swap(rows_.value[row], slots_.value[slot]);
    std::swap(rows_.lower[row], slots_.lower[slot]), std::swap(rows_.upper[row], slots_.upper[slot]);
    place_[rows_.name[row]] = ~row, place_[slots_.name[slot]] = slot;
    effort_.spend(20 + std::int64_t{rows_.size()} * (slots_.size() + 16) / 12);
}

int Simplex::most_violated_row() const {
    int row = -1;
    double worst = feasibility_tolerance;
    for (int i = 0; i < rows_.size(); ++i) {
        const double violation = std::max(rows_.lower[i] - rows_.value[i], rows_.value[i] - rows_.upper[i]);
        if (violation > worst) worst = violation, row = i;
    }
    return row;
}

// Harris's ratio test: the largest pivot among those that keep the reduced costs right within tolerance.
int Simplex::dual_entering(int row, double direction) {
    const auto entries = tableau_[row];
    scratch_.resize(slots_.size());
    double limit = HUGE_VAL;
    for (int j = 0; j < slots_.size(); ++j) {
        const double entry = direction * entries[j], at = slots_.value[j];
        const bool helps = ((entry > least_dense_pivot) & (at < slots_.upper[j])) |
                           ((entry < -least_dense_pivot) & (at > slots_.lower[j]));
        scratch_[j] = helps * std::abs(entry);
        limit = std::min(limit, (std::abs(reduced_[j]) + cost_tolerance) / scratch_[j]);
    }
    int slot = -1;
    double best = 0;
    for (int j = 0; j < slots_.size(); ++j)
        if ((scratch_[j] > best) & (std::abs(reduced_[j]) <= limit * scratch_[j]))
            best = scratch_[j], slot = j;
    return slot;
}

// Every variable has two finite bounds, so any basis is dual feasible with each at the right one.
void Simplex::make_dual_feasible() {
    for (int j = 0; j < slots_.size(); ++j) {
        const double end = reduced_[j] > 0 ? slots_.lower[j] : slots_.upper[j];
        if (std::abs(reduced_[j]) <= cost_tolerance || end == slots_.value[j]) continue;
        gather(j);
        move(j, end - slots_.value[j]);
        slots_.value[j] = end;
    }
}

Simplex::Status Simplex::dual() {
    make_dual_feasible();
    for (int left = 20 + 3 * static_cast<int>(place_.size()); left > 0 && !effort_.exhausted(); --left) {
        const int row = most_violated_row();
        if (row < 0) return Status::optimal;
        const bool below = rows_.value[row] < rows_.lower[row];
        const int slot = dual_entering(row, below ? 1 : -1);
        if (slot < 0) {
            collect(tableau_[row]);
            if (const int leaving = rows_.name[row] - slots_.size(); leaving >= 0)
                multipliers_.push_back({leaving, -1.0});
            return Status::infeasible;
        }
        const double end = below ? rows_.lower[row] : rows_.upper[row];
        gather(slot);
        move(slot, (end - rows_.value[row]) / column_[row]);
        rows_.value[row] = end;
        pivot(row, slot);
    }
    return Status::stalled;
}

// The row that blocks the gathered column before it has gone `step`, which then shortens. Else -1.
int Simplex::primal_leaving(double direction, double& step) {
    scratch_.resize(rows_.size());
    find_reaches(scratch_.data(), column_.data(), direction, rows_.value.data(), rows_.lower.data(),
                 rows_.upper.data(), rows_.size());
    double least = step;
    for (double reach : scratch_) least = std::min(least, reach);
    if (least == step) return -1;
    const auto row = std::ranges::find(scratch_, least) - scratch_.begin();
    if (row == rows_.size()) return -1;
    step = std::max(0.0, least - feasibility_tolerance / std::abs(column_[row]));
    return static_cast<int>(row);
}

Simplex::Status Simplex::primal() {
    for (int left = 20 + 3 * static_cast<int>(place_.size()); left > 0 && !effort_.exhausted(); --left) {
        // Enter the variable that would gain most if nothing blocked it.
        int slot = -1;
        double gain = cost_tolerance;
        for (int j = 0; j < slots_.size(); ++j) {
            const double at = slots_.value[j];
            const double promise =
                std::max(reduced_[j] * (at - slots_.lower[j]), reduced_[j] * (at - slots_.upper[j]));
            if (promise > gain) gain = promise, slot = j;
        }
        if (slot < 0) return Status::optimal;

        const double direction = reduced_[slot] > 0 ? -1 : 1;
        const double end = direction < 0 ? slots_.lower[slot] : slots_.upper[slot];
        double step = std::abs(end - slots_.value[slot]);
        gather(slot);
        const int row = primal_leaving(direction, step);
        move(slot, direction * step);
        if (row < 0) {
            slots_.value[slot] = end;
            continue;
        }
        rows_.value[row] = direction * column_[row] > 0 ? rows_.upper[row] : rows_.lower[row];
        pivot(row, slot);
    }
    return Status::stalled;
}

void Simplex::collect(std::span<const double> weights) {
    multipliers_.clear();
    for (int j = 0; j < slots_.size(); ++j)
        if (const int row = slots_.name[j] - slots_.size(); row >= 0 && weights[j] != 0)
            multipliers_.push_back({row, weights[j]});
}

Simplex::Status Simplex::solve() {
    const Status status = most_violated_row() < 0 ? primal() : dual();
    if (status != Status::infeasible) collect(reduced_);
    return status;
}

}  // namespace interval
