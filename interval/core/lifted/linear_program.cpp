#include "lifted/linear_program.hpp"

namespace interval::lifted {
namespace {

constexpr double beyond = 1e14;  // a scaled number from which the simplex takes a bound for missing
constexpr int steps_between_pauses = 20;
// A column without a bound on one side needs a reduced cost that is safely of one sign. So its cost is
// shifted for the simplex by a margin, which grows between these sizes while the bound needs it.
constexpr double first_margin = 1e-12, margin_growth = 60, last_margin = 1e-6;
// With more rows than this for each column, slack rows of the model leave the program until they are
// violated.
constexpr double crowded = 1.0;
constexpr int patience_with_rows = 4;

double power_of_two(double x) { return std::ldexp(1.0, std::ilogb(std::clamp(x, 1e-150, 1e150))); }
double lower_end(double x) { return x < -beyond ? -infinity : std::min(x, beyond); }
double upper_end(double x) { return -lower_end(-x); }

}  // namespace

LinearProgram::LinearProgram(const Model& model, Pacer& pacer)
    : model_(model),
      pacer_(pacer),
      simplex_(model.columns()),
      objective_(model.objective),
      scale_(model.columns(), 1),
      margin_(model.columns()),
      point_(model.columns()) {}

// Bounds are often far looser than the values, so a column's unit is between 1 and its size.
void LinearProgram::choose_scales() {
    for (int j = 0; j < columns(); ++j) {
        const Interval x = root_->box[j];
        const double size = x.is_bounded() ? x.magnitude() : std::max(x.mignitude(), 1.0);
        scale_[j] = size > 0 ? power_of_two(std::sqrt(std::clamp(size, 1e-12, 1e10))) : 1;
    }
    send_costs();
}

void LinearProgram::set_objective(const Affine& objective) {
    objective_ = objective;
    std::ranges::fill(margin_, 0);
    send_costs();
}

void LinearProgram::send_costs() {
    std::vector<double> costs = margin_;
    double tallest = 0, exponents = 0, count = 0;
    for (const auto& [j, c] : objective_.terms)
        if (const double size = std::abs(c.mid()) * scale_[j]; size > 0)
            tallest = std::max(tallest, size), exponents += std::ilogb(std::min(size, largest)), ++count;
    const double typical = count ? std::ldexp(1.0, static_cast<int>(exponents / count)) : 1;
    cost_unit_ = power_of_two(std::max(typical, 1e-3 * tallest) / 8);
    for (const auto& [j, c] : objective_.terms) costs[j] += c.mid() * scale_[j] / cost_unit_;
    for (int j = 0; j < columns(); ++j) simplex_.set_cost(j, costs[j]);
    pacer_.spend(2 * columns());
}

void LinearProgram::load(const Root& root, const WarmStart& start) {
    root_ = &root;
    if (std::exchange(root_version_, root.version) != root.version) choose_scales();
    slots_.clear(), simplex_.clear_rows(), sent_ = 0;
    present_.assign(root.rows.size(), start.basis.empty());
    if (start.basis.empty()) {
        for (int j = 0; j < columns(); ++j) simplex_.set_basis(j, Basis::lower);
        for (int i = 0; i < std::ssize(root.rows); ++i) slots_.push_back({&root.rows[i], nullptr, i});
        return;
    }
    auto basis = start.basis.begin();
    for (int j = 0; j < columns(); ++j) simplex_.set_basis(j, *basis++);
    for (int i : start.rows) slots_.push_back({&root.rows[i], nullptr, i, *basis++}), present_[i] = true;
    for (const SharedCut& cut : start.cuts) slots_.push_back({cut.get(), cut, -1, *basis++});
}

WarmStart LinearProgram::warm_start() {
    WarmStart start;
    start.basis.reserve(columns() + rows());
    for (int j = 0; j < columns(); ++j) start.basis.push_back(simplex_.basis(j));
    const auto basis = [&](int i) { return i < sent_ ? simplex_.basis(columns() + i) : slots_[i].basis; };
    for (int i = 0; i < rows(); ++i)
        if (!cut(i)) start.rows.push_back(slots_[i].index), start.basis.push_back(basis(i));
    for (int i = 0; i < rows(); ++i)
        if (cut(i)) start.cuts.push_back(slots_[i].cut), start.basis.push_back(basis(i));
    pacer_.spend(columns() + 4 * rows());
    return start;
}

void LinearProgram::set_box(const Ranges& box) {
    for (int j = 0; j < columns(); ++j)
        simplex_.set_bounds(j, lower_end(box[j].lo() / scale_[j]), upper_end(box[j].hi() / scale_[j]));
    pacer_.spend(columns());
}

// Takes the rows back from the simplex, so that they can change.
void LinearProgram::fetch_basis() {
    for (int i = 0; i < sent_; ++i)
        slots_[i].basis = simplex_.basis(columns() + i), slots_[i].weight = simplex_.weight(columns() + i);
    simplex_.clear_rows(), sent_ = 0;
}

void LinearProgram::send_rows() {
    for (; sent_ < rows(); ++sent_) {
        Slot& slot = slots_[sent_];
        double tallest = 0, least = infinity;
        entries_.clear();
        for (const auto& [j, a] : slot.row->terms) {
            const double value = std::clamp(a.mid() * scale_[j], -1e100, 1e100);
            if (value == 0) continue;
            entries_.push_back({j, value});
            tallest = std::max(tallest, std::abs(value)), least = std::min(least, std::abs(value));
        }
        slot.scale = tallest > 0 ? 1 / power_of_two(std::sqrt(tallest * std::max(least, 1e-4 * tallest))) : 1;
        for (Nonzero& entry : entries_) entry.value *= slot.scale;
        std::erase_if(entries_, [](Nonzero entry) { return std::abs(entry.value) < 1e-13; });
        const Interval range = slot.scale * slot.row->range;
        simplex_.add_row(entries_, lower_end(range.lo()), upper_end(range.hi()), slot.basis, slot.weight);
        pacer_.spend(15 + 4 * entries_.size());
    }
}

void LinearProgram::add(SharedCut cut) { slots_.push_back({cut.get(), std::move(cut)}); }

void LinearProgram::replace(int i, SharedCut cut) {
    if (i < sent_) fetch_basis();
    slots_[i].row = cut.get(), slots_[i].cut = std::move(cut);
}

void LinearProgram::retire_slack_rows(int patience) {
    const bool is_crowded = static_cast<double>(root_->rows.size()) > crowded * columns();
    const auto is_due = [&](const Slot& slot) {
        return slot.cut ? slot.age > patience : is_crowded && slot.age > patience + patience_with_rows;
    };
    for (int i = 0; i < sent_; ++i) slots_[i].age = is_tight(i) ? 0 : slots_[i].age + 1;
    if (std::ranges::none_of(slots_, is_due)) return;
    fetch_basis();
    for (const Slot& slot : slots_)
        if (!slot.cut && is_due(slot)) present_[slot.index] = false;
    std::erase_if(slots_, is_due);
}

bool LinearProgram::add_violated_rows() {
    const int before = rows();
    for (int i = 0; i < std::ssize(present_); ++i) {
        if (present_[i]) continue;
        const Row& absent = root_->rows[i];
        if (violation(absent, point_) > 1e-10) slots_.push_back({&absent, nullptr, i}), present_[i] = true;
        pacer_.spend(2 + absent.terms.size());
    }
    return rows() > before;
}

// For any y:  c'x = (c - A'y)'x + y'(Ax),  with x in the box and Ax in the rows' ranges. So the simplex may
// return any multipliers: poor ones only loosen the bound (Neumaier and Shcherbina).
double LinearProgram::bound_from(std::span<const Term> objective, Interval constant, const Ranges& box) {
    reduced_.assign(columns(), 0);
    for (const auto& [j, c] : objective) reduced_[j] = c;
    for (int i = 0; i < std::ssize(multipliers_); ++i) {
        const double y = multipliers_[i];
        if (y == 0 || !std::isfinite(y)) continue;
        const Interval share = y * row(i).range;
        if (share.lo() == -infinity) continue;
        constant += share;
        for (const auto& [j, a] : row(i).terms) reduced_[j] -= y * a;
        pacer_.spend(4 + 2 * row(i).terms.size());
    }
    dual_constant_ = constant.lo();
    for (int j = 0; j < columns(); ++j) constant += reduced_[j] * box[j];
    pacer_.spend(2 * columns() + rows());
    return constant.lo();
}

double LinearProgram::proven_bound(const Ranges& box, double limit) {
    const auto along_ray = [&](double step) {
        for (const auto [i, y] : simplex_.ray()) multipliers_[i] += step * y * slots_[i].scale;
    };
    const auto from_multipliers = [&](double step) {
        multipliers_.resize(sent_);
        for (int i = 0; i < sent_; ++i) multipliers_[i] = multiplier(i);
        if (step > 0) along_ray(step);
        return bound_from(objective_.terms, objective_.constant, box);
    };
    if (result_ != Result::infeasible) return from_multipliers(0);

    // If even the objective 0 is positive throughout, there is no point.
    multipliers_.assign(sent_, 0), along_ray(1);
    if (bound_from({}, 0, box) > 0) return infinity;
    // An unbounded column can spoil that proof. A finite step keeps the margins of the reduced costs.
    const double wanted =
        limit < infinity ? 2 * std::abs(limit - estimate()) : 1e3 * (1 + std::abs(estimate()));
    const double bound = from_multipliers(wanted / simplex_.ray_slope());
    return bound > estimate() ? bound : from_multipliers(0);
}

// Returns whether a solve with the new margins may give a better bound.
bool LinearProgram::widen_margins(const Ranges& box) {
    bool widened = false;
    for (int j = 0; j < columns(); ++j) {
        const bool no_floor = box[j].lo() < -1e8 * scale_[j], no_ceiling = box[j].hi() > 1e8 * scale_[j];
        if (no_floor == no_ceiling) continue;
        const double wrong = (no_floor ? reduced_[j].hi() : -reduced_[j].lo()) * scale_[j] / cost_unit_;
        if (!(wrong > 0) || wrong > last_margin || std::abs(margin_[j]) * margin_growth > last_margin)
            continue;
        const double margin = std::max({first_margin, margin_growth * std::abs(margin_[j]), 4 * wrong});
        margin_[j] = no_floor ? margin : -margin, widened = true;
    }
    if (widened) send_costs();
    return widened;
}

Task<double> LinearProgram::solve(const Ranges& box, double limit) {
    constexpr int most_repairs = 6;
    set_box(box), ++solves_;
    double early = scaled(limit + 1e-9 * (1 + std::abs(limit)));
    std::int64_t steps_left = 1000 + 10 * (columns() + rows());
    for (int repairs = 0;;) {
        send_rows();
        result_ = simplex_.solve(steps_between_pauses, early, true);
        pacer_.spend(simplex_.take_work());
        co_await pacer_.pause();
        if (result_ == Result::unfinished && (steps_left -= steps_between_pauses) > 0) continue;

        for (int j = 0; j < columns(); ++j) {
            const double value = simplex_.value(j) * scale_[j];
            point_[j] = std::isfinite(value) ? box[j].clamp(value) : box[j].mid();
        }
        if (is_solved() && add_violated_rows()) continue;
        const double bound = proven_bound(box, limit);
        if (bound >= limit || result_ == Result::unfinished) co_return bound;
        if (result_ == Result::above_limit) {
            early = infinity;
            continue;
        }
        const bool is_loose = !(bound > estimate() - 1e-8 * (1 + std::abs(estimate())));
        if (!is_loose || ++repairs > most_repairs || !widen_margins(box)) co_return bound;
    }
}

LinearProgram::Trial LinearProgram::trial(const Ranges& part, int iterations, double cutoff) {
    set_box(part), ++solves_;
    const Result before = std::exchange(result_, simplex_.solve(iterations, scaled(cutoff), false));
    Trial found{result_ == Result::infeasible ? infinity : estimate(), -infinity};
    if (found.estimate >= cutoff) found.bound = proven_bound(part, cutoff);
    simplex_.restore(saved_), result_ = before;
    pacer_.spend(simplex_.take_work());
    return found;
}

std::vector<double> LinearProgram::inner_point(const Ranges& part) {
    constexpr double tolerance = 1e-12;
    constexpr int steps = 200;
    std::vector<double> x = point_;
    simplex_.save(saved_), set_box(part);
    for (int i = 0; i < sent_; ++i) {
        if (cut(i)) continue;
        double size = 1;
        for (const auto& [j, a] : row(i).terms) size += std::abs(a.hi() * x[j]) * slots_[i].scale / 100;
        const Interval range = slots_[i].scale * row(i).range;
        const Interval reach = range & slots_[i].scale * activity(row(i).terms, part);
        // A row that the box holds on its edge has no inside.
        const double margin = std::min(4 * tolerance * size, reach.is_empty() ? 0 : reach.width() / 4);
        simplex_.set_bounds(columns() + i, lower_end(range.lo() + margin), upper_end(range.hi() - margin));
        pacer_.spend(10 + 4 * row(i).terms.size());
    }
    simplex_.set_tolerance(tolerance);
    if (simplex_.solve(steps, infinity, false) == Result::optimal)
        for (int j = 0; j < columns(); ++j)
            if (const double value = simplex_.value(j) * scale_[j]; std::isfinite(value))
                x[j] = part[j].clamp(value);
    simplex_.set_tolerance(DualSimplex::usual_tolerance), simplex_.restore(saved_);
    pacer_.spend(simplex_.take_work());
    return x;
}

std::vector<Nonzero> LinearProgram::tableau_multipliers(int column) {
    std::vector<Nonzero> found = simplex_.tableau_multipliers(column);
    for (auto& [i, y] : found) y *= slots_[i].scale * scale_[column];
    return found;
}

}  // namespace interval::lifted
