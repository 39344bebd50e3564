// The natural interval extension of a program's functions, and of their gradients.
#pragma once

#include <span>
#include <vector>

#include "tape/program.hpp"

namespace interval {

class Evaluator {
public:
    explicit Evaluator(const Program&);

    // Each returns false when a node is defined nowhere on x. That node then counts as the whole line, so
    // the functions that do not use it are still enclosed.
    bool evaluate(std::span<const Interval> x);
    bool evaluate(std::span<const double> x);
    bool evaluate(const Function&, std::span<const Interval> x);

    // After evaluate, of the same functions. Differentiating classifies too.
    void classify();
    void differentiate();
    void differentiate(int function);

    Interval value(const Function& f) const { return values_[f.root]; }
    Regularity regularity(const Function& f) const { return regularity_[f.root]; }
    bool is_continuous(const Function& f) const { return regularity(f) >= Regularity::continuous; }

    // True when every point of the box is proven to satisfy the constraint.
    bool satisfies(const Function& f) const {
        return regularity(f) >= Regularity::defined && f.range.inner.contains(value(f));
    }

    // In the order of Function::variables. It means nothing unless the function is continuous.
    std::span<const Interval> gradient(int function) const { return gradients_[function]; }

    std::span<const Interval> values() const { return values_; }      // for each node
    std::span<const Interval> partials() const { return partials_; }  // for each edge

private:
    void prepare_functions();
    bool evaluate_node(int i);
    bool evaluate_nodes();
    void classify_node(int i);
    void differentiate_node(int i);
    void accumulate_gradient(int function);

    const Program& program_;
    std::vector<Interval> values_, partials_, adjoints_;
    std::vector<Regularity> regularity_;
    std::vector<std::vector<Interval>> gradients_;
};

}  // namespace interval
