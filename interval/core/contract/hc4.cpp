#include "contract/hc4.hpp"

#include <utility>

#include "search/context.hpp"
#include "tape/rules.hpp"

namespace interval {
namespace {

constexpr double worth_spreading = 0.1;  // the share of a range whose loss starts another round
constexpr int most_rounds = 20;

}  // namespace

Hc4::Hc4(const Program& program, Effort& effort)
    : program_(program),
      effort_(effort),
      range_(program.tape.size()),
      shared_(program.tape.size()),
      pending_(program.tape.size()),
      changed_(program.tape.size()) {
    program
        .trace_functions();  // for `revise`, and for all the parts of a search, which are made after this one
    const Tape& tape = program.tape;
    std::vector<int> users(tape.size());
    for (int operand : tape.operand) ++users[operand];
    int widest = 0;
    for (int i = 0; i < tape.size(); ++i) {
        shared_[i] = i < tape.variables || users[i] > 1;
        widest = std::max(widest, tape.nodes[i].last - tape.nodes[i].first);
    }
    terms_.resize(widest), tails_.resize(widest);
    for (Interval c : tape.coefficient)
        inverse_.push_back(c.contains(0.0) ? Interval::entire() : Interval(1) / c);
}

inline bool Hc4::narrow(int node, Interval allowed) {
    const Interval before = range_[node];
    if (allowed.contains(before)) return true;
    Interval after = before & allowed;
    if (node < program_.dimension() && program_.variables[node].integer) after = whole_part(after);
    if (after.is_empty()) return false;
    range_[node] = after;
    pending_[node] = true;
    if (shared_[node] && shrank(before, after, worth_spreading)) changed_[node] = spreading_ = true;
    return true;
}

// A feasible point is in the domain of every node, so an empty image leaves none.
inline bool Hc4::start(int i) {
    const Node& node = program_.tape.nodes[i];
    range_[i] = image(program_.tape, node, range_.data());
    pending_[i] = (node.op == Op::unary || node.op == Op::binary) &&
                  regularity(program_.tape, node, range_.data()) == Regularity::unknown;
    return !range_[i].is_empty();
}

// Each term is the value less all the other terms.
inline bool Hc4::project_linear(const Node& node, Interval value) {
    const Tape& tape = program_.tape;
    const int count = node.last - node.first;
    Interval tail = node.parameter;
    for (int k = count - 1; k >= 0; --k) {
        tails_[k] = tail;
        tail += terms_[k] = tape.coefficient[node.first + k] * range_[tape.operand[node.first + k]];
    }
    if (value.contains(tail)) return true;
    for (int k = 0; k < count; ++k) {
        const int e = node.first + k;
        const Interval allowed = value - tails_[k];
        // A coefficient that may be 0 says nothing of its operand.
        if (!allowed.contains(terms_[k]) && inverse_[e].is_bounded() &&
            !narrow(tape.operand[e], allowed * inverse_[e]))
            return false;
        value -= terms_[k];
    }
    return true;
}

// Removes the operands' values that cannot give the node a value in its range.
inline bool Hc4::project(int i) {
    if (!std::exchange(pending_[i], false)) return true;
    const Node& node = program_.tape.nodes[i];
    const int* in = program_.tape.operand.data() + node.first;
    const Interval value = range_[i];
    const Interval* v = range_.data();
    switch (node.op) {
        case Op::linear:
            return project_linear(node, value);
        case Op::multiply:
            return narrow(in[0], mul_preimage(value, v[in[1]], v[in[0]])) &&
                   narrow(in[1], mul_preimage(value, v[in[0]], v[in[1]]));
        case Op::divide:
            return narrow(in[0], value * v[in[1]]) && narrow(in[1], mul_preimage(v[in[0]], value, v[in[1]]));
        case Op::square:
        case Op::unary:
            return narrow(in[0], node.unary->preimage(value, v[in[0]], node.parameter));
        case Op::binary: {
            const auto [first, second] = node.binary->preimage(value, v[in[0]], v[in[1]]);
            return narrow(in[0], first) && narrow(in[1], second);
        }
        case Op::select:
            // Where one branch is not taken, or cannot give the value, the other is taken.
            if (v[in[0]].lo() > 0 || (value & v[in[1]]).is_empty())
                return narrow(in[0], Interval::at_least(0)) && narrow(in[2], value);
            if (v[in[0]].hi() <= 0 || (value & v[in[2]]).is_empty())
                return narrow(in[0], Interval::at_most(0)) && narrow(in[1], value);
            break;
        case Op::rows:
        case Op::variable:
            break;
    }
    return true;
}

bool Hc4::update_images() {
    const Tape& tape = program_.tape;
    for (int i = tape.variables; i < tape.size(); ++i) {
        const Node& node = tape.nodes[i];
        if (std::ranges::none_of(node.edges(), [&](int e) { return changed_[tape.operand[e]]; })) continue;
        const Interval before = range_[i], values = image(tape, node, range_.data());
        if ((range_[i] &= values).is_empty()) return false;
        pending_[i] = !before.contains(values);
        changed_[i] |= !values.contains(before);
    }
    return true;
}

bool Hc4::contract(Box& box) {
    if (box.objective == result_.objective && box.x == result_.x && !box.x.empty()) return true;
    result_.x.clear();
    const int n = program_.dimension(), size = program_.tape.size();
    std::ranges::copy(box.x, range_.begin());
    for (int i = n; i < size; ++i)
        if (!start(i)) return false;

    for (int round = 1;; ++round) {
        effort_.spend(4 * program_.tape.edge_count());
        spreading_ = false;
        std::ranges::fill(changed_, false);
        for (int j = 0; round == 1 && j < program_.function_count(); ++j)
            if (!narrow(program_.functions[j].root, program_.range(j, box))) return false;
        for (int i = size - 1; i >= n; --i)
            if (!project(i)) return false;
        if (!spreading_ || round == most_rounds || effort_.exhausted()) break;
        if (!update_images()) return false;
    }
    std::copy_n(range_.begin(), n, box.x.begin());
    box.objective = range_[program_.functions[0].root];
    result_ = box;
    return true;
}

bool Hc4::revise(const Function& f, Interval& range, std::span<Interval> x) {
    result_.x.clear();
    effort_.spend(8 * f.nodes.size() + 2 * f.variables.size());
    for (int i : f.variables) range_[i] = x[i];
    for (int i : f.nodes)
        if (!start(i)) return false;
    if (!narrow(f.root, range)) return false;
    for (int i : f.nodes | std::views::reverse)
        if (!project(i)) return false;
    for (int i : f.variables) x[i] = range_[i];
    range = range_[f.root];
    return true;
}

}  // namespace interval
