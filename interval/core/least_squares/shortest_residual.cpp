#include "least_squares/shortest_residual.hpp"

#include "least_squares/sums.hpp"

namespace interval {
namespace {

constexpr int most_newton_steps = 5, most_halvings = 4;
constexpr double regularization = 1e-13;  // it only keeps the normal equations from being singular
// The work ends when a step gains less than this share of the distance to the target.
constexpr double settled = 0.05;

}  // namespace

double ShortestResidual::evaluate(std::span<const double> at) {
    const Columns& c = columns_;
    residual_.assign(c.rows, 0.0), slack_.assign(c.rows, 0.0);
    for (const auto& term : c.terms)
        if (const double factor = at[term.column] * at[c.count + term.monomial]; factor != 0)
            add_multiple(residual_, factor, term.values);
    for (int j = 0; j < c.count; ++j)
        add_multiple(slack_, chord_slopes_[j] * at[j] + chord_offsets_[j], c.errors[j]);
    for (int i = 0; i < c.rows; ++i) residual_[i] -= std::max(-slack_[i], std::min(residual_[i], slack_[i]));
    effort_.spend(c.rows * (std::ssize(c.terms) + c.count + 8) / 8);
    return long_dot(residual_, residual_);
}

// A row that its error brings to 0 stays there under a small step.
void ShortestResidual::linearize() {
    const Columns& c = columns_;
    const int n = static_cast<int>(free_.size());
    jacobian_.reset(n, c.rows), normal_.reset(n, n), gradient_.resize(n), room_.resize(n);
    for (const auto& term : c.terms) {
        const int j = term.column, a = c.count + term.monomial;
        if (place_[j] >= 0 && at_[a] != 0) add_multiple(jacobian_[place_[j]], at_[a], term.values);
        if (place_[a] >= 0) add_multiple(jacobian_[place_[a]], at_[j], term.values);
    }
    for (int p = 0; p < n; ++p) {
        const int z = free_[p];
        const auto row = jacobian_[p];
        for (int i = 0; i < c.rows && z < c.count; ++i)
            row[i] -= chord_slopes_[z] * std::copysign(c.errors[z][i], residual_[i]);
        for (int i = 0; i < c.rows; ++i) row[i] = residual_[i] == 0 ? 0 : row[i];
        for (int q = 0; q <= p; ++q) normal_[p][q] = long_dot(row, jacobian_[q]);
        gradient_[p] = long_dot(row, residual_), room_[p] = ranges_[z] - Interval(at_[z]);
    }
    effort_.spend(c.rows * (2 * std::ssize(c.terms) + n * (n + 8) / 2) / 8);
}

bool ShortestResidual::descend() {
    linearize();
    if (!step_.solve(normal_, gradient_, room_, regularization)) return false;
    double share = 1;
    for (int k = 0; k < most_halvings; ++k, share /= 3) {
        trial_ = at_;
        for (int p = 0; int z : free_)
            trial_[z] = (ranges_[z] & Interval(-largest, largest)).clamp(at_[z] + share * step_.step()[p++]);
        if (const double value = evaluate(trial_); value < squares_)
            return squares_ = value, at_ = trial_, true;
    }
    evaluate(at_);
    return false;
}

void ShortestResidual::solve(std::span<const Interval> beta, std::span<const Interval> powers,
                             std::span<const double> start, double target) {
    const Columns& c = columns_;
    ranges_.assign(beta.begin(), beta.end());
    ranges_.insert(ranges_.end(), powers.begin(), powers.end());
    at_.resize(ranges_.size()), chord_slopes_.resize(c.count), chord_offsets_.resize(c.count);
    for (int j = 0; j < c.count; ++j) {
        // An error counts |beta| times. Where beta may have either sign, the bound sees the chord of that.
        const double lo = beta[j].lo(), hi = beta[j].hi();
        const bool straddles = lo < 0 && hi > 0 && beta[j].is_bounded();
        at_[j] = beta[j].clamp(start[j]);
        chord_slopes_[j] = straddles ? (hi + lo) / (hi - lo) : (lo >= 0) - (hi <= 0);
        chord_offsets_[j] = straddles ? hi - chord_slopes_[j] * hi : 0;
    }
    for (std::size_t a = 0; a < powers.size(); ++a) at_[c.count + a] = powers[a].clamp(0);

    free_.clear(), place_.assign(ranges_.size(), -1);
    const auto release = [&](int z) {
        if (place_[z] < 0 && !ranges_[z].is_point())
            place_[z] = static_cast<int>(free_.size()), free_.push_back(z);
    };
    for (const auto& term : c.terms) {
        release(term.column);
        if (c.monomials.degree(term.monomial) <= 1) release(c.count + term.monomial);
    }

    squares_ = evaluate(at_);
    for (int k = 0; k < most_newton_steps && squares_ > 0 && !free_.empty(); ++k) {
        const double before = squares_;
        if (!descend() || before - squares_ < settled * std::min(std::abs(squares_ - target), squares_))
            break;
    }
}

}  // namespace interval
