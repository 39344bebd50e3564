#include "lifted/presolve.hpp"

namespace interval::lifted {
namespace {

constexpr std::size_t most_implications = 12;  // for each column; the strongest stay
constexpr double least_strength = 0.02;

// The share of a column's range that the better value of the binary one removes.
double strength(const Implication& implication, Interval whole) {
    const auto& [at_0, at_1] = implication.ranges;
    const double narrower = std::min(at_0.width(), at_1.width());
    if (whole.is_bounded()) return whole.is_point() ? 0 : 1 - narrower / whole.width();
    return 1 / (1 + narrower);
}

void record(std::vector<Implication>& known, const Implication& found, Interval whole) {
    if (!(strength(found, whole) >= least_strength)) return;
    auto place = std::ranges::find(known, found.binary, &Implication::binary);
    if (place == known.end()) {
        if (known.size() < most_implications) return known.push_back(found);
        place = std::ranges::min_element(known, {}, [&](const auto& each) { return strength(each, whole); });
        if (strength(*place, whole) >= strength(found, whole)) return;
    }
    *place = found;
}

}  // namespace

Task<bool> probe(const Model& model, Propagator& propagator, Pacer& pacer, std::int64_t budget,
                 std::vector<std::vector<Implication>>& implications) {
    const Ranges& box = propagator.box();
    const std::int64_t end = pacer.spent() + budget;
    std::vector<int> place(model.columns(), -1);
    std::vector<std::pair<int, Implication>> changed;
    for (int z : model.integers) {
        if (!model.is_binary(z, box) || pacer.spent() > end) continue;
        const std::size_t kept = propagator.trail().size();
        Interval possible = Interval::empty();
        for (int value : {0, 1}) {
            if (propagator.narrow(z, value) && propagator.propagate()) {
                possible |= value;
                // A column's first change holds its range from before the trial.
                for (const auto& [j, before] : std::span(propagator.trail()).subspan(kept)) {
                    if (place[j] < 0)
                        place[j] = std::ssize(changed), changed.push_back({j, {z, {before, before}}});
                    changed[place[j]].second.ranges[value] = box[j];
                }
            }
            propagator.undo(kept);
        }
        if (!propagator.narrow(z, possible)) co_return false;
        for (const auto& [j, implication] : changed) {
            place[j] = -1;
            if (j == z || possible.is_point()) continue;
            if (!propagator.narrow(j, implication.ranges[0] | implication.ranges[1])) co_return false;
            record(implications[j], implication, box[j]);
        }
        pacer.spend(20 * changed.size());
        changed.clear();
        if (!propagator.propagate()) co_return false;
        co_await pacer.pause();
    }
    co_return true;
}

// Write the row as rest + a x <= b, with a > 0 and x <= u, and let g be at least what the sum can exceed b
// by. For a > g, the row rest + g x <= b - (a - g) u is the same at x = u, and cannot fail for x <= u - 1.
void tighten_coefficients(const Model& model, const Ranges& box, Row& row) {
    if ((row.range.lo() > -infinity) == (row.range.hi() < infinity)) return;
    const double sign = row.range.hi() < infinity ? 1 : -1;
    double limit = (sign * row.range).hi(), most = (sign * activity(row.terms, box)).hi();
    if (!(most < infinity)) return;
    for (auto& [j, coefficient] : row.terms) {
        const Interval a = sign * coefficient;
        const double excess = most - limit;
        if (!model.whole[j] || box[j].is_point() || !(0 < excess && 1.001 * excess < a.mignitude())) continue;
        const double kept = a.lo() > 0 ? excess : -excess, end = a.lo() > 0 ? box[j].hi() : box[j].lo();
        if (std::isinf(end) || end != std::floor(end)) continue;
        const Interval shift = (a - kept) * end;
        if (!shift.is_bounded()) continue;
        limit = (limit - shift).hi(), most = (most - shift).hi();
        coefficient = sign * kept;
        row.range = sign * Interval::at_most(limit);
        if (!(most < infinity && limit < infinity)) return;
    }
}

}  // namespace interval::lifted
