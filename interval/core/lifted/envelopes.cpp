#include "lifted/envelopes.hpp"

#include "tape/rules.hpp"

namespace interval::lifted {
namespace {

constexpr double operation_tolerance = 1e-9;  // the relative error at which an operation counts as met
constexpr std::size_t few_operations = 500;
constexpr double steepest = 1e11;  // a plane with a larger slope would only upset the simplex

// For a convex function of a whole number, the line through two neighbouring values is below all the others.
// Its slope need not be exact: on either side of the two, the true line rises away from it.
std::optional<Plane> whole_secant(const Node& node, Interval x, double t) {
    const double k = std::min(std::floor(x.clamp(t)), x.hi() - 1);
    if (!(k >= x.lo() && std::abs(k) < 1e9)) return std::nullopt;
    const Interval left = node.unary->image(k, node.parameter),
                   right = node.unary->image(k + 1, node.parameter);
    if (node.unary->regularity({k, k + 1}, node.parameter) < Regularity::defined) return std::nullopt;
    return Plane{left - k * (right - left), {right - left}};
}

}  // namespace

Envelopes::Envelopes(const Model& model, Pacer& pacer)
    : model_(model), pacer_(pacer), at_(model.columns()), point_(model.columns()) {}

bool Envelopes::has_tangents(int column, int side, const Ranges& box) const {
    const Node& node = model_.tape.nodes[column];
    if (node.op == Op::square) return side > 0;
    return node.op == Op::unary && node.unary->curvature(box[model_.operands(column)[0]], node.parameter) ==
                                       (side > 0 ? Curvature::convex : Curvature::concave);
}

bool Envelopes::is_convex(int column, const Ranges& box) const {
    const auto fine = [&](int side) {
        return !model_.pulls[column].needs(side) || has_tangents(column, side, box);
    };
    return fine(1) && fine(-1);
}

std::optional<Cut> Envelopes::make(Cut::Recipe recipe, const Ranges& box) {
    const int column = recipe.column, side = recipe.side;
    const Node& node = model_.tape.nodes[column];
    const auto operands = model_.operands(column);
    int a = operands.front(), b = operands.back();
    recipe.ranges = {box[a], box[b]};
    pacer_.spend(node.op == Op::unary ? 200 : 80);

    std::optional<Plane> plane;
    const bool tangents = has_tangents(column, side, box);
    if (node.op == Op::select) {
        if (box[a].lo() <= 0 && box[a].hi() > 0) return std::nullopt;
        a = b = operands[box[a].hi() <= 0 ? 1 : 2], plane = Plane{0, {1}}, recipe.column = -1;
    }
    if (node.op == Op::multiply) plane = product_plane(box[a], box[b], side, recipe.at_upper);
    if (tangents && model_.whole[a]) plane = whole_secant(node, box[a], recipe.at[0]);
    if (!plane) {
        at_[b] = recipe.at[1], at_[a] = recipe.at[0];
        plane = envelope(model_.tape, column, box.data(), at_.data(), side);
    }
    const double offset = side > 0 ? plane->offset.lo() : plane->offset.hi();
    const double slope = std::max(plane->slope[0].magnitude(), plane->slope[1].magnitude());
    if (!std::isfinite(offset) || !(slope < steepest)) return std::nullopt;
    sum_.add(column, 1), sum_.add(a, -plane->slope[0]), sum_.add(b, -plane->slope[1]);
    if (tangents) recipe.column = -1;
    return Cut{sum_.take_within(side > 0 ? Interval::at_least(offset) : Interval::at_most(offset)), recipe};
}

std::optional<Cut> Envelopes::best_at(int column, int side, std::array<double, 2> at, const Ranges& box) {
    Cut::Recipe recipe{column, side, false, at};
    if (model_.tape.nodes[column].op == Op::multiply) {
        // A plane errs by the product of the distances to its corner.
        const Interval x = box[model_.operands(column)[0]], y = box[model_.operands(column)[1]];
        const double below = at[1] - y.lo(), above = y.hi() - at[1];
        const double low = (at[0] - x.lo()) * (side > 0 ? below : above);
        const double high = (x.hi() - at[0]) * (side > 0 ? above : below);
        recipe.at_upper = high < low || std::isnan(low);
    }
    return make(recipe, box);
}

// When a binary column pins the operand at one of its values, a plane need only hold at the other. The cut
// gives the plane's offset for that value, and for the first the least that the pinned range allows.
std::optional<Cut> Envelopes::perspective(int column, int side, Values x, const Implication& implication,
                                          const Ranges& box) {
    const auto& [z, ranges] = implication;
    const Node& node = model_.tape.nodes[column];
    const int operand = model_.operands(column)[0], off = ranges[1].width() < ranges[0].width();
    const Interval pinned = ranges[off] & box[operand];
    const double share = off ? 1 - x[z] : x[z];
    if (pinned.is_empty() || !(pinned.width() < 1e-3 * std::min(box[operand].width(), 1e3)))
        return std::nullopt;
    if (share < 1e-6 || share > 1 - 1e-6 || z == operand) return std::nullopt;

    const double aim = box[operand].clamp(pinned.mid() + (x[operand] - pinned.mid()) / share);
    auto cut = std::isfinite(aim) ? make({column, side, false, {aim, aim}}, box) : std::nullopt;
    const Interval values = node.unary->image(pinned, node.parameter);
    if (!cut || values.is_empty()) return std::nullopt;
    Interval when_off;
    for (const auto& [j, a] : cut->terms) when_off += a * (j == column ? values : pinned);
    if (!when_off.is_bounded()) return std::nullopt;
    double limits[2];
    limits[off] = side > 0 ? when_off.lo() : when_off.hi();
    limits[1 - off] = side > 0 ? cut->range.lo() : cut->range.hi();
    if (!std::isfinite(limits[1 - off])) return std::nullopt;
    sum_.add(cut->terms, 1), sum_.add(z, Interval(limits[0]) - limits[1]);
    return Cut{sum_.take_within(side > 0 ? Interval::at_least(limits[0]) : Interval::at_most(limits[0]))};
}

Interval Envelopes::true_value(int column, Values x) {
    for (int j : model_.operands(column)) point_[j] = x[j];
    return image(model_.tape, model_.tape.nodes[column], point_.data());
}

void Envelopes::add_first_planes(const Ranges& box, LinearProgram& program, bool all) {
    all |= model_.operations.size() <= few_operations;
    const auto add = [&](std::optional<Cut> cut) {
        if (cut) program.add(std::make_shared<Cut>(std::move(*cut)));
    };
    for (int column : model_.operations)
        for (int side : {1, -1}) {
            if (!model_.pulls[column].needs(side) || box[column].is_point()) continue;
            if (!all && box[column].is_bounded()) continue;
            const Interval x = box[model_.operands(column).front()], y = box[model_.operands(column).back()];
            if (model_.tape.nodes[column].op == Op::multiply) {
                for (bool at_upper : {false, true}) add(make({column, side, at_upper}, box));
            } else if (x.is_bounded() || !has_tangents(column, side, box)) {
                add(make({column, side, false, {x.mid(), y.mid()}}, box));
            } else {
                for (double step : {-1, 1}) add(make({column, side, false, {x.mid() + step, 0}}, box));
            }
        }
}

std::vector<Cut> Envelopes::tangents_around(const Point& point, double precision, const Ranges& box) {
    std::vector<double> x;
    estimate_nodes(model_.tape, point, box, x);
    std::vector<Cut> cuts;
    for (int column : model_.operations)
        for (int side : {1, -1}) {
            if (!model_.pulls[column].needs(side) || !has_tangents(column, side, box)) continue;
            const int operand = model_.operands(column)[0];
            const double reach = 0.3 * std::sqrt(precision) * (0.01 + std::abs(x[operand]));
            for (double t : {x[operand] - reach, x[operand] + reach}) {
                if (auto cut = make({column, side, false, {t, t}}, box)) cuts.push_back(std::move(*cut));
                if (model_.whole[operand] || box[operand].is_point()) break;
            }
        }
    return cuts;
}

void Envelopes::refresh(const Ranges& box, LinearProgram& program) {
    for (int i = 0; i < program.rows(); ++i) {
        const Cut* old = program.cut(i);
        if (!old || old->recipe.column < 0) continue;
        const auto operands = model_.operands(old->recipe.column);
        const auto& [x, y] = old->recipe.ranges;
        // With a binary factor fixed, the planes of a product are exact already.
        const auto is_settled = [&](int j, Interval before) {
            return before == Interval(0, 1) && model_.whole[j];
        };
        const auto serves = [&](int j, Interval before) { return box[j] == before || is_settled(j, before); };
        const bool is_product = model_.tape.nodes[old->recipe.column].op == Op::multiply;
        if (is_product ? serves(operands[0], x) && serves(operands[1], y)
                       : box[operands.front()] == x && box[operands.back()] == y)
            continue;
        if (auto cut = make(old->recipe, box)) program.replace(i, std::make_shared<Cut>(std::move(*cut)));
    }
    pacer_.spend(2 * program.rows());
}

std::vector<Cut> Envelopes::separate(Values x, const Root& root, const Ranges& box) {
    std::vector<Cut> cuts;
    misses_.clear();
    pacer_.spend(10 * model_.operations.size());
    for (int column : model_.operations) {
        const Interval value = true_value(column, x);
        const auto operands = model_.operands(column);
        const double size = 1 + std::abs(x[column]);
        const bool is_wild = value.is_empty() || !value.is_bounded();
        if (is_wild) misses_.push_back({column, size, size});
        for (int side : {1, -1}) {
            if (!model_.pulls[column].needs(side)) continue;
            const double error = is_wild ? size : side > 0 ? value.lo() - x[column] : x[column] - value.hi();
            const bool tangents = has_tangents(column, side, box);
            std::optional<Cut> best;
            double depth = 0;
            const auto consider = [&](std::optional<Cut> cut) {
                if (const double found = cut ? violation(*cut, x) : 0; found > depth)
                    best = std::move(cut), depth = found;
            };
            if (error > operation_tolerance * size || (tangents && model_.whole[operands[0]]))
                consider(best_at(column, side, {x[operands.front()], x[operands.back()]}, box));
            // Where the tangent is too steep, one nearer the middle may still cut.
            for (double t = x[operands[0]], tries = 0; tangents && !best && error > 1e-3 * size && tries < 12;
                 ++tries)
                t += 0.3 * (box[operands[0]].mid() - t), consider(make({column, side, false, {t, t}}, box));
            if (!is_wild && error > operation_tolerance * size)
                misses_.push_back({column, error, std::max(0.0, error - depth)});
            if (tangents)
                for (const Implication& each : root.implications[operands[0]])
                    consider(perspective(column, side, x, each, box));
            if (depth > operation_tolerance * size && depth > 1e-3 * error) cuts.push_back(std::move(*best));
        }
    }
    return cuts;
}

}  // namespace interval::lifted
