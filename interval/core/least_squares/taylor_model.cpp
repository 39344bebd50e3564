#include "least_squares/taylor_model.hpp"

namespace interval {
namespace {

// One operation errs by at most eps times its result, or by 2^-1074 if that underflows.
constexpr double eps = 0x1p-52, all_underflows = 0x1p-1000;

}  // namespace

TaylorModel::TaylorModel(const Monomials& monomials)
    : monomials_(monomials), occurs_(monomials.size()), coefficients_(monomials.size()) {}

TaylorModel::Lanes& TaylorModel::term(int monomial) {
    if (!occurs_[monomial])
        occurs_[monomial] = true, terms_.push_back(monomial), coefficients_[monomial].fill(0);
    return coefficients_[monomial];
}

void TaylorModel::start(int rows) {
    for (int a : terms_) occurs_[a] = false;
    terms_.clear();
    term(0);
    rows_ = rows, summands_ = 0;
    error.fill(0), volume_.fill(0);
}

void TaylorModel::add_constant(const Ranges& value) {
    Lanes& constant = term(0);
    for (int i = 0; i < rows_; ++i) {
        const double mid = value[i].mid();
        constant[i] += mid, volume_[i] += std::abs(mid), error[i] += radius(value[i], mid);
    }
    ++summands_;
}

// (m + r)(p + e) = m p + m e + r (p + e), where m is the middle of the factor.
void TaylorModel::add_multiple(const Ranges& factor, const TaylorModel& a) {
    Lanes mid;
    for (int i = 0; i < rows_; ++i) {
        mid[i] = factor[i].mid();
        if (factor[i].magnitude() == 0) continue;  // even if the other's error is infinite
        volume_[i] += std::abs(mid[i]) * a.tails_[0][i];
        error[i] += std::abs(mid[i]) * a.error[i] + radius(factor[i], mid[i]) * a.range[i].magnitude();
    }
    for (int t : a.terms_) {
        double* __restrict out = term(t).data();
        for (int i = 0; i < rows_; ++i) out[i] += mid[i] * a[t][i];
    }
    ++summands_;
}

// (p + e)(q + f) = p q + p f + e (q + f). The terms of p q above the order go into the error.
void TaylorModel::add_product(const TaylorModel& a, const TaylorModel& b) {
    for (int s : a.terms_)
        for (int t : b.terms_) {
            const int product = monomials_.product(s, t);
            if (product < 0) continue;
            double* __restrict out = term(product).data();
            for (int i = 0; i < rows_; ++i) out[i] += a[s][i] * b[t][i];
        }
    for (int i = 0; i < rows_; ++i) {
        volume_[i] += a.tails_[0][i] * b.tails_[0][i];
        error[i] += a.tails_[0][i] * b.error[i] + a.error[i] * b.range[i].magnitude();
    }
    for (int n = 1, order = monomials_.order(); n <= order; ++n)
        for (int i = 0; i < rows_; ++i) error[i] += a.sizes_[n][i] * b.tails_[order + 1 - n][i];
    summands_ += static_cast<int>(std::min(a.terms_.size(), b.terms_.size()));
}

void TaylorModel::measure() {
    const int order = monomials_.order();
    for (int n = 0; n <= order; ++n) sizes_[n].fill(0);
    for (int t : terms_) {
        double* __restrict size = sizes_[monomials_.degree(t)].data();
        for (int i = 0; i < rows_; ++i) size[i] += std::abs(coefficients_[t][i]);
    }
    tails_[order] = sizes_[order];
    for (int n = order - 1; n >= 0; --n)
        for (int i = 0; i < rows_; ++i) tails_[n][i] = tails_[n + 1][i] + sizes_[n][i];
}

void TaylorModel::keep_only_range(int i) {
    for (int t : terms_) coefficients_[t][i] = 0;
    for (int n = 0; n <= monomials_.order(); ++n) sizes_[n][i] = tails_[n][i] = 0;
    const double mid = coefficients_[0][i] = range[i].mid();
    sizes_[0][i] = tails_[0][i] = std::abs(mid);
    error[i] = radius(range[i], mid);
}

// A sum of n products is off by at most (n + 1) eps times their magnitudes. If one overflows, so does the
// volume. Then the error is infinite or NaN, and fails the comparison with the range.
void TaylorModel::finish() {
    measure();
    const double rounding = (summands_ + 2) * eps;
    const bool is_constant = terms_.size() == 1;
    for (int i = 0; i < rows_; ++i) {
        error[i] += rounding * volume_[i] + all_underflows;
        if (error[i] < 0.5 * range[i].width() && tails_[0][i] < infinity) {
            const double reach = error[i] + (is_constant ? 0 : tails_[1][i]);
            const Interval both = range[i] & (Interval(coefficients_[0][i]) + Interval(-reach, reach));
            if (!both.is_empty()) range[i] = both;
        } else {
            keep_only_range(i);
        }
    }
}

void TaylorModel::set_variable(int k, double centre, double reach, Interval x, int rows) {
    start(rows);
    range.fill(x);
    if (monomials_.order() > 0 && reach < infinity)
        term(0).fill(centre), term(1 + k).fill(reach);
    else
        error.fill(infinity);
    finish();
}

void TaylorModel::set_deviation(const TaylorModel& a) {
    start(a.rows_);
    for (int t : a.terms().subspan(1)) term(t) = a[t];
    for (int i = 0; i < rows_; ++i) range[i] = a.range[i] - Interval(a[0][i]);
    error = a.error;
    measure();
}

}  // namespace interval
