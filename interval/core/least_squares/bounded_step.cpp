#include "least_squares/bounded_step.hpp"

namespace interval {

// Each column of J is scaled to unit length, so that the units of the parameters do not matter.
bool BoundedStep::solve(const Matrix& normal, std::span<const double> gradient,
                        std::span<const Interval> room, double damping) {
    const int n = normal.rows();
    own_effort_.renew();
    effort_.spend(std::int64_t{n} * n * (n + 20) / 8);
    scaled_.reset(n, n), no_rows_.reset(0, n);
    scales_.resize(n), gradient_.resize(n), limits_.resize(n), step_.resize(n);
    for (int p = 0; p < n; ++p) {
        const double length = normal[p][p] > 1e-280 ? std::sqrt(normal[p][p]) : 1;
        scales_[p] = 1 / length, gradient_[p] = gradient[p] * scales_[p];
        for (int q = 0; q < p; ++q) scaled_[p][q] = normal[p][q] * scales_[p] * scales_[q];
        scaled_[p][p] = 1 + damping;
        limits_[p] = {room[p].lo() * length, room[p].hi() * length, 0};
    }
    const double size = std::sqrt(dot(gradient_, gradient_));
    if (!(size < infinity)) return false;
    for (auto& limit : limits_) limit.tolerance = 1e-10 * size;
    if (!factor_cholesky(scaled_) || !program_.solve(scaled_, gradient_, no_rows_, limits_)) return false;
    for (int p = 0; p < n; ++p) step_[p] = program_.solution()[p] * scales_[p];
    return std::ranges::all_of(step_, [](double t) { return std::isfinite(t); });
}

}  // namespace interval
