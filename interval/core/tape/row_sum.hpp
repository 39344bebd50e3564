// A sum over many rows of data, as one node of a tape. Any thread may call it.
#pragma once

#include "arithmetic/functions.hpp"
#include "linear/matrix.hpp"

namespace interval {

// `x` has an entry for each variable. The rules mean what those of a UnaryFunction do.
class RowSum {
public:
    virtual ~RowSum() = default;
    virtual double estimate(const double* x) const = 0;
    virtual Interval image(const Interval* x) const = 0;
    // It is never smooth, since no second derivatives are on record.
    virtual Regularity regularity(const Interval* x) const = 0;
    virtual void differentiate(const Interval* x, Interval* partials) const = 0;
    // Adds a multiple of an approximate Hessian to a lower triangle. It is a hint for local solvers.
    virtual void add_curvature(const Interval* x, Interval factor, Dense<Interval>&) const = 0;
    // The operations of one evaluation.
    virtual std::int64_t cost() const = 0;
};

}  // namespace interval
