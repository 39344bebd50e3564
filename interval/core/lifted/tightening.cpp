#include "lifted/tightening.hpp"

namespace interval::lifted {
namespace {

constexpr double far = 1e7;  // a scaled value from which the simplex is taken to have found no bound

// A side on which a column has no bound. Its excess is max(0, sign * (x - anchor)), where the anchor is the
// column's other bound, or else 0.
struct OpenSide {
    int column;
    double sign;
    int index() const { return 2 * column + (sign > 0); }
};

double anchor(Interval x) { return std::isfinite(x.lo()) ? x.lo() : std::isfinite(x.hi()) ? x.hi() : 0; }

// The excess of each of `sides` is at most limit + weight * (the largest excess among `needed`).
struct Certificate {
    std::vector<OpenSide> sides, needed;
    double limit = 0, weight = 0;
};

Affine minus_excess(std::span<const OpenSide> sides, const Ranges& box, const LinearProgram& program) {
    Affine form;
    for (const auto [j, sign] : sides) {
        form.terms.push_back({j, -sign / program.scale(j)});
        form.constant += sign / program.scale(j) * Interval(anchor(box[j]));
    }
    return form;
}

// The program has minimized minus the scaled excesses of one side, or of several whose columns are bounded on
// their other sides. Rounding leaves a reduced cost on some unbounded columns, which the weight covers.
Certificate read_certificate(std::vector<OpenSide> sides, const Ranges& box, const LinearProgram& program) {
    Certificate found{std::move(sides), {}};
    Interval least = Interval::at_least(program.dual_constant());
    for (int j = 0; j < std::ssize(box); ++j) {
        const Interval r = program.reduced_costs()[j];
        if (box[j].is_bounded()) {
            least += r * box[j];
            continue;
        }
        least += r * anchor(box[j]);
        for (double sign : {1, -1})
            if (const double loss = (-sign * r).hi(); loss > 0 && (sign * box[j]).hi() == infinity)
                found.needed.push_back({j, sign}), found.weight += loss * program.scale(j);
    }
    found.limit = std::max(0.0, -least.lo());
    return found;
}

// Keeps the certificates that need only sides that have one. The largest scaled excess M among those is then
// at most limit + weight * M for one of them, which bounds M, since the coordinates of a point are finite.
bool apply(std::vector<Certificate> all, const LinearProgram& program, Propagator& propagator) {
    std::erase_if(all, [](const Certificate& c) { return !(c.weight < 0.5 && c.limit < infinity); });
    const Ranges box = propagator.box();
    for (bool dropped = true; dropped;) {
        std::vector<char> covered(2 * box.size());
        for (const Certificate& c : all)
            for (OpenSide side : c.sides) covered[side.index()] = true;
        dropped = std::erase_if(all, [&](const Certificate& c) {
            return !std::ranges::all_of(c.needed, [&](OpenSide side) { return covered[side.index()]; });
        });
    }
    double greatest = 0;
    for (const Certificate& c : all) greatest = std::max(greatest, 2 * c.limit);
    for (const Certificate& c : all)
        for (const auto [j, sign] : c.sides) {
            const Interval excess = program.scale(j) * (c.limit + c.weight * Interval(0, greatest));
            if (!propagator.narrow(j, anchor(box[j]) + sign * Interval::at_most(excess.hi()))) return false;
        }
    return propagator.propagate();
}

}  // namespace

// The bound is a sum of lower ends, one of them that of r x. So r x exceeds its own by at most cutoff -
// bound.
bool fix_by_reduced_costs(const LinearProgram& program, double bound, double cutoff, Propagator& propagator) {
    if (!std::isfinite(bound) || !std::isfinite(cutoff)) return true;
    const double room = cutoff - bound;
    const Ranges& box = propagator.box();
    for (int j = 0; j < std::ssize(box); ++j) {
        const Interval r = program.reduced_costs()[j];
        if (r.contains(0.0) || !(0.95 * r.mignitude() * box[j].width() > room)) continue;
        if (!propagator.narrow(j, Interval::at_most((r * box[j]).lo() + room) / r)) return false;
    }
    return true;
}

Task<bool> tighten_by_optimization(std::vector<int> columns, LinearProgram& program, Propagator& propagator,
                                   Pacer& pacer, std::int64_t budget) {
    const std::int64_t end = pacer.spent() + budget;
    const Ranges& box = propagator.box();
    std::vector<char> attained(2 * box.size());  // a solution lay on that bound, so it cannot move
    for (double sign : {1, -1})
        for (int j : columns) {
            if (pacer.spent() > end) co_return true;
            if (attained[2 * j + (sign > 0)] || box[j].width() < 1e-7 * (1 + box[j].mignitude())) continue;
            const Affine objective{std::vector<Term>(1, Term{j, sign}), 0};
            program.set_objective(objective);
            const double bound = co_await program.solve(box, infinity);
            if (bound == infinity) co_return false;
            for (int k : columns) {
                const double x = program.point()[k], near = box[k].is_bounded() ? 1e-4 * box[k].width() : 0;
                attained[2 * k + 1] |= program.is_solved() && x <= box[k].lo() + near;
                attained[2 * k] |= program.is_solved() && x >= box[k].hi() - near;
            }
            if (!propagator.narrow(j, sign * Interval::at_least(bound)) || !propagator.propagate())
                co_return false;
        }
    co_return true;
}

Task<bool> bound_unbounded_columns(const Model& model, LinearProgram& program, Propagator& propagator,
                                   Pacer& pacer, std::int64_t budget) {
    constexpr int most_group_tries = 6;
    const std::int64_t end = pacer.spent() + budget;
    const Ranges& box = propagator.box();
    std::vector<OpenSide> together;
    std::vector<std::vector<OpenSide>> groups;
    for (int j = model.columns() - 1; j >= 0; --j)
        for (double sign : {1, -1}) {
            if ((sign * box[j]).hi() < infinity) continue;
            if (std::isfinite((sign * box[j]).lo()))
                together.push_back({j, sign});
            else
                groups.emplace_back(1, OpenSide{j, sign});
        }
    if (!together.empty()) groups.push_back(std::move(together));

    std::vector<Certificate> certificates;
    for (int tries = 0; !groups.empty() && pacer.spent() < end;) {
        std::vector<OpenSide> sides = std::move(groups.back());
        groups.pop_back();
        program.set_objective(minus_excess(sides, box, program));
        const double bound = co_await program.solve(box, infinity);
        if (bound == infinity) co_return false;
        const auto is_far = [&](OpenSide s) {
            return std::abs(program.point()[s.column]) > far * program.scale(s.column);
        };
        if (std::erase_if(sides, is_far) == 0)
            certificates.push_back(read_certificate(std::move(sides), box, program));
        else if (!sides.empty() && ++tries < most_group_tries)
            groups.push_back(std::move(sides));
    }
    co_return apply(std::move(certificates), program, propagator);
}

}  // namespace interval::lifted
