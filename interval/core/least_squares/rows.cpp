#include "least_squares/rows.hpp"

#include "tape/estimate.hpp"

namespace interval {
namespace {

// Sums of this many rows are added up apart, which keeps the rounding errors of a million rows small.
constexpr int batch = 1024;

class SquaresOfRows final : public RowSum {
public:
    explicit SquaresOfRows(const Block& block) : block_(block), used_(used_parameters(block_)) {}

    double estimate(const double* x) const override {
        std::vector<double> points, residuals;
        double total = 0;
        for (int first = 0; first < block_.rows; first += batch) {
            residuals.resize(std::min(batch, block_.rows - first));
            points.resize(residuals.size() * block_.program.dimension());
            for (auto out = points.begin(); int i : std::views::iota(0, static_cast<int>(residuals.size()))) {
                out = std::copy_n(x, block_.parameters, out);
                for (Interval datum : block_.row(first + i)) *out++ = datum.lo();
            }
            interval::estimate(block_.program, points.data(), residuals.size(), residuals.data());
            total += dot(residuals, residuals);
        }
        return total;
    }

    Interval image(const Interval* x) const override {
        Interval total, part;
        int rows = 0;
        const bool is_defined = for_each_row(block_, x, [&](const Evaluator& at, const Function& r) {
            part += sqr(at.value(r));
            if (++rows % batch == 0) total += part, part = 0.0;
            return true;
        });
        return is_defined ? total + part : Interval::empty();
    }

    Regularity regularity(const Interval* x) const override {
        Regularity least = Regularity::continuous;
        const bool is_defined = for_each_row(block_, x, [&](Evaluator& at, const Function& r) {
            at.classify();
            return (least = std::min(least, at.regularity(r))) > Regularity::unknown;
        });
        return is_defined ? least : Regularity::unknown;
    }

    void differentiate(const Interval* x, Interval* partials) const override {
        std::fill_n(partials, block_.parameters, Interval(0.0));
        const bool is_defined = for_each_row(block_, x, [&](Evaluator& at, const Function& r) {
            at.differentiate();
            for (int k = 0; int p : used_) partials[p] += (at.value(r) + at.value(r)) * at.gradient(0)[k++];
            return true;
        });
        if (!is_defined) std::fill_n(partials, block_.parameters, Interval::entire());
    }

    // That of Gauss and Newton.
    void add_curvature(const Interval* x, Interval factor, Dense<Interval>& hessian) const override {
        for_each_row(block_, x, [&](Evaluator& at, const Function&) {
            at.differentiate();
            for (std::size_t k = 0; k < used_.size(); ++k) {
                const Interval scaled = (factor + factor) * at.gradient(0)[k];
                for (std::size_t l = 0; l <= k; ++l)
                    hessian[used_[k]][used_[l]] += scaled * at.gradient(0)[l];
            }
            return true;
        });
    }

    std::int64_t cost() const override {
        return std::int64_t{block_.rows} * block_.program.tape.edge_count();
    }

private:
    const Block block_;
    const std::span<const int> used_;
};

}  // namespace

std::shared_ptr<const RowSum> sum_of_squares(const Block& block) {
    return std::make_shared<SquaresOfRows>(block);
}

}  // namespace interval
