// What each kind of node does to intervals. `v` holds a nonempty interval for each node.
#pragma once

#include "tape/tape.hpp"

namespace interval {

// Encloses the node's values where it is defined.
inline Interval image(const Tape& tape, const Node& node, const Interval* v) {
    const int* in = tape.operand.data() + node.first;
    switch (node.op) {
        case Op::linear: {
            Interval sum = node.parameter;
            for (int e : node.edges()) sum += tape.coefficient[e] * v[tape.operand[e]];
            return sum;
        }
        case Op::multiply:
            return v[in[0]] * v[in[1]];
        case Op::divide:
            return v[in[0]] / v[in[1]];
        case Op::square:
            return sqr(v[in[0]]);
        case Op::unary:
            return node.unary->image(v[in[0]], node.parameter);
        case Op::binary:
            return node.binary->image(v[in[0]], v[in[1]]);
        case Op::select:
            return v[in[0]].hi() <= 0 ? v[in[1]] : v[in[0]].lo() > 0 ? v[in[2]] : v[in[1]] | v[in[2]];
        case Op::rows:
            return tape.rows->image(v);
        case Op::variable:
            break;
    }
    return Interval::entire();
}

// Of the node's own operation, whatever that of its operands.
inline Regularity regularity(const Tape& tape, const Node& node, const Interval* v) {
    const int* in = tape.operand.data() + node.first;
    switch (node.op) {
        case Op::divide:
            return v[in[1]].contains(0.0) ? Regularity::unknown : Regularity::smooth;
        case Op::unary:
            return node.unary->regularity(v[in[0]], node.parameter);
        case Op::binary:
            return node.binary->regularity(v[in[0]], v[in[1]]);
        case Op::select:
            if (!v[in[0]].contains(0.0)) return Regularity::smooth;
            return v[in[0]].hi() == 0 ? Regularity::continuous : Regularity::defined;
        case Op::rows:
            return tape.rows->regularity(v);
        default:
            return Regularity::smooth;
    }
}

// For a nonlinear node that is continuous on v: between two points, it changes by the sum of a member of
// each partial times that operand's change.
inline void differentiate(const Tape& tape, const Node& node, const Interval* v, Interval value,
                          Interval* partial) {
    const int* in = tape.operand.data() + node.first;
    switch (node.op) {
        case Op::multiply:
            partial[0] = v[in[1]], partial[1] = v[in[0]];
            break;
        case Op::divide:
            partial[0] = Interval(1) / v[in[1]], partial[1] = -value * partial[0];
            break;
        case Op::square:
            partial[0] = v[in[0]] + v[in[0]];
            break;
        case Op::unary:
            partial[0] = node.unary->derivative(v[in[0]], value, node.parameter);
            break;
        case Op::binary: {
            const auto [first, second] = node.binary->derivative(v[in[0]], v[in[1]], value);
            partial[0] = first, partial[1] = second;
            break;
        }
        case Op::select:
            partial[0] = 0, partial[1] = v[in[0]].hi() <= 0, partial[2] = v[in[0]].hi() > 0;
            break;
        case Op::rows:
            tape.rows->differentiate(v, partial);
            break;
        case Op::variable:
        case Op::linear:
            break;
    }
}

}  // namespace interval
