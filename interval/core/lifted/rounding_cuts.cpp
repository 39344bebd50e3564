#include "lifted/rounding_cuts.hpp"

namespace interval::lifted {
namespace {

constexpr double least_fraction = 0.01;  // a right-hand side nearer to a whole number gives no stable cut
constexpr double least_efficacy = 1e-4;
constexpr int longest_path = 5, most_divisors = 6;

double fraction(double x) { return x - std::floor(x); }

// The line offset + slope * z that bounds a column from below (sign 1) or above, at z = 0 and at z = 1.
std::optional<std::pair<double, double>> bounding_line(const Implication& implication, Interval range,
                                                       double sign) {
    Interval at_0 = implication.ranges[0] & range, at_1 = implication.ranges[1] & range;
    if (at_0.is_empty() || at_1.is_empty()) return std::nullopt;
    if (sign < 0) at_0 = -at_0, at_1 = -at_1;
    if (std::isinf(at_0.lo()) || std::isinf(at_1.lo())) return std::nullopt;
    const double slope = (Interval(at_1.lo()) - at_0.lo()).lo();
    if (slope == 0 || !(std::abs(slope) < 1e9)) return std::nullopt;
    return std::pair(sign * at_0.lo(), sign * slope);
}

}  // namespace

void add_implied_bounds(const Root& root, Values x, const Ranges& box, std::vector<Cut>& cuts) {
    for (int j = 0; j < std::ssize(box); ++j)
        for (const Implication& each : root.implications[j]) {
            if (x[each.binary] < 1e-6 || x[each.binary] > 1 - 1e-6) continue;
            for (double sign : {1, -1}) {
                const auto line = bounding_line(each, box[j], sign);
                if (!line) continue;
                const auto [offset, slope] = *line;
                if (sign * (offset + slope * x[each.binary] - x[j]) < least_efficacy * std::abs(slope))
                    continue;
                cuts.push_back(
                    {{{{j, sign}, {each.binary, -sign * slope}}, Interval::at_least(sign * offset)}});
            }
        }
}

RoundingCuts::RoundingCuts(const Model& model, const Root& root, const Ranges& box, LinearProgram& program,
                           Pacer& pacer)
    : model_(model), root_(root), box_(box), program_(program), pacer_(pacer), x_(program.point()) {
    for (int i = 0; i < program.rows(); ++i)
        whole_rows_.push_back(model.has_whole_values(program.row(i).terms));
}

// The row's value is a variable of its own, unless it has next to no room.
void RoundingCuts::add_row(int i, double multiplier) {
    const Row& row = program_.row(i);
    equation_.add(row.terms, multiplier);
    if (row.range.width() < 1e-6)
        equation_.constant -= multiplier * row.range;
    else
        equation_.add(model_.columns() + i, -multiplier);
    pacer_.spend(5 + 4 * row.terms.size());
}

bool RoundingCuts::is_whole_variable(int v) const {
    return v < model_.columns() ? model_.whole[v] : whole_rows_[v - model_.columns()];
}

Interval RoundingCuts::range_of(int v) const {
    const Interval range = v < model_.columns() ? box_[v] : program_.row(v - model_.columns()).range;
    return is_whole_variable(v) ? whole_part(range) : range;
}

std::optional<RoundingCuts::Distance> RoundingCuts::nearest_bound(int v, bool may_vary) const {
    const Interval range = range_of(v);
    const bool is_column = v < model_.columns();
    const double value = is_column ? x_[v] : program_.row_value(v - model_.columns());
    std::optional<Distance> best;
    const auto consider = [&](double sign, double offset, double slope, int binary) {
        const double t = sign * (value - offset - (binary < 0 ? 0 : slope * x_[binary]));
        if (std::isfinite(offset) && (!best || t < best->value + (binary < 0 ? 0 : 1e-9)))
            best = Distance{v, sign, offset, slope, binary, std::max(t, 0.0), range.width()};
    };
    consider(1, range.lo(), 0, -1), consider(-1, range.hi(), 0, -1);
    if (!may_vary || !is_column) return best;
    for (const Implication& each : root_.implications[v])
        for (double sign : {1, -1})
            if (const auto line = bounding_line(each, range, sign); line && !box_[each.binary].is_point())
                consider(sign, line->first, line->second, each.binary);
    return best;
}

// Writes sign * equation <= 0 in distances from bounds. As none is negative, each may take the lower end of
// its coefficient.
bool RoundingCuts::substitute(double sign, bool may_vary) {
    wholes_.clear(), others_.clear(), sum_.clear();
    Interval constant = sign * equation_.constant;
    const auto shift = [&](int v, Interval a, std::vector<Distance>& distances, bool varying) {
        if (a.magnitude() == 0) return true;
        const Interval range = range_of(v);
        if (range.is_empty()) return false;
        if (const Interval values = a * range; values.width() < 1e-10) return constant += values, true;
        auto t = nearest_bound(v, varying);
        if (!t || !a.is_bounded()) return false;
        constant += a * t->offset;
        if (t->binary >= 0) sum_.add(t->binary, a * t->slope);
        t->coefficient = (t->sign * a).lo();
        // A continuous term that is never negative can be left out.
        if (t->coefficient < 0 || &distances == &wholes_) distances.push_back(*t);
        return true;
    };
    pacer_.spend((may_vary ? 40 : 15) * equation_.terms().size());
    for (const auto& [v, a] : equation_.terms())
        if (is_whole_variable(v))
            sum_.add(v, sign * a);
        else if (!shift(v, sign * a, others_, may_vary))
            return false;
    for (const auto& [v, a] : sum_.terms())
        if (!shift(v, a, wholes_, false)) return false;
    limit_ = -constant.lo();
    return std::isfinite(limit_) && !wholes_.empty();
}

// About the efficacy of the cut that `round` would give.
double RoundingCuts::merit(double factor) const {
    const double limit = factor * limit_, f = fraction(limit);
    if (f < least_fraction || f > 1 - least_fraction || std::abs(limit) > 1e8) return 0;
    double excess = -std::floor(limit), squares = 1e-12;
    for (const Distance& t : wholes_) {
        const double a = factor * t.coefficient, g = std::floor(a) + std::max(0.0, fraction(a) - f) / (1 - f);
        excess += g * t.value, squares += g * g;
    }
    for (const Distance& t : others_) {
        const double g = factor * t.coefficient / (1 - f);
        excess += g * t.value, squares += g * g;
    }
    pacer_.spend(4 * wholes_.size() + 2 * others_.size());
    return excess / std::sqrt(squares);
}

// Returns 0 if no factor gives a cut. It may measure a whole variable from its other bound.
double RoundingCuts::best_factor(bool is_tableau_row) {
    double best = 0, greatest = 1e-7;
    const auto consider = [&](double factor) {
        if (const double found = merit(factor); found > 1.001 * greatest) best = factor, greatest = found;
    };
    const auto is_inside = [](const Distance& t) { return t.value > 1e-6 && std::abs(t.coefficient) > 1e-6; };
    int tried = 0;
    if (is_tableau_row) consider(1);
    for (const Distance& t : wholes_)
        if (!is_tableau_row && is_inside(t) && tried++ < most_divisors) consider(1 / std::abs(t.coefficient));
    if (!is_tableau_row && tried > 0) {
        const auto size = [](const Distance& t) { return std::abs(t.coefficient); };
        consider(1 / size(std::ranges::max(wholes_, {}, size)));
    }
    if (best == 0) return 0;
    for (const double first = best; double multiple : {2, 4, 8}) consider(multiple * first);

    tried = 0;
    for (Distance& t : wholes_) {
        if (is_tableau_row || !is_inside(t) || !(t.span < 1e6) || tried++ > 2 * most_divisors) continue;
        // The other distance is span - t, and the span of a whole variable is exact here.
        const Distance before = t;
        const double limit = limit_,
                     other_end = t.sign > 0 ? range_of(t.variable).hi() : range_of(t.variable).lo();
        limit_ = (limit - t.coefficient * Interval(t.span)).hi();
        t.sign = -t.sign, t.offset = other_end, t.value = t.span - t.value, t.coefficient = -t.coefficient;
        if (const double found = merit(best); found > greatest)
            greatest = found;
        else
            t = before, limit_ = limit;
    }
    return best;
}

// For whole t >= 0 and s >= 0, the row  sum a t - s <= b  with f = b - floor(b) > 0 implies
//   sum (floor(a) + max(0, a - floor(a) - f) / (1 - f)) t - s / (1 - f) <= floor(b).
std::optional<Cut> RoundingCuts::round(double factor) {
    const double b = (factor * Interval(limit_)).hi();
    if (!(std::abs(b) < 1e9)) return std::nullopt;
    const Interval f = Interval(b) - std::floor(b), rest = 1 - f;
    if (!(f.lo() > 0 && rest.lo() > 0)) return std::nullopt;
    sum_.clear();
    const auto add = [&](const Distance& t, double coefficient) {
        const double g = t.sign * coefficient;
        if (g == 0 || !std::isfinite(g)) return g == 0;
        if (t.variable < model_.columns()) sum_.add(t.variable, g);
        if (t.variable >= model_.columns()) sum_.add(program_.row(t.variable - model_.columns()).terms, g);
        if (t.binary >= 0) sum_.add(t.binary, -g * Interval(t.slope));
        sum_.constant -= g * Interval(t.offset);
        return true;
    };
    for (const Distance& t : wholes_) {
        const double a = (factor * Interval(t.coefficient)).lo();
        if (!std::isfinite(a)) return std::nullopt;
        const double above = std::max(0.0, (Interval(a) - std::floor(a) - f).lo());
        if (!add(t, (std::floor(a) + above / rest).lo())) return std::nullopt;
    }
    for (const Distance& t : others_)
        if (!add(t, (factor * Interval(t.coefficient) / rest).lo())) return std::nullopt;
    pacer_.spend(30 * sum_.terms().size());
    Cut cut{sum_.take_within(Interval::at_most(std::floor(b)))};
    drop_slight_terms(cut, box_, 1e-6);
    return cut;
}

bool RoundingCuts::try_rounding(double sign, bool is_tableau_row, std::vector<Cut>& cuts) {
    if (!substitute(sign, !is_tableau_row)) return false;
    const double factor = best_factor(is_tableau_row);
    auto cut = factor > 0 ? round(factor) : std::nullopt;
    if (!cut || !(violation(*cut, x_) > least_efficacy)) return false;
    cuts.push_back(std::move(*cut));
    return true;
}

void RoundingCuts::from_tableau(std::vector<Cut>& cuts, std::int64_t budget) {
    const std::int64_t end = pacer_.spent() + budget;
    const auto off_centre = [&](int j) { return std::abs(fraction(x_[j]) - 0.5); };
    std::vector<int> fractional;
    for (int j : model_.integers)
        if (off_centre(j) < 0.5 - least_fraction) fractional.push_back(j);
    std::ranges::stable_sort(fractional, {}, off_centre);
    for (int j : fractional) {
        if (pacer_.spent() > end) break;
        equation_.clear();
        for (const auto [i, y] : program_.tableau_multipliers(j))
            if (std::abs(y) > 1e-12 && std::isfinite(y)) add_row(i, y);
        pacer_.spend(program_.rows());
        try_rounding(1, true, cuts) || try_rounding(-1, true, cuts);
    }
}

// Adds a tight row that cancels the continuous column farthest from its bounds.
bool RoundingCuts::eliminate_a_column(std::vector<int>& used) {
    int chosen = -1;
    double widest = 1e-6, multiplier = 0;
    for (const auto& [j, a] : equation_.terms()) {
        if (j >= model_.columns() || a.mignitude() < 1e-9 || !(room_[j] > widest)) continue;
        std::size_t shortest = -1;
        for (const auto [i, entry] : tight_rows_[j]) {
            const double y = -a.mid() / entry;
            const std::size_t length = program_.row(i).terms.size();
            if (length >= shortest || !(std::abs(y) < 1e6) || std::ranges::count(used, i)) continue;
            chosen = i, multiplier = y, widest = room_[j], shortest = length;
        }
    }
    if (chosen < 0) return false;
    used.push_back(chosen), add_row(chosen, multiplier);
    return true;
}

void RoundingCuts::from_paths(std::vector<Cut>& cuts, std::int64_t budget) {
    const std::int64_t end = pacer_.spent() + budget;
    tight_rows_.assign(model_.columns(), {}), room_.assign(model_.columns(), 0);
    for (int j = 0; j < model_.columns(); ++j)
        if (const auto t = nearest_bound(j, true); !model_.whole[j]) room_[j] = t ? t->value : infinity;
    std::vector<int> starts, used;
    for (int i = 0; i < program_.rows(); ++i) {
        const Row& row = program_.row(i);
        const double value = program_.row_value(i);
        const double slack = std::min(value - row.range.lo(), row.range.hi() - value);
        if (!program_.cut(i) && slack < 0.1 * (1 + std::abs(value))) starts.push_back(i);
        if (slack > 1e-6) continue;
        for (const auto& [j, a] : row.terms)
            if (room_[j] > 0 && a.mignitude() > 0) tight_rows_[j].push_back({i, a.mid()});
    }
    std::ranges::stable_sort(starts, {}, [&](int i) { return program_.multiplier(i) == 0; });
    for (int i : starts) {
        if (pacer_.spent() > end) break;
        equation_.clear(), add_row(i, 1);
        used.assign(1, i);
        while (!(try_rounding(1, false, cuts) + try_rounding(-1, false, cuts)))
            if (std::ssize(used) > longest_path || !eliminate_a_column(used)) break;
    }
}

}  // namespace interval::lifted
