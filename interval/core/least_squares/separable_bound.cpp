#include "least_squares/separable_bound.hpp"

#include "arithmetic/elementary.hpp"
#include "contract/contractor.hpp"
#include "least_squares/sums.hpp"

namespace interval {
namespace {

constexpr int most_rounds = 3;
constexpr double worth_a_round = 0.3;       // the share of a parameter's range that a round must remove
constexpr double worth_new_columns = 0.2;   // and that for which the columns are enclosed anew
constexpr std::size_t most_case_tests = 2;  // each doubles the work

bool are_finite(std::span<const double> v) { return long_dot(v, v) < infinity; }

Interval within(double length, const Projection& projection) {
    const double reach =
        (Interval(0, length) * sqrt(Interval(0, projection.squared_length.magnitude()))).hi();
    return {-reach, reach};
}

}  // namespace

SeparableBound::SeparableBound(const SeparableForm& form, Effort& effort)
    : form_(form),
      effort_(effort),
      evaluator_(form, effort),
      shortest_(evaluator_.columns(), effort),
      box_(evaluator_.columns()) {}

// Each residual alone. That also uses the rows that are unbounded on one side.
bool SeparableBound::propagate_rows(Interval& squares) {
    const Columns& c = columns();
    const double length = sqrt(squares).hi();
    Interval total;
    tails_.assign(c.count + 1, 0.0);
    for (int i = 0; i < c.rows; ++i) {
        const auto a = c.ranges[i];
        for (int j = c.count - 1; j >= 0; --j) tails_[j] = tails_[j + 1] + a[j] * box_.beta[j];
        total += sqr(Interval(tails_[0].mignitude()));
        Interval allowed = Interval(-length, length) - a[0];
        if (Interval(-length, length).contains(tails_[0])) continue;
        for (int j = 1; j < c.count; ++j) {
            Interval& beta = box_.beta[j];
            if (!narrow(beta, mul_preimage(allowed - tails_[j + 1], a[j], beta))) return false;
            allowed -= a[j] * beta;
        }
    }
    effort_.spend(std::int64_t{4} * c.rows * c.count);
    return narrow(squares, Interval::at_least(total.lo()));
}

// |r|^2 >= (u . r)^2 / |u|^2.
bool SeparableBound::bound_along_residual(Interval& squares) {
    const Interval value = box_.enclose(along_residual_);
    if (value.is_empty()) return false;
    const double size = along_residual_.squared_length.hi();
    if (!(value.lo() > 0 && size > 0 && size < infinity)) return true;
    return narrow(squares, Interval::at_least((sqr(Interval(value.lo())) / Interval(size)).lo()));
}

// The rows of the Jacobian's pseudo-inverse: along each, the residual moves with one parameter alone. Rows of
// data with large errors get little weight, and a parameter that the box already confines need not cancel.
bool SeparableBound::find_inverse_rows(double squares) {
    const Columns& c = columns();
    const int linear = c.count - 1, n = linear + (form_.order > 0 ? std::ssize(form_.nonlinear) : 0);
    jacobian_.reset(n, c.rows), normal_.reset(n, n), weights_.assign(c.rows, 0.0);
    for (const auto& term : c.terms) {
        if (term.monomial == 0 && term.column > 0) add_multiple(jacobian_[term.column - 1], 1, term.values);
        if (c.monomials.degree(term.monomial) == 1)
            add_multiple(jacobian_[linear + term.monomial - 1], box_.centre[term.column], term.values);
    }
    for (int j = 0; j < c.count; ++j) {
        const double size = box_.beta[j].is_bounded() ? box_.beta[j].magnitude() : std::abs(box_.centre[j]);
        add_multiple(weights_, size, c.errors[j]);
    }
    for (double& w : weights_) w = 1 / (squares + c.rows * w * w);
    direction_.resize(c.rows);
    for (int p = 0; p < n; ++p) {
        for (int i = 0; i < c.rows; ++i) direction_[i] = weights_[i] * jacobian_[p][i];
        for (int q = 0; q <= p; ++q) normal_[q][p] = normal_[p][q] = long_dot(direction_, jacobian_[q]);
        const double width = (p < linear ? box_.beta[1 + p] : box_.deviations[p - linear]).width();
        normal_[p][p] += 1e-14 * normal_[p][p] + 4 / (width * width + 1e-200) + 1e-200;
    }
    if (!invert(normal_)) return false;

    along_rows_.resize(n), overlaps_.resize(n);
    for (int p = 0; p < n; ++p) {
        direction_.assign(c.rows, 0.0);
        for (int q = 0; q < n; ++q) add_multiple(direction_, normal_[p][q], jacobian_[q]);
        for (int i = 0; i < c.rows; ++i) direction_[i] *= weights_[i];
        if (!std::ranges::all_of(direction_, [](double t) { return std::abs(t) < 1e150; })) return false;
        along_rows_[p].set(c, direction_), overlaps_[p] = enclose_dot(direction_, residual());
    }
    effort_.spend(std::int64_t{c.rows} * n * (std::ssize(c.terms) + c.count + n) / 4);
    return true;
}

// Gauss-Seidel cannot start from two unbounded ranges. With x_j = |beta_j - centre_j| / |v_j|, direction j
// gives x_j <= b_j + sum of q_jk x_k. If no row of q adds up to 1, then max x <= max b / (1 - the largest
// sum).
bool SeparableBound::confine_beta(double length) {
    const int count = columns().count;
    const auto scale = [&](int j) { return std::sqrt(along_rows_[j - 1].squared_length.hi()); };
    double largest_b = 0, largest_sum = 0;
    for (int j = 1; j < count; ++j)
        if (!(scale(j) > 0 && scale(j) < infinity)) return true;
    for (int j = 1; j < count; ++j) {
        if (box_.enclose(along_rows_[j - 1]).is_empty()) return false;
        const double pivot = (Interval(box_.slopes()[j].mignitude()) * scale(j)).lo();
        if (!(pivot > 0)) return true;
        double sum = 0;
        for (int k = 1; k < count; ++k) sum += k == j ? 0 : box_.slopes()[k].magnitude() * scale(k);
        const double b = (within(length, along_rows_[j - 1]) - box_.at_centre()).magnitude();
        largest_b = std::max(largest_b, b / pivot), largest_sum = std::max(largest_sum, sum / pivot);
    }
    if (!(largest_sum < 1)) return true;
    const double x = largest_b / -(largest_sum - 1);
    for (int j = 1; j < count; ++j) {
        const double reach = x * scale(j);
        if (!narrow(box_.beta[j], Interval(box_.centre[j]) + Interval(-reach, reach))) return false;
    }
    return true;
}

// The residual lies in a ball, and beyond a plane across u. The direction that bounds that cap along v is v
// plus a multiple t of u. So the ranges shrink with the gap, and not just with the ball.
bool SeparableBound::narrow_by_inverse_rows(Interval squares) {
    const int linear = columns().count - 1;
    const double length = sqrt(squares).hi(), size = along_residual_.squared_length.hi();
    const auto is_bounded = [](Interval x) { return x.is_bounded(); };
    if (!std::ranges::all_of(box_.beta, is_bounded) && !confine_beta(length)) return false;

    const double beyond = std::clamp(box_.enclose(along_residual_).lo() / std::sqrt(size), 0.0, length);
    const double tilt = beyond / std::sqrt(std::max(squares.hi() - beyond * beyond, 1e-12 * squares.hi()));
    for (int p = 0; p < std::ssize(along_rows_); ++p) {
        const double along = overlaps_[p].mid() / size;
        const double across = along_rows_[p].squared_length.hi() - along * along * size;
        for (const double side : {1.0, -1.0}) {
            double t = std::sqrt(std::max(across, 0.0) / size) * tilt - side * along;
            if (!(t > 0 && t < infinity && beyond > 0)) t = 0;
            mixed_.set(along_rows_[p], side * t, along_residual_, overlaps_[p]);
            const Interval allowed = within(length, mixed_);
            if ((box_.enclose(mixed_) & allowed).is_empty()) return false;
            if (!(p < linear ? box_.narrow_beta(1 + p, allowed) : box_.narrow_deviation(p - linear, allowed)))
                return false;
        }
    }
    effort_.spend(6 * std::ssize(along_rows_) * (std::ssize(columns().terms) + std::ssize(box_.powers)));
    return true;
}

bool SeparableBound::contract_enclosed(std::vector<Interval>& parameters, Interval& squares, Point& guess) {
    const Columns& c = columns();
    box_.beta = {1.0}, box_.centre = {1.0}, box_.deviations.assign(c.centre.size(), Interval(-1, 1));
    for (int p : form_.linear) box_.beta.push_back(parameters[p]), box_.centre.push_back(guess[p]);
    const auto varies = [&](int k) { return form_.order > 0 && c.reach[k] > 0 && c.reach[k] < infinity; };
    for (int k = 0; k < std::ssize(c.centre); ++k)
        if (varies(k))
            box_.deviations[k] &=
                (parameters[form_.nonlinear[k]] - Interval(c.centre[k])) / Interval(c.reach[k]);
    box_.update_powers();
    if (form_.order == 0 && !propagate_rows(squares)) return false;

    for (int round = 0; round < most_rounds; ++round) {
        shortest_.solve(box_.beta, box_.powers, box_.centre, squares.hi());
        box_.centre.assign(shortest_.beta().begin(), shortest_.beta().end());
        if (!are_finite(residual())) break;
        along_residual_.set(c, residual());
        if (!bound_along_residual(squares)) return false;
        if (!(squares.hi() < infinity) || !find_inverse_rows(squares.hi())) break;

        before_ = box_.beta;
        before_.insert(before_.end(), box_.deviations.begin(), box_.deviations.end());
        if (!narrow_by_inverse_rows(squares)) return false;
        box_.update_powers();
        if (!bound_along_residual(squares)) return false;
        if (!shrank(std::span(before_).first(c.count), box_.beta, worth_a_round) &&
            !shrank(std::span(before_).subspan(c.count), box_.deviations, worth_a_round))
            break;
    }

    for (int j = 1; int p : form_.linear) parameters[p] = box_.beta[j], guess[p] = box_.centre[j++];
    for (int k = 0; k < std::ssize(c.centre); ++k) {
        if (!varies(k)) continue;
        const int p = form_.nonlinear[k];
        if (!narrow(parameters[p], Interval(c.centre[k]) + c.reach[k] * box_.deviations[k])) return false;
        guess[p] = parameters[p].clamp(c.centre[k] + c.reach[k] * shortest_.power(1 + k));
    }
    return true;
}

// No split separates the two sides of a jump. But at each point a test either holds or fails.
bool SeparableBound::contract_cases(std::vector<Interval>& parameters, Interval& squares, Point& guess) {
    std::vector<Test> tests(evaluator_.undecided().begin(), evaluator_.undecided().end());
    std::vector<Interval> hull(parameters.size(), Interval::empty());
    Interval all_squares = Interval::empty();
    enclosed_.clear();
    for (unsigned outcomes = 0; outcomes < 1u << tests.size(); ++outcomes) {
        for (std::size_t k = 0; k < tests.size(); ++k) tests[k].holds = outcomes >> k & 1;
        std::vector<Interval> part = parameters;
        Interval part_squares = squares;
        if (!evaluator_.evaluate(part, tests) || !contract_enclosed(part, part_squares, guess)) continue;
        for (std::size_t p = 0; p < part.size(); ++p) hull[p] |= part[p];
        all_squares |= part_squares;
    }
    parameters = hull, squares = all_squares;
    // The choice of a split reads the columns, which must then be those of the whole box.
    return !squares.is_empty() && evaluator_.evaluate(parameters, {});
}

// A divisor may depend on any parameter.
bool SeparableBound::is_enclosed(std::span<const Interval> parameters) const {
    const auto serves = [&](int p) {
        return enclosed_[p].contains(parameters[p]) &&
               !shrank(enclosed_[p], parameters[p], worth_new_columns);
    };
    if (enclosed_.empty()) return false;
    return form_.has_divisor
               ? std::ranges::all_of(std::views::iota(0, static_cast<int>(parameters.size())), serves)
               : std::ranges::all_of(form_.nonlinear, serves);
}

bool SeparableBound::contract(std::vector<Interval>& parameters, Interval& squares, Point& guess) {
    if (!is_enclosed(parameters)) {
        enclosed_.clear();
        if (!evaluator_.evaluate(parameters, {})) return false;
        enclosed_ = parameters;
    }
    const std::size_t jumps = evaluator_.undecided().size();
    if (jumps > 0 && jumps <= most_case_tests && form_.order > 0)
        return contract_cases(parameters, squares, guess);
    return contract_enclosed(parameters, squares, guess);
}

}  // namespace interval
