// The local solver for a sum of squares under bounds. Its answers are hints.
#pragma once

#include "least_squares/bounded_step.hpp"
#include "least_squares/model.hpp"

namespace interval {

class LevenbergMarquardt {
public:
    // Integers and constants stay where they are.
    LevenbergMarquardt(std::span<const Block> residuals, std::span<const Variable>, Effort&);

    // Moves x downhill, and returns the sum of squares there. That is infinity where it is undefined, and
    // after giving up on a minimizer that will not get below `to_beat`.
    double minimize(Point& x, double to_beat);

private:
    struct Linearization {
        double squares, noise;  // the second is what rounding leaves open of the first
        Matrix normal;
        std::vector<double> gradient;
    };

    bool linearize(const Point&, Linearization&);
    double predicted_gain() const;

    std::span<const Block> residuals_;
    std::span<const Variable> variables_;
    Effort& effort_;
    BoundedStep step_;
    Linearization here_, there_;
    std::vector<Interval> room_;
    Point trial_;
};

}  // namespace interval
