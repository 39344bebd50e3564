#include "upper/existence.hpp"

namespace interval {
namespace {

constexpr int most_inflations = 8;

}  // namespace

Existence::Existence(const Program& program) : program_(program), evaluator_(program) {
    for (int j = 1; j < program.function_count(); ++j)
        if (program.functions[j].equality) equations_.push_back(j);
}

// A variable on a bound has no room to move, and a constant or an integer may not.
bool Existence::choose_pivots(std::span<const Interval> x) {
    if (!evaluator_.evaluate(x)) return false;
    evaluator_.differentiate();
    Matrix slopes(static_cast<int>(equations_.size()), program_.dimension());
    for (int r = 0; r < slopes.rows(); ++r) {
        const Function& g = program_.functions[equations_[r]];
        for (int k = 0; k < g.arity(); ++k) {
            const int i = g.variables[k];
            const auto& [domain, integer] = program_.variables[i];
            const double room = std::min(x[i].lo() - domain.inner.lo(), domain.inner.hi() - x[i].hi());
            if (!integer && room > 0)
                slopes[r][i] =
                    evaluator_.gradient(equations_[r])[k].mid() * std::min(room, 1 + x[i].magnitude());
        }
    }
    rows_.clear(), columns_.clear();
    for (const auto& [row, column] : independent_pivots(std::move(slopes)))
        rows_.push_back(equations_[row]), columns_.push_back(column);
    return true;
}

void Existence::gather_jacobian() {
    const int m = static_cast<int>(rows_.size());
    jacobian_.reset(m, m);
    for (int r = 0; r < m; ++r) {
        const auto& variables = program_.functions[rows_[r]].variables;
        for (int c = 0; c < m; ++c)
            if (const auto at = std::ranges::lower_bound(variables, columns_[c]);
                at != variables.end() && *at == columns_[c])
                jacobian_[r][c] = evaluator_.gradient(rows_[r])[at - variables.begin()];
    }
}

// For any matrix C, the map u -> u - C g(u) sends X into K = x - C g(x) + (I - C J(X)) (X - x), where g is
// continuous. If K lies in the interior of X, then C and every member of J(X) are regular, so g has exactly
// one zero in X, and it is in K (Krawczyk, Moore, Rump). The evaluator has been differentiated at x.
bool Existence::inflate(std::vector<Interval>& x, std::span<const Interval> must_hold) {
    const int m = static_cast<int>(rows_.size());
    gather_jacobian();
    Matrix inverse(m, m);
    for (int r = 0; r < m; ++r) std::ranges::transform(jacobian_[r], inverse[r].begin(), &Interval::mid);
    if (!invert(inverse)) return false;

    std::vector<Interval> newton(m), offset(m);
    for (int c = 0; c < m; ++c)
        for (int r = 0; r < m; ++r)
            newton[c] -= inverse[c][r] * evaluator_.value(program_.functions[rows_[r]]);
    std::vector<Interval> image = newton;
    tried_ = x;
    for (int attempt = 0; attempt < most_inflations; ++attempt) {
        for (int c = 0; c < m; ++c) {
            const int i = columns_[c];
            const double radius = 1.5 * image[c].magnitude() + 1e-290;
            tried_[i] = (x[i] + Interval(-radius, radius)) | must_hold[i];
            if (!tried_[i].is_bounded()) return false;
            offset[c] = tried_[i] - x[i];
        }
        evaluator_.evaluate(tried_);
        evaluator_.differentiate();
        for (int j : rows_)
            if (!evaluator_.is_continuous(program_.functions[j])) return false;
        gather_jacobian();
        bool inside = true;
        for (int c = 0; c < m; ++c) {
            image[c] = newton[c];
            for (int k = 0; k < m; ++k) {
                Interval entry = c == k;
                for (int r = 0; r < m; ++r) entry -= inverse[c][r] * jacobian_[r][k];
                image[c] += entry * offset[k];
            }
            const Interval centre = x[columns_[c]];
            const Interval room((tried_[columns_[c]].lo() - centre).hi(),
                                (tried_[columns_[c]].hi() - centre).lo());
            inside &= room.strictly_contains(image[c]);
        }
        if (!inside) continue;
        for (int c = 0; c < m; ++c) x[columns_[c]] += image[c];
        return true;
    }
    return false;
}

bool Existence::enclose_solution(std::vector<Interval>& x) {
    if (!choose_pivots(x) || !inflate(x, x)) return false;
    return std::ranges::all_of(columns_,
                               [&](int i) { return program_.variables[i].domain.inner.contains(x[i]); });
}

bool Existence::is_unique(std::vector<Interval>& x) {
    std::vector<Interval> solution = x;
    int unknowns = 0;
    for (int i = 0; i < program_.dimension(); ++i) {
        const auto& [domain, integer] = program_.variables[i];
        // The rounded bounds of an integer can admit a value that the true ones exclude.
        if ((integer || domain.inner.is_point()) && x[i].is_point() && !domain.inner.contains(x[i]))
            return false;
        if (integer && domain.inner.is_empty()) return false;
        // A constant such as pi may be anywhere in its enclosure, even where the box has lost a part of that.
        if (domain.inner.is_empty()) solution[i] = x[i] = domain.outer;
        if (domain.inner.is_empty() || ((integer || domain.inner.is_point()) && x[i].is_point())) continue;
        solution[i] = x[i].mid();
        ++unknowns;
    }
    if (std::ssize(equations_) != unknowns || unknowns > 200) return false;
    if (!choose_pivots(solution) || std::ssize(rows_) != unknowns || !inflate(solution, x)) return false;

    // The one zero of the equations must also be a solution of the rest.
    if (!evaluator_.evaluate(solution)) return false;
    evaluator_.classify();
    for (const Function& g : program_.constraints())
        if (!g.equality && !evaluator_.satisfies(g)) return false;
    for (int i : columns_)
        if (!program_.variables[i].domain.inner.contains(solution[i])) return false;
    for (int i : columns_) x[i] |= solution[i] & tried_[i];
    return true;
}

}  // namespace interval
