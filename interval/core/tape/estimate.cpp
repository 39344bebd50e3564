#include "tape/estimate.hpp"

#include <array>

namespace interval {
namespace {

// Each node is evaluated for a batch of points before the next, so that the loops vectorize.
constexpr std::size_t batch = 16;
using Lanes = std::array<double, batch>;
constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

Lanes estimate_node(const Tape& tape, const Node& node, const std::vector<Lanes>& v, std::size_t used) {
    Lanes out;
    const auto in = [&](int k) -> const Lanes& { return v[tape.operand[node.first + k]]; };
    const auto each = [&](std::size_t count, auto value) {
        for (std::size_t p = 0; p < count; ++p) out[p] = value(p);
    };
    const double parameter = node.parameter.mid();
    out.fill(parameter);
    switch (node.op) {
        case Op::linear:
            for (int e : node.edges()) {
                const double coefficient = tape.coefficient[e].mid();
                each(batch, [&](auto p) { return out[p] + coefficient * v[tape.operand[e]][p]; });
            }
            break;
        case Op::multiply:
            each(batch, [&](auto p) { return in(0)[p] * in(1)[p]; });
            break;
        case Op::divide:
            each(used, [&](auto p) { return in(1)[p] == 0 ? undefined : in(0)[p] / in(1)[p]; });
            break;
        case Op::square:
            each(batch, [&](auto p) { return in(0)[p] * in(0)[p]; });
            break;
        case Op::unary:
            each(used, [&](auto p) { return node.unary->estimate(in(0)[p], parameter); });
            break;
        case Op::binary:
            each(used, [&](auto p) { return node.binary->estimate(in(0)[p], in(1)[p]); });
            break;
        case Op::select:
            each(used, [&](auto p) { return in(0)[p] <= 0 ? in(1)[p] : in(2)[p]; });
            break;
        case Op::rows:
            each(used, [&](auto p) {
                Point x(tape.variables);
                for (int i = 0; i < tape.variables; ++i) x[i] = v[i][p];
                return tape.rows->estimate(x.data());
            });
            break;
        case Op::variable:
            break;
    }
    return out;
}

}  // namespace

void estimate(const Program& program, const double* points, std::size_t count, double* values) {
    const Tape& tape = program.tape;
    std::vector<Lanes> v(tape.size());
    for (std::size_t start = 0; start < count; start += batch) {
        const std::size_t used = std::min(batch, count - start);
        for (std::size_t p = 0; p < used; ++p)
            for (int i = 0; i < tape.variables; ++i) v[i][p] = *points++;
        Lanes taint{};  // min, select and x^0 can hide a NaN
        for (int i = tape.variables; i < tape.size(); ++i) {
            v[i] = estimate_node(tape, tape.nodes[i], v, used);
            for (std::size_t p = 0; p < batch; ++p) taint[p] = std::isnan(v[i][p]) ? undefined : taint[p];
        }
        for (std::size_t p = 0; p < used; ++p)
            for (const Function& f : program.functions) *values++ = v[f.root][p] + taint[p];
    }
}

}  // namespace interval
