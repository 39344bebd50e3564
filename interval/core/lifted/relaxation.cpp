#include "lifted/relaxation.hpp"

#include "lifted/rounding_cuts.hpp"
#include "lifted/tightening.hpp"

namespace interval::lifted {
namespace {

constexpr double most_parallel = 0.9;  // the cosine between two cuts of one round
// A round adds at most so many cuts, and so many nonzeros, beyond some for each column.
constexpr int cuts_per_round = 60, nonzeros_per_round = 1000;
constexpr int longest_cut = 40;  // beyond a tenth of the columns

}  // namespace

Relaxation::Relaxation(const Model& lifted, const Cutoff& level)
    : model(lifted),
      cutoff(level),
      propagator(model, pacer),
      program(model, pacer),
      envelopes(model, pacer),
      products_(model, pacer) {}

bool Relaxation::propagate() {
    propagator.set_cutoff(cutoff.highest());
    if (!propagator.propagate()) return false;
    bound = std::max(bound, (activity(model.objective.terms, box()) + model.objective.constant).lo());
    return !cutoff.excludes(bound);
}

Task<bool> Relaxation::solve() {
    envelopes.refresh(box(), program);
    const double proven = co_await program.solve(box(), cutoff.limit());
    bound = std::max(bound, proven);
    co_return !cutoff.excludes(bound) &&
        fix_by_reduced_costs(program, proven, cutoff.highest(), propagator) && propagate();
}

int Relaxation::add_incumbent_cuts() {
    if (std::exchange(known_level_, cutoff.level) == cutoff.level) return 0;
    return add(envelopes.tangents_around(cutoff.incumbent, cutoff.precision, box()));
}

int Relaxation::add_envelope_cuts(const Root& root) {
    return add(envelopes.separate(program.point(), root, box()));
}

int Relaxation::add(std::vector<Cut> found) {
    for (Cut& cut : found) program.add(std::make_shared<Cut>(std::move(cut)));
    cuts += std::ssize(found);
    return static_cast<int>(found.size());
}

int Relaxation::add_pooled_cuts(const Root& root) {
    int added = 0;
    for (const SharedCut& cut : root.start.cuts) {
        if (cut->recipe.side != 0) continue;
        pacer.spend(4 + cut->terms.size());
        if (violation(*cut, program.point()) > 1e-6 && efficacy(*cut, program.point()) > 1e-3)
            program.add(cut), ++added;
    }
    return added;
}

int Relaxation::add_general_cuts(const Root& root, std::int64_t budget, bool with_rounding) {
    std::vector<Cut> found;
    const Values x = program.point();
    products_.odd_cycles(x, box(), found, budget);
    products_.multiply_rows(x, box(), found, budget);
    if (with_rounding && !model.integers.empty()) {
        add_implied_bounds(root, x, box(), found);
        RoundingCuts rounding(model, root, box(), program, pacer);
        rounding.from_paths(found, budget), rounding.from_tableau(found, budget);
    }
    return add_best(std::move(found));
}

// The deepest cuts in the simplex's units come first, unless they are long or nearly parallel to one before.
int Relaxation::add_best(std::vector<Cut> found) {
    struct Rated {
        Cut* cut;
        double score, norm;
    };
    const auto entry = [&](const Term& term) { return term.coefficient.mid() * program.scale(term.column); };
    std::vector<Rated> rated, chosen;
    for (Cut& cut : found) {
        double squares = 0;
        for (const Term& term : cut.terms) squares += entry(term) * entry(term);
        const double length = static_cast<double>(cut.terms.size());
        const double depth = violation(cut, program.point()) / std::sqrt(squares);
        if (depth > 1e-5 && length <= longest_cut + 0.1 * model.columns())
            rated.push_back({&cut, depth / std::sqrt(10 + length), std::sqrt(squares)});
    }
    std::ranges::stable_sort(rated, std::greater(), &Rated::score);
    std::vector<double> dense(model.columns());
    std::int64_t nonzeros = nonzeros_per_round + 2 * model.columns();
    for (const Rated& next : rated) {
        if (std::ssize(chosen) >= std::min(cuts_per_round + model.columns() / 5, 1000) || nonzeros < 0) break;
        for (const Term& term : next.cut->terms) dense[term.column] = entry(term) / next.norm;
        const bool is_new = std::ranges::none_of(chosen, [&](const Rated& other) {
            double cosine = 0;
            for (const Term& term : other.cut->terms)
                if (dense[term.column] != 0) cosine += dense[term.column] * entry(term);
            pacer.spend(1 + other.cut->terms.size() / 2);
            return std::abs(cosine) > most_parallel * other.norm;
        });
        for (const Term& term : next.cut->terms) dense[term.column] = 0;
        if (is_new) chosen.push_back(next), nonzeros -= std::ssize(next.cut->terms);
    }
    for (const Rated& each : chosen) program.add(std::make_shared<Cut>(std::move(*each.cut)));
    cuts += std::ssize(chosen);
    return static_cast<int>(chosen.size());
}

}  // namespace interval::lifted
