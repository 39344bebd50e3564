#include "upper/linear_model.hpp"

#include <map>
#include <utility>

#include "contract/hc4.hpp"
#include "tape/rules.hpp"

namespace interval {
namespace {

constexpr double thin = 1e-7;       // a range of this relative width counts as a constant
constexpr double vast = 1e8;        // a term's row with a larger number would only spoil the simplex method
constexpr double most_values = 64;  // of an integer factor that is written in binary digits
// Evenly spaced tangents: this many are shared among the terms, within limits for each.
constexpr int all_tangents = 1000, fewest_tangents = 3, most_tangents = 12;

// Which estimates of a node the model needs. One that is only ever pushed down needs none from above.
enum Side : int { below = 1, above = 2, both = 3 };

int mirrored(int sides) { return (sides & below ? above : 0) | (sides & above ? below : 0); }
int along(Interval slope, int sides) {
    return slope.lo() >= 0 ? sides : slope.hi() <= 0 ? mirrored(sides) : sides ? both : 0;
}
bool is_thin(Interval x) { return x.is_bounded() && x.width() <= thin * std::max(1.0, x.magnitude()); }

struct Affine {
    double constant = 0;
    std::map<int, double> terms;

    Affine(double value = 0) : constant(value) {}
    static Affine column(int index) {
        Affine form;
        form.terms[index] = 1;
        return form;
    }
    Affine& add(double factor, const Affine& other) {
        constant += factor * other.constant;
        for (const auto& [index, coefficient] : other.terms) terms[index] += factor * coefficient;
        return *this;
    }
};

// A node's form in the columns, and its range.
struct Term {
    Affine form;
    Interval range;
};

class Builder {
public:
    Builder(const Program& program, std::span<const Interval> ranges, bool local)
        : program_(program), tape_(program.tape), ranges_(ranges), local_(local), sides_(tape_.size()) {}

    LinearModel build(Derivatives& derivatives, std::span<const Point> points) {
        for (const Point& x : points | std::views::reverse) {
            derivatives.set_point(x);
            values_.emplace(values_.begin(), derivatives.node_values().begin(),
                            derivatives.node_values().end());
        }
        partials_ = derivatives.partials();
        find_sides();
        for (int i = 0; i < tape_.variables; ++i) {
            const Affine column = add_column(ranges_[i], program_.variables[i].integer);
            terms_.push_back({ranges_[i].is_point() ? ranges_[i].lo() : column, ranges_[i]});
        }
        for (int i = tape_.variables; i < tape_.size(); ++i) terms_.push_back({translate(i), ranges_[i]});

        for (const Function& f : program_.functions) {
            const Affine& form = terms_[f.root].form;
            write(form, f.equality && is_thin(f.range.outer) ? Interval(0) : f.range.outer);
            model_.constants.push_back(form.constant);
        }
        for (const auto& [form, range] : rows_) write(form, range);
        return std::move(model_);
    }

private:
    const Term& operand(const Node& node, int k) const { return terms_[tape_.operand[node.first + k]]; }

    void find_sides() {
        sides_[program_.functions[0].root] = below;
        for (const Function& g : program_.constraints())
            sides_[g.root] |=
                (g.range.outer.hi() < infinity ? below : 0) | (g.range.outer.lo() > -infinity ? above : 0);
        int curves = 1;
        for (int i = tape_.size() - 1; i >= tape_.variables; --i) {
            const Node& node = tape_.nodes[i];
            Interval slopes[3] = {Interval::entire(), Interval::entire(), Interval::entire()};
            if (node.op != Op::linear && regularity(tape_, node, ranges_.data()) >= Regularity::continuous)
                differentiate(tape_, node, ranges_.data(), image(tape_, node, ranges_.data()), slopes);
            for (int e : node.edges())
                sides_[tape_.operand[e]] |=
                    along(node.op == Op::linear ? tape_.coefficient[e] : slopes[e - node.first], sides_[i]);
            curves += node.unary && !is_thin(ranges_[i]);
        }
        tangents_ = std::clamp(all_tangents / curves, fewest_tangents, most_tangents);
    }

    Affine add_column(Interval range, bool integer = false) {
        const int index = static_cast<int>(model_.column_ranges.size() / 2);
        model_.column_ranges.insert(model_.column_ranges.end(), {range.lo(), range.hi()});
        if (integer) model_.integers.push_back(index);
        return Affine::column(index);
    }

    void write(const Affine& form, Interval range) {
        for (const auto& [index, coefficient] : form.terms)
            if (coefficient != 0) model_.columns.push_back(index), model_.coefficients.push_back(coefficient);
        model_.starts.push_back(static_cast<int>(model_.columns.size()));
        model_.row_ranges.insert(model_.row_ranges.end(),
                                 {range.lo() - form.constant, range.hi() - form.constant});
    }

    // w >= estimate, w <= estimate, or both.
    void require(const Affine& w, int sides, Affine estimate) {
        const auto is_moderate = [](const auto& term) { return std::abs(term.second) < vast; };
        if (!sides || !(std::abs(estimate.constant) < vast * 100)) return;
        if (!std::ranges::all_of(estimate.terms, is_moderate)) return;
        const Interval range(sides & above ? 0 : -infinity, sides & below ? 0 : infinity);
        rows_.push_back({std::move(estimate.add(-1, w)), range});
    }

    Affine translate(int i) {
        const Node& node = tape_.nodes[i];
        if (node.op == Op::linear) {
            Affine sum = node.parameter.mid();
            for (int e : node.edges()) sum.add(tape_.coefficient[e].mid(), terms_[tape_.operand[e]].form);
            return sum;
        }
        const auto is_constant = [&](int e) { return is_thin(ranges_[tape_.operand[e]]); };
        if (std::ranges::all_of(node.edges(), is_constant) && ranges_[i].is_bounded())
            return ranges_[i].mid();
        if (node.op == Op::multiply)
            for (int k : {0, 1})
                if (is_constant(node.first + k))
                    return Affine().add(operand(node, k).range.mid(), operand(node, 1 - k).form);
        if (node.op == Op::divide && is_constant(node.first + 1) && !operand(node, 1).range.contains(0.0))
            return Affine().add(1 / operand(node, 1).range.mid(), operand(node, 0).form);

        const Affine w = add_column(ranges_[i]);
        if (node.op == Op::multiply && multiply_exactly(w, node, sides_[i])) return w;
        if (node.op == Op::square || node.op == Op::unary)
            enclose_curve(w, i);
        else if (node.op == Op::binary && (node.binary->name == "max" || node.binary->name == "min"))
            enclose_extremum(w, i);
        else if (local_)
            require(w, sides_[i], tangent(i));
        else if (node.op == Op::multiply)
            mccormick(w, sides_[i], operand(node, 0), operand(node, 1));
        else if (node.op == Op::divide)
            mccormick(operand(node, 0).form, both, {w, ranges_[i]}, operand(node, 1));
        return w;
    }

    Affine tangent(int i) const {
        Affine plane = values_[0][i];
        for (int e : tape_.nodes[i].edges()) {
            plane.add(partials_[e], terms_[tape_.operand[e]].form);
            plane.constant -= partials_[e] * values_[0][tape_.operand[e]];
        }
        return plane;
    }

    // (a - p)(b - q) has a known sign for each corner (p, q).
    void mccormick(const Affine& w, int sides, const Term& a, const Term& b) {
        for (const bool a_low : {true, false})
            for (const bool b_low : {true, false}) {
                const double p = a_low ? a.range.lo() : a.range.hi(), q = b_low ? b.range.lo() : b.range.hi();
                require(w, sides & (a_low == b_low ? below : above),
                        Affine(-p * q).add(q, a.form).add(p, b.form));
            }
    }

    // McCormick's rows are exact for a binary factor, and a small integer is a sum of binary digits.
    bool multiply_exactly(const Affine& w, const Node& node, int sides) {
        const auto steps = [&](int k) {
            const int i = tape_.operand[node.first + k];
            return i < tape_.variables && program_.variables[i].integer ? ranges_[i].width() : infinity;
        };
        const int k = steps(1) < steps(0);
        const Term &whole = operand(node, k), &other = operand(node, 1 - k);
        if (steps(k) >= most_values || !(other.range.magnitude() < vast)) return false;
        if (steps(k) == 1) return mccormick(w, sides, whole, other), true;

        auto& digits = digits_[tape_.operand[node.first + k]];
        if (digits.empty()) {
            Affine sum = whole.range.lo();
            for (double unit = 1; unit <= steps(k); unit *= 2)
                sum.add(unit, digits.emplace_back(add_column({0, 1}, true)));
            require(whole.form, both, sum);
        }
        Affine sum = Affine().add(whole.range.lo(), other.form);
        for (double unit = 1; const Affine& digit : digits) {
            const Affine part = add_column(other.range | Interval(0));
            mccormick(part, sides, {digit, {0, 1}}, other);
            sum.add(std::exchange(unit, 2 * unit), part);
        }
        require(w, sides, sum);
        mccormick(w, sides, whole, other);
        return true;
    }

    void enclose_extremum(const Affine& w, int i) {
        const Node& node = tape_.nodes[i];
        const int easy = node.binary->name == "max" ? below : above;
        if (local_ && sides_[i] != easy) return require(w, sides_[i], tangent(i));
        for (int k : {0, 1}) require(w, sides_[i] & easy, operand(node, k).form);
    }

    // Tangents lie on one side of a convex or concave function, and the secant on the other.
    void enclose_curve(const Affine& w, int i) {
        const Node& node = tape_.nodes[i];
        const int argument = tape_.operand[node.first];
        const auto& [form, x] = terms_[argument];
        const auto f = [&](double t) {
            const Interval y = node.unary->image(t, node.parameter);
            return y.is_empty() || !y.is_bounded() ? std::nan("") : y.mid();
        };
        const auto line = [&](double t, double slope) { return Affine(f(t) - slope * t).add(slope, form); };
        const auto secant = [&](int sides) {
            if (x.is_bounded()) require(w, sides, line(x.lo(), (f(x.hi()) - f(x.lo())) / x.width()));
        };
        if (argument < tape_.variables && program_.variables[argument].integer && x.width() == 1)
            return secant(both);

        const Curvature curvature = node.unary->curvature(x, node.parameter);
        const int easy = curvature == Curvature::convex ? below : curvature == Curvature::concave ? above : 0;
        if (local_ && sides_[i] != easy) return require(w, sides_[i], tangent(i));
        if (easy) secant(sides_[i] & mirrored(easy));
        if (!(sides_[i] & easy)) return;
        for (const double t : touching_points(argument))
            if (node.unary->regularity(t, node.parameter) >= Regularity::continuous && !std::isnan(f(t))) {
                const Interval y = node.unary->image(t, node.parameter);
                require(w, easy, line(t, node.unary->derivative(t, y, node.parameter).mid()));
            }
    }

    std::vector<double> touching_points(int argument) const {
        const Interval x = ranges_[argument];
        std::vector<double> places;
        const auto add = [&](double t) {
            const auto is_near = [&](double s) { return std::abs(s - t) <= 1e-3 * std::abs(t) + 1e-6; };
            if (std::isfinite(t) && std::ranges::none_of(places, is_near)) places.push_back(t);
        };
        for (const auto& values : values_)
            if (!std::isnan(values[argument])) add(x.clamp(values[argument]));
        for (int k = 0; k < tangents_ && x.is_bounded(); ++k) {
            const double share = k / (tangents_ - 1.0);
            const bool is_geometric = x.lo() > 0 && x.hi() < 1e3 * x.lo();
            add(x.clamp(is_geometric ? x.lo() * std::pow(x.hi() / x.lo(), share)
                                     : x.lo() + share * x.width()));
        }
        return places;
    }

    const Program& program_;
    const Tape& tape_;
    std::span<const Interval> ranges_;
    bool local_;
    int tangents_ = 0;
    std::vector<int> sides_;
    std::vector<std::vector<double>> values_;  // for each point and node
    std::span<const double> partials_;         // at the first point
    std::vector<Term> terms_, rows_;
    std::map<int, std::vector<Affine>> digits_;  // for an integer variable
    LinearModel model_;
};

}  // namespace

std::optional<LinearModel> linear_model(const Program& program, Derivatives& derivatives, Box box,
                                        std::span<const Point> points, bool local) {
    Effort effort;
    Hc4 hc4(program, effort);
    if (!hc4.contract(box)) return std::nullopt;
    return Builder(program, hc4.ranges(), local).build(derivatives, points);
}

}  // namespace interval
