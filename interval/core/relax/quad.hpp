// Quad (Lebbah, Michel, Rueher): reformulation and linearization. Each nonlinear term becomes a column of its
// own, shared by all the constraints, and is tied to its operands by products of bound factors.
#pragma once

#include <map>

#include "relax/envelope.hpp"
#include "relax/relaxation.hpp"

namespace interval {

class Quad final : public Relaxation {
public:
    explicit Quad(Context&);

    bool prepare(Box&, std::vector<Interval>& more_columns) override;
    void add_rows(const Box&, Polytope&) override;

private:
    // A coefficient times a product of nodes, each with its exponent.
    struct Monomial {
        Interval coefficient;
        std::map<int, int> factors;
    };

    int product(int first, int second);
    int quadrified_power(int base, int exponent);
    int add_monomial(const Monomial&);
    int copy_node(const Tape&, Node);
    Interval add_node(int node, Interval weight, Polytope&) const;
    void add_plane(int result, int first, int second, const Plane&, int side, Polytope&) const;
    void add_envelope(int node, Polytope&);

    Context& context_;
    Tape tape_;  // the program's, with each monomial written in one way, as squares and products
    std::vector<int> source_;  // for each node of the program, the one that stands for it
    std::map<std::pair<int, int>, int> products_;
    std::vector<int> column_;  // for each node; -1 for a linear one, which is written out
    std::vector<Interval> ranges_;
    std::vector<double> at_;
    bool fits_ = true;
};

}  // namespace interval
