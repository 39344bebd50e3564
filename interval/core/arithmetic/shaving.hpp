// A preimage for a function that has no inverse in closed form: slices are cut off the ends of x.
#pragma once

#include <bit>
#include <cstdint>

#include "arithmetic/rules.hpp"

namespace interval {

// For a function that is monotonic on x, or that falls to a minimum near `turn` and rises from there. That
// shape and `estimate` only suggest where to cut. A slice goes only once its image is proven to miss y.
struct Shaving {
    Interval (*image)(Interval x);
    double (*estimate)(double x, double p);
    double turn = undefined;

    Interval preimage(Interval y, Interval x) const {
        const Interval fx = image(x);
        if ((y & fx).is_empty()) return Interval::empty();
        if (y.contains(fx)) return x;
        return Interval(shave(y, x.lo(), x.hi()), shave(y, x.hi(), x.lo()));
    }

private:
    // The doubles in order are numbered by these whole numbers, so that 64 bisections find any of them.
    static std::int64_t rank(double x) {
        const auto size = std::bit_cast<std::int64_t>(std::min(std::abs(x), largest));
        return x < 0 ? -size : size;
    }
    static double with_rank(std::int64_t k) {
        return k < 0 ? -std::bit_cast<double>(-k) : std::bit_cast<double>(k);
    }

    // What takes the place of `end`, on the way to the other end.
    double shave(Interval y, double end, double other) const {
        // An end may be a pole, so the estimate is taken one double further in.
        std::int64_t out = rank(end) + (rank(end) < rank(other) ? 1 : -1), in = rank(other);
        if (rank(end) == in || out == in) return end;
        const double first = estimate(with_rank(out), 0);
        const bool above = first > y.hi();
        if (!above && !(first < y.lo())) return end;
        if (above && std::min(end, other) < turn && turn < std::max(end, other)) in = rank(turn);
        while (out != in && out + 1 != in && out - 1 != in) {
            const std::int64_t middle = (out >> 1) + (in >> 1) + (out & in & 1);
            const double value = estimate(with_rank(middle), 0);
            ((above ? value > y.hi() : value < y.lo()) ? out : in) = middle;
        }
        const double crossing = with_rank(out), size = std::max(std::abs(crossing), 0x1p-1000);
        for (const double margin : {0x1p-50 * size, 0x1p-46 * size, 0x1p-42 * size, 0x1p-41, 0x1p-20}) {
            const double cut = end < other ? crossing - margin : crossing + margin;
            const Interval slice = end < other ? Interval(end, cut) : Interval(cut, end);
            if (slice.lo() < slice.hi() && (image(slice) & y).is_empty()) return cut;
        }
        return end;
    }
};

}  // namespace interval
