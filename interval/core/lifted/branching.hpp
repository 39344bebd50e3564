// What to split. Any choice is valid; only what strong branching discards needs a proof.
#pragma once

#include "lifted/envelopes.hpp"
#include "lifted/propagator.hpp"

namespace interval::lifted {

// Two ranges that cover a column's, or its whole numbers.
struct Split {
    int column = -1;
    std::array<Interval, 2> parts{};
    std::array<double, 2> distances{};  // what the pseudo-costs are multiples of; 0 where nothing is learnt
    int first = 0;                      // the part to dive into
};

class Branching {
public:
    enum class Verdict { split, narrowed, empty };

    Branching(const Model&, LinearProgram&, Propagator&, Pacer&, bool splits_sums);

    std::vector<int> fractional(Values) const;

    // Reliability branching (Achterberg, Koch and Martin). It may narrow the box instead.
    Task<Verdict> split_integer(std::vector<int> candidates, double cutoff, Split&);
    // An operand of the operations whose errors cost most. The column is -1 if none can be split.
    Split split_operand(std::span<const Envelopes::Miss>, const Root&);
    // For a box whose relaxation says nothing.
    Split split_widest(const Root&, bool only_integers) const;

    void learn(const Split&, int part, double gain);

private:
    struct Mean {
        double sum = 0, count = 0;
        void add(double x) { sum += x, ++count; }
        double value(double otherwise) const { return count ? sum / count : otherwise; }
    };

    double expected_gain(int column, int part) const;
    bool can_split(int column) const;
    double relative_width(int column, const Root&) const;
    Split split_at(int column, double value) const;
    void blame(int column, double amount, const Root&);

    const Model& model_;
    LinearProgram& program_;
    Propagator& propagator_;
    Pacer& pacer_;
    const bool splits_sums_;
    std::vector<std::array<Mean, 2>> pseudo_costs_;
    std::array<std::array<Mean, 2>, 2> overall_;  // for continuous and for whole columns
    std::vector<double> scores_, prices_;
    std::vector<char> is_nonlinear_;
    std::int64_t trial_work_ = 0;
};

}  // namespace interval::lifted
