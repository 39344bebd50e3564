#include "relax/quad.hpp"

#include "contract/contractor.hpp"
#include "tape/rules.hpp"

namespace interval {
namespace {

// The exponent of a whole power that is worth writing out; otherwise 0.
int whole_exponent(const Node& node) {
    if (node.op == Op::square) return 2;
    const bool whole = node.op == Op::unary && node.unary->name == "pown";
    return whole && Interval(2, 64).contains(node.parameter) ? static_cast<int>(node.parameter.lo()) : 0;
}

// Regrouping a longer product would cost columns that no other product shares.
constexpr int highest_regrouped_degree = 6;

bool is_multiple(const Node& node) {
    return node.op == Op::linear && node.last == node.first + 1 && node.parameter == Interval(0);
}

bool is_nonzero_constant(const Node& node) {
    return node.op == Op::linear && node.last == node.first && !node.parameter.contains(0.0);
}

}  // namespace

int Quad::product(int first, int second) {
    const auto [known, is_new] = products_.try_emplace({first, second});
    if (is_new)
        known->second =
            first == second ? tape_.add("sqr", {first}, {}, 0) : tape_.add("mul", {first, second}, {}, 0);
    return known->second;
}

int Quad::quadrified_power(int base, int exponent) {
    if (exponent == 1) return base;
    if (exponent % 2) return product(quadrified_power(base, exponent - 1), base);
    const int root = quadrified_power(base, exponent / 2);
    return product(root, root);
}

int Quad::add_monomial(const Monomial& monomial) {
    int node = -1;
    for (const auto& [base, exponent] : monomial.factors) {
        const int power = quadrified_power(base, exponent);
        node = node < 0 ? power : product(node, power);
    }
    return monomial.coefficient == Interval(1) ? node
                                               : tape_.add("linear", {node}, {monomial.coefficient}, 0);
}

int Quad::copy_node(const Tape& tape, Node node) {
    const int first = tape_.edge_count();
    for (int e : node.edges()) {
        tape_.operand.push_back(source_[tape.operand[e]]);
        tape_.coefficient.push_back(tape.coefficient[e]);
    }
    node.first = first, node.last = tape_.edge_count();
    tape_.nodes.push_back(node);
    return tape_.size() - 1;
}

// Products that differ only in their brackets, their order or a constant factor get the same column.
Quad::Quad(Context& context) : context_(context), tape_(context.program.dimension()) {
    const Tape& tape = context.program.tape;
    std::vector<Monomial> monomials;
    for (int i = 0; i < tape.size(); ++i) {
        const Node& node = tape.nodes[i];
        const int* in = tape.operand.data() + node.first;
        const int exponent = whole_exponent(node);
        Monomial m{1, {}};
        if (exponent) {
            m.factors[source_[in[0]]] = exponent;
        } else if (node.op == Op::multiply) {
            m = monomials[in[0]];
            m.coefficient = m.coefficient * monomials[in[1]].coefficient;
            for (const auto& [base, power] : monomials[in[1]].factors) m.factors[base] += power;
        } else if (is_multiple(node)) {
            m = monomials[in[0]];
            m.coefficient = m.coefficient * tape.coefficient[node.first];
        } else if (node.op == Op::divide && is_nonzero_constant(tape.nodes[in[1]])) {
            m = monomials[in[0]];
            m.coefficient = m.coefficient / tape.nodes[in[1]].parameter;
        }
        int degree = 0;
        for (const auto& factor : m.factors) degree += factor.second;
        const bool regroups =
            exponent || (degree > 0 && degree <= highest_regrouped_degree && m.coefficient.is_bounded());
        source_.push_back(node.op == Op::variable ? i : regroups ? add_monomial(m) : copy_node(tape, node));
        monomials.push_back(regroups ? m : Monomial{1, {{source_[i], 1}}});
    }
    // A sum within a sum gets a column too, so that writing a sum out never goes deeper than one level.
    std::vector<char> nested(tape_.size());
    for (const Node& node : tape_.nodes)
        for (int e : node.edges()) nested[tape_.operand[e]] |= node.op == Op::linear;
    int columns = tape.variables + 1;
    for (int i = 0; i < tape_.size(); ++i)
        column_.push_back(i < tape.variables                             ? i
                          : tape_.nodes[i].op != Op::linear || nested[i] ? columns++
                                                                         : -1);
    fits_ = Polytope::fits(4.0 * (columns - tape.variables) + context.program.function_count(), columns);
    at_.resize(tape_.size());
}

bool Quad::prepare(Box& box, std::vector<Interval>& more_columns) {
    if (!context_.hc4.contract(box)) return false;
    if (!fits_) return true;
    ranges_.assign(tape_.size(), Interval::entire());
    for (std::size_t i = 0; i < source_.size(); ++i) ranges_[source_[i]] &= context_.hc4.ranges()[i];
    // What propagation has found of c * u holds for the product u too.
    for (int i = tape_.variables; i < tape_.size(); ++i)
        if (const Node& node = tape_.nodes[i];
            is_multiple(node) && !ranges_[i].is_empty() && !tape_.coefficient[node.first].contains(0.0))
            if (!narrow(ranges_[tape_.operand[node.first]], ranges_[i] / tape_.coefficient[node.first]))
                return false;
    for (int i = tape_.variables; i < tape_.size(); ++i) {
        if (ranges_[i].is_empty() || (ranges_[i] &= image(tape_, tape_.nodes[i], ranges_.data())).is_empty())
            return false;
        if (column_[i] >= 0) more_columns.push_back(ranges_[i]);
    }
    return true;
}

// Adds weight * node to the open row, but for a constant, which it returns.
Interval Quad::add_node(int node, Interval weight, Polytope& polytope) const {
    if (column_[node] >= 0) {
        polytope.add_term(column_[node], weight);
        return 0;
    }
    for (int e : tape_.nodes[node].edges())
        polytope.add_term(column_[tape_.operand[e]], weight * tape_.coefficient[e]);
    return weight * tape_.nodes[node].parameter;
}

// side * (plane - result) <= 0
void Quad::add_plane(int result, int first, int second, const Plane& plane, int side,
                     Polytope& polytope) const {
    const Interval constant = plane.offset + add_node(first, plane.slope[0], polytope) +
                              add_node(second, plane.slope[1], polytope) + add_node(result, -1, polytope);
    polytope.close_row((side > 0 ? Interval::at_most(0) : Interval::at_least(0)) - constant);
}

void Quad::add_envelope(int i, Polytope& polytope) {
    const Node& node = tape_.nodes[i];
    const int first = tape_.operand[node.first], second = tape_.operand[node.last - 1];
    for (const int side : {1, -1}) {
        if (node.op == Op::multiply || node.op == Op::divide) {
            // A quotient is the product first = i * second.
            const int result = node.op == Op::multiply ? i : first,
                      factor = node.op == Op::multiply ? first : i;
            for (const bool upper : {false, true}) {
                const Plane plane = product_plane(ranges_[factor], ranges_[second], side, upper);
                add_plane(result, factor, second, plane, side, polytope);
            }
            continue;
        }
        // The tangents at both ends, or the one secant.
        Interval last_slope = Interval::empty();
        for (const bool upper : {false, true}) {
            for (const int operand : {first, second}) {
                const Interval x = ranges_[operand];
                at_[operand] = !x.is_bounded() ? x.mid() : upper ? x.hi() : x.lo();
            }
            const Plane plane = envelope(tape_, i, ranges_.data(), at_.data(), side);
            if (plane.slope[0] != last_slope) add_plane(i, first, second, plane, side, polytope);
            last_slope = plane.slope[0];
        }
    }
}

void Quad::add_rows(const Box&, Polytope& polytope) {
    if (!fits_) return;
    const Program& program = context_.program;
    for (int j = 0; j < program.function_count(); ++j)
        close_function_row(polytope, program, j, 0,
                           add_node(source_[program.functions[j].root], 1, polytope));
    for (int i = tape_.variables; i < tape_.size(); ++i) {
        const Node& node = tape_.nodes[i];
        if (node.op != Op::linear) {
            add_envelope(i, polytope);
        } else if (column_[i] >= 0) {
            for (int e : node.edges()) polytope.add_term(column_[tape_.operand[e]], tape_.coefficient[e]);
            polytope.add_term(column_[i], -1);
            polytope.close_row(-node.parameter);
        }
    }
}

}  // namespace interval
