#include "relax/envelope.hpp"

#include "tape/rules.hpp"

namespace interval {
namespace {

// How well a plane serves at (a, b): more is better, and a NaN loses every comparison.
double merit(const Plane& plane, int side, double a, double b = 0) {
    const Interval value = plane.offset + a * plane.slope[0] + b * plane.slope[1];
    return side > 0 ? value.lo() : -value.hi();
}

Plane better(const Plane& p, const Plane& q, int side, double a, double b = 0) {
    return merit(q, side, a, b) > merit(p, side, a, b) ? q : p;
}

const Plane useless{Interval::entire()};

Plane product(Interval x, Interval y, int side, double a, double b) {
    const Plane low = product_plane(x, y, side, false), high = product_plane(x, y, side, true);
    return better(low, high, side, a, b);
}

// z = x / y is x = z * y. A plane on the far side of that product, solved for z, bounds z.
Plane quotient(Interval x, Interval y, Interval z, int side, double a, double b) {
    if (y.contains(0.0)) return useless;
    const int sign = y.lo() > 0 ? 1 : -1;
    const auto solved = [&](bool at_upper) {
        const Plane p = product_plane(z, y, -side * sign, at_upper);
        if (!p.offset.is_bounded()) return useless;
        const Interval inverse = Interval(1) / p.slope[0];
        return Plane{-p.offset * inverse, {inverse, -p.slope[1] * inverse}};
    };
    const Plane best = better(solved(false), solved(true), side, a, b);

    // x / y = (x - c) / y + c / y, for c the end of x that keeps the first part on the right side of
    // (x - c) / y's far end. Where the second part curves the right way, its tangent at b bounds it.
    const double c = side * sign > 0 ? x.lo() : x.hi(), far = sign > 0 ? y.hi() : y.lo();
    if (!(side * sign * c > 0) || std::isinf(c) || std::isinf(far)) return best;
    const Interval inverse = Interval(1) / far, value = Interval(c) / b;
    return better(best, {value + value - c * inverse, {inverse, -value / b}}, side, a, b);
}

// The node's function, negated for side -1, so that only planes below it are needed.
struct Curve {
    const Node& node;
    double side;

    Interval operator()(double t) const {
        const Interval value = node.unary->image(t, node.parameter);
        return value.is_empty() ? Interval::entire() : side * value;
    }

    // Valid for a convex curve.
    Plane tangent(double t) const {
        if (node.unary->regularity(t, node.parameter) != Regularity::smooth) return useless;
        const Interval value = node.unary->image(t, node.parameter);
        const Interval slope = side * node.unary->derivative(t, value, node.parameter);
        return {side * value - t * slope, {slope}};
    }

    // Valid for a concave curve: less any line, it is least at an end.
    Plane secant(Interval x) const {
        if (!x.is_bounded()) return useless;
        const Interval left = (*this)(x.lo()), right = (*this)(x.hi());
        const double slope = (right.mid() - left.mid()) / x.width();
        if (!left.is_bounded() || !right.is_bounded() || !std::isfinite(slope)) return useless;
        const Interval ends = (left - slope * Interval(x.lo())) | (right - slope * Interval(x.hi()));
        return {{ends.lo(), ends.lo() > -infinity ? ends.lo() : 0}, {slope}};
    }
};

Plane below(const Curve& f, Interval x, Interval fx, double t) {
    const Node& node = f.node;
    const Curvature curvature = node.unary->curvature(x, node.parameter);
    if (curvature != Curvature::unknown) {
        if ((curvature == Curvature::convex) != (f.side > 0)) return f.secant(x);
        // At an end of the domain or at a kink there may be no tangent, and near an end it may be too steep.
        const bool awkward = node.unary->regularity(t, node.parameter) != Regularity::smooth;
        return f.tangent(awkward ? x.clamp(t + 0.05 * (x.mid() - t)) : t);
    }
    if (node.unary->regularity(x, node.parameter) != Regularity::smooth) return useless;
    const Interval bend = f.side * node.unary->second_derivative(x, fx, node.parameter);
    if (bend.lo() >= 0) return f.tangent(t);
    if (bend.hi() <= 0) return f.secant(x);
    if (!x.is_bounded() || !bend.is_bounded()) return useless;

    // f - k (u - t)^2 is convex for k = bend.lo / 2 < 0, and k (u - t)^2 lies above its secant.
    const Interval lo = x.lo(), hi = x.hi();
    Plane tangent = f.tangent(t);
    Interval k = 0.5 * Interval(bend.lo());
    tangent.slope[0] += k * (lo + hi - t - t);
    tangent.offset += k * (sqr(t) - lo * hi);
    // f - k (u - lo)(u - hi) is concave for k = bend.hi / 2 > 0, and that parabola lies above its tangent.
    Plane secant = f.secant(x);
    k = 0.5 * Interval(bend.hi());
    secant.slope[0] += k * (Interval(t) + t - lo - hi);
    secant.offset += k * (lo * hi - sqr(t));
    return better(tangent, secant, 1, t);
}

Plane square(Interval x, int side, double t) {
    if (side > 0) return {-sqr(t), {Interval(t) + t}};  // (u - t)^2 >= 0
    if (!x.is_bounded()) return useless;
    return {-(Interval(x.lo()) * x.hi()), {Interval(x.lo()) + x.hi()}};  // (u - lo)(hi - u) >= 0
}

// For sign 1 the maximum, and for -1 the minimum. The maximum lies above each operand. And it is
// x + max(0, y - x), whose second term is convex, and so below its secant.
Plane extremum(int sign, Interval x, Interval y, int side, double a, double b) {
    const Plane first{0, {1, 0}}, second{0, {0, 1}};
    if (side == sign) return sign * a >= sign * b ? first : second;
    const Interval lead = sign * (y - x);
    if (lead.hi() <= 0) return first;
    if (lead.lo() >= 0) return second;
    if (!lead.is_bounded()) return useless;
    const Interval share = lead.hi() / (Interval(lead.hi()) - lead.lo());
    return {(-sign * lead.lo()) * share, {1 - share, share}};
}

// The mean-value form at (a, b), for an operation that is continuous on its operands' ranges.
Plane mean_value(const BinaryFunction& f, Interval x, Interval y, double a, double b) {
    if (f.regularity(x, y) < Regularity::continuous) return useless;
    const auto [dx, dy] = f.derivative(x, y, f.image(x, y));
    const double p = dx.mid(), q = dy.mid();
    const Interval error = (dx - p) * (x - a) + (dy - q) * (y - b);
    return {f.image(a, b) + error - p * Interval(a) - q * Interval(b), {p, q}};
}

}  // namespace

double estimate_node(const Tape& tape, int i, std::span<const Interval> ranges, std::span<const double> at) {
    const Node& node = tape.nodes[i];
    const int* in = tape.operand.data() + node.first;
    double value = node.parameter.hi();
    if (node.op == Op::linear)
        for (int e : node.edges()) value += tape.coefficient[e].hi() * at[tape.operand[e]];
    if (node.op == Op::multiply) value = at[in[0]] * at[in[1]];
    if (node.op == Op::divide) value = at[in[0]] / at[in[1]];
    if (node.op == Op::square) value = at[in[0]] * at[in[0]];
    if (node.op == Op::unary) value = node.unary->image(at[in[0]], node.parameter).hi();
    if (node.op == Op::binary) value = node.binary->image(at[in[0]], at[in[1]]).hi();
    if (node.op == Op::select) value = at[in[at[in[0]] <= 0 ? 1 : 2]];
    if (ranges[i].is_empty()) return 0;  // It has no member, but the next operation needs a number.
    return std::isfinite(value) ? ranges[i].clamp(value) : ranges[i].mid();
}

void estimate_nodes(const Tape& tape, std::span<const double> x, std::span<const Interval> ranges,
                    std::vector<double>& at) {
    at.resize(tape.size());
    for (int i = 0; i < tape.size(); ++i)
        at[i] = i < tape.variables ? ranges[i].clamp(x[i]) : estimate_node(tape, i, ranges, at);
}

Plane product_plane(Interval x, Interval y, int side, bool at_upper_x) {
    const double a = at_upper_x ? x.hi() : x.lo(), b = at_upper_x == (side > 0) ? y.hi() : y.lo();
    if (std::isinf(a) || std::isinf(b)) return useless;
    return {-(a * Interval(b)), {b, a}};
}

Plane envelope(const Tape& tape, int i, const Interval* ranges, const double* at, int side) {
    const Node& node = tape.nodes[i];
    const int first = tape.operand[node.first], second = tape.operand[node.last - 1];
    const Interval x = ranges[first], y = ranges[second];
    const double a = x.clamp(at[first]), b = y.clamp(at[second]);
    Plane plane = useless;
    if (node.op == Op::multiply) plane = product(x, y, side, a, b);
    if (node.op == Op::divide) plane = quotient(x, y, ranges[i], side, a, b);
    if (node.op == Op::square) plane = square(x, side, a);
    if (node.op == Op::binary) {
        const int sign = (node.binary->name == "max") - (node.binary->name == "min");
        plane = sign ? extremum(sign, x, y, side, a, b) : mean_value(*node.binary, x, y, a, b);
    }
    if (node.op == Op::unary) {
        plane = below({node, 1.0 * side}, x, node.unary->image(x, node.parameter), a);
        if (side < 0) plane = {-plane.offset, {-plane.slope[0]}};
    }
    // The node's own range is a plane too. It loses a tie, as at an end of the range, for it has no slope.
    const Plane flat{ranges[i]};
    const double tie = ranges[i].is_bounded() ? 1e-9 * ranges[i].width() : 0;
    return merit(plane, side, a, b) + tie >= merit(flat, side, a, b) && plane.slope[0].is_bounded() ? plane
                                                                                                    : flat;
}

}  // namespace interval
