#include "least_squares/levenberg_marquardt.hpp"

#include "least_squares/rows.hpp"

namespace interval {
namespace {

constexpr int most_steps = 400;
// Whatever the size of the data, a run ends after this much effort, so that limits and Ctrl-C are heard.
constexpr std::int64_t most_effort = 10 * Effort::allowance;
constexpr double first_damping = 1e-4, least_damping = 1e-15, most_damping = 1e10;
// A run is hopeless when this many steps like the last would not reach the value to beat.
constexpr double steps_ahead = 300;

}  // namespace

LevenbergMarquardt::LevenbergMarquardt(std::span<const Block> residuals, std::span<const Variable> variables,
                                       Effort& effort)
    : residuals_(residuals), variables_(variables), effort_(effort), step_(effort) {}

bool LevenbergMarquardt::linearize(const Point& x, Linearization& out) {
    const int n = static_cast<int>(x.size());
    out.squares = out.noise = 0, out.normal.reset(n, n), out.gradient.assign(n, 0.0);
    for (const Block& block : residuals_) {
        const auto used = used_parameters(block);
        std::vector<double> slopes(used.size());
        effort_.spend(block.rows * (6 * block.program.tape.cost() + std::ssize(used) * std::ssize(used) / 4));
        const bool is_defined = for_each_row(block, x.data(), [&](Evaluator& at, const Function& f) {
            at.differentiate();
            const double r = at.value(f).mid();
            out.squares += r * r, out.noise += sqr(at.value(f)).width();
            for (std::size_t k = 0; k < used.size(); ++k) {
                slopes[k] = at.gradient(0)[k].mid();
                out.gradient[used[k]] += slopes[k] * r;
                for (std::size_t l = 0; l <= k; ++l) out.normal[used[k]][used[l]] += slopes[k] * slopes[l];
            }
            return at.value(f).is_bounded();
        });
        if (!is_defined) return false;
    }
    out.noise += 0x1p-52 * count_rows(residuals_) * out.squares;
    return out.squares < infinity;
}

double LevenbergMarquardt::predicted_gain() const {
    const auto d = step_.step();
    double gain = -2 * dot(here_.gradient, d);
    for (int p = 0; p < std::ssize(d); ++p)
        gain -= d[p] * (2 * dot(d.first(p), here_.normal[p]) + here_.normal[p][p] * d[p]);
    return gain;
}

// The damping follows Nielsen's rule. Near a minimizer the sum stops telling steps apart when the parameters
// have only half their digits. So from there on, steps are taken for as long as they shrink.
double LevenbergMarquardt::minimize(Point& x, double to_beat) {
    const auto range = [&](std::size_t p) {
        const auto& [domain, integer] = variables_[p];
        return integer || domain.inner.is_empty() ? Interval(x[p])
                                                  : domain.inner & Interval(-largest, largest);
    };
    for (std::size_t p = 0; p < x.size(); ++p) x[p] = range(p).clamp(x[p]);
    if (!linearize(x, here_)) return infinity;
    room_.resize(x.size()), trial_.resize(x.size());
    const std::int64_t last = effort_.spent() + most_effort;
    double damping = first_damping, growth = 2, last_gain = infinity;
    for (int k = 0; k < most_steps && damping < most_damping && effort_.spent() < last; ++k) {
        for (std::size_t p = 0; p < x.size(); ++p) room_[p] = range(p) - Interval(x[p]);
        if (!step_.solve(here_.normal, here_.gradient, room_, damping)) {
            damping *= 100;
            continue;
        }
        for (std::size_t p = 0; p < x.size(); ++p) trial_[p] = range(p).clamp(x[p] + step_.step()[p]);
        const double gain = predicted_gain();
        const bool is_noise = gain <= here_.noise;
        if (trial_ == x || (is_noise && !(gain < 0.9 * last_gain && gain > 1e-10 * here_.noise))) break;
        if (k > 3 && here_.squares - steps_ahead * gain > to_beat) return infinity;
        if (!linearize(trial_, there_) || there_.squares > here_.squares + (is_noise ? here_.noise : 0)) {
            if (is_noise) break;
            damping *= growth, growth *= 2;
            continue;
        }
        const double fit = is_noise ? 1 : 2 * (here_.squares - there_.squares) / gain - 1;
        damping = std::max(least_damping, damping * std::max(0.1, 1 - fit * fit * fit)), growth = 2;
        x = trial_, last_gain = gain, std::swap(here_, there_);
    }
    return here_.squares;
}

}  // namespace interval
