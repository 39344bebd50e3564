#include "lifted/model.hpp"

#include <stdexcept>

#include "lifted/quadratic_form.hpp"
#include "tape/rules.hpp"

namespace interval::lifted {
namespace {

constexpr std::size_t most_copied_terms = 8;  // a longer sum with several users gets a column
constexpr int most_expansions = 2;  // so does a long factor of a product in more functions than this

// Writes each node of a program as an affine form of columns. Nodes get columns only on demand, since a
// convex quadratic form needs none for its products.
class Lifting {
public:
    Lifting(const Program& program, Model& model)
        : source_(program.tape),
          model_(model),
          column_(source_.size(), -1),
          users_(source_.size()),
          functions_with_(source_.size()) {
        for (int operand : source_.operand) ++users_[operand];
        for (const Function& f : program.functions) ++users_[f.root];
        for (int i = 0; i < source_.variables; ++i) {
            const auto& [domain, integer] = program.variables[i];
            model.is_infeasible |= domain.outer.is_empty();
            model.domain.push_back(domain.outer.is_empty() ? Interval(0) : domain.outer);
            model.whole.push_back(integer), column_[i] = i;
            if (integer) model.integers.push_back(i);
        }
        flatten_sums();
        std::vector<Affine> bodies;
        for (const Function& f : program.functions) bodies.push_back(body(f.root));
        for (const Affine& form : bodies)
            for (const Term& term : form.terms) ++functions_with_[term.column];
        std::vector<std::vector<Squares>> squares;
        for (int j = 0; j < program.function_count(); ++j)
            squares.push_back(take_convex_forms(bodies[j], j ? program.functions[j].range.outer : at_most));
        lift_needed(bodies, squares);

        model.objective = in_columns(bodies[0], squares[0]);
        for (int j = 1; j < program.function_count(); ++j)
            constrain(in_columns(bodies[j], squares[j]), program.functions[j].range.outer);
        note_pulls(model.objective.terms, at_most);
        pass_pulls_to_operands();
    }

private:
    inline static const Interval at_most = Interval::at_most(0);

    bool is_sum(int i) const { return source_.nodes[i].op == Op::linear; }
    bool is_copied(int i) const {
        return is_sum(i) && (users_[i] == 1 || sums_[i].terms.size() <= most_copied_terms);
    }

    // Here and in sums_, the terms refer to nodes of the source.
    Affine body(int i) const { return is_copied(i) ? sums_[i] : Affine{{{i, 1}}, 0}; }

    Affine factor(int product, int edge) const {
        const int i = source_.operand[edge];
        const bool is_long = sums_[i].terms.size() > most_copied_terms;
        return is_long && functions_with_[product] > most_expansions ? Affine{{{i, 1}}, 0} : body(i);
    }

    void flatten_sums() {
        sums_.resize(source_.size());
        for (int i = source_.variables; i < source_.size(); ++i) {
            if (!is_sum(i)) continue;
            sum_.constant = source_.nodes[i].parameter;
            for (int e : source_.nodes[i].edges()) {
                const int operand = source_.operand[e];
                sum_.add(body(operand), source_.coefficient[e]);
                if (users_[operand] == 1) sums_[operand] = {};
            }
            sums_[i] = sum_.take();
        }
    }

    // Takes out of a body each group of products that is convex, or concave, as its range would have it.
    std::vector<Squares> take_convex_forms(Affine& form, Interval range) {
        const bool capped = std::isfinite(range.hi()), floored = std::isfinite(range.lo());
        if (capped == floored) return {};
        std::vector<Product> found;
        for (const auto& [i, weight] : form.terms) {
            const Node& node = source_.nodes[i];
            if (node.op != Op::multiply && node.op != Op::square) continue;
            found.push_back({i, weight, factor(i, node.first), factor(i, node.last - 1)});
        }
        std::vector<Squares> forms;
        for (const std::vector<Product>& group : connected_groups(std::move(found))) {
            const auto is_square = [&](const Product& p) { return source_.nodes[p.node].op == Op::square; };
            if (std::ranges::all_of(group, is_square)) continue;
            auto squares = as_squares(group, capped ? 1 : -1, spare_entries_);
            if (!squares) continue;
            forms.push_back(std::move(*squares));
            for (const Product& p : group) taken_.push_back(p.node);
        }
        std::ranges::sort(taken_);
        std::erase_if(form.terms,
                      [&](const Term& t) { return std::ranges::binary_search(taken_, t.column); });
        taken_.clear();
        return forms;
    }

    // A partial operation keeps its column even where no row uses it, for its domain.
    void lift_needed(const std::vector<Affine>& bodies, const std::vector<std::vector<Squares>>& squares) {
        std::vector<char> needed(source_.size());
        const auto need = [&](const Affine& form) {
            for (const Term& term : form.terms) needed[term.column] = true;
        };
        std::ranges::for_each(bodies, need);
        for (const auto& forms : squares)
            for (const Squares& form : forms) {
                need(form.rest);
                for (const auto& square : form.squares) need(square.base);
            }
        for (int i = source_.size() - 1; i >= source_.variables; --i) {
            const Op op = source_.nodes[i].op;
            needed[i] |= op == Op::divide || op == Op::unary || op == Op::binary;
            if (needed[i] && is_sum(i)) need(sums_[i]);
            if (needed[i] && !is_sum(i))
                for (int e : source_.nodes[i].edges()) needed[source_.operand[e]] = true;
        }
        for (int i = source_.variables; i < source_.size(); ++i)
            if (needed[i]) column_[i] = is_sum(i) ? column_of(in_columns(sums_[i])) : lift(i);
    }

    int lift(int i) {
        const Node& node = source_.nodes[i];
        std::vector<int> operands;
        for (int e : node.edges()) operands.push_back(column_[source_.operand[e]]);
        if (node.op == Op::multiply || node.op == Op::square) return product(operands[0], operands.back());
        // A positive power of 0 or 1 is that number.
        const bool power = node.op == Op::unary && node.unary->name == "pown" && node.parameter.lo() > 0;
        if (power && model_.is_binary(operands[0], model_.domain)) return operands[0];
        const std::string_view name = node.op == Op::unary    ? node.unary->name
                                      : node.op == Op::binary ? node.binary->name
                                      : node.op == Op::divide ? "div"
                                                              : "select";
        const bool whole = name == "floor" || name == "ceil" || name == "sign";
        return add_column(name, operands, {}, node.parameter, whole);
    }

    int product(int a, int b) {
        if (a == b && model_.is_binary(a, model_.domain)) return a;
        if (const int known = model_.product(a, b); known >= 0) return known;
        const bool whole = model_.whole[a] && model_.whole[b];
        return model_.products[std::minmax(a, b)] =
                   a == b ? add_column("sqr", {a}, {}, 0, whole) : add_column("mul", {a, b}, {}, 0, whole);
    }

    int add_column(std::string_view name, const std::vector<int>& operands,
                   const std::vector<Interval>& coefficients, Interval parameter, bool whole) {
        const int column = model_.tape.add(name, operands, coefficients, parameter);
        const Interval values = image(model_.tape, model_.tape.nodes[column], model_.domain.data());
        model_.is_infeasible |= values.is_empty();
        model_.domain.push_back(values.is_empty() ? Interval(0) : values), model_.whole.push_back(whole);
        if (name != "linear") model_.operations.push_back(column);
        return column;
    }

    int column_of(Affine form) {
        if (form.terms.size() == 1 && form.terms[0].coefficient == 1 && form.constant == 0)
            return form.terms[0].column;
        std::vector<int> operands;
        std::vector<Interval> coefficients;
        for (const auto& [j, a] : form.terms) operands.push_back(j), coefficients.push_back(a);
        const bool whole = model_.has_whole_values(form.terms) && is_whole(form.constant);
        const int column = add_column("linear", operands, coefficients, form.constant, whole);
        form.terms.push_back({column, -1});
        model_.rows.push_back({std::move(form.terms), -form.constant});
        return column;
    }

    Affine in_columns(const Affine& form, const std::vector<Squares>& forms = {}) {
        std::vector<Term> squares;
        for (const Squares& each : forms)
            for (const auto& [weight, base] : each.squares) {
                const int column = column_of(in_columns(base));
                squares.push_back({product(column, column), weight});
            }
        const auto add = [&](const Affine& part) {
            for (const auto& [i, a] : part.terms) sum_.add(column_[i], a);
            sum_.constant += part.constant;
        };
        add(form), sum_.add(squares, 1);
        for (const Squares& each : forms) add(each.rest);
        return sum_.take();
    }

    void constrain(Affine form, Interval range) {
        model_.is_infeasible |= range.is_empty();
        if (range.is_empty()) return;
        range -= form.constant;
        // This takes the band off an equality among whole numbers.
        if (model_.has_whole_values(form.terms)) range = whole_part(range);
        model_.is_infeasible |= range.is_empty();
        if (range.is_empty() || range == Interval::entire()) return;
        note_pulls(form.terms, range);
        model_.rows.push_back({std::move(form.terms), range});
    }

    void note_pull(int column, Interval slope, Pull on_user) {
        Pull& pull = model_.pulls[column];
        if (slope.hi() > 0) pull.down |= on_user.down, pull.up |= on_user.up;
        if (slope.lo() < 0) pull.down |= on_user.up, pull.up |= on_user.down;
    }

    void note_pulls(std::span<const Term> terms, Interval range) {
        model_.pulls.resize(model_.columns());
        // A coefficient whose sign is unknown is a rounding error.
        for (const auto& [j, a] : terms)
            if (!a.contains(0.0)) note_pull(j, a, {range.hi() < infinity, range.lo() > -infinity});
    }

    void pass_pulls_to_operands() {
        const Tape& tape = model_.tape;
        for (int i = tape.size() - 1; i >= tape.variables; --i) {
            const Node& node = tape.nodes[i];
            Interval slopes[3] = {Interval::entire(), Interval::entire(), Interval::entire()};
            const Regularity known = regularity(tape, node, model_.domain.data());
            if (known >= Regularity::continuous)
                differentiate(tape, node, model_.domain.data(), model_.domain[i], slopes);
            const Pull pull = known == Regularity::unknown ? Pull{true, true} : model_.pulls[i];
            for (int e : node.edges())
                note_pull(tape.operand[e],
                          node.op == Op::linear ? tape.coefficient[e] : slopes[e - node.first], pull);
        }
    }

    const Tape& source_;
    Model& model_;
    std::vector<int> column_, users_, functions_with_, taken_;
    std::int64_t spare_entries_ = spare_entries_per_model;
    std::vector<Affine> sums_;
    Sum sum_;
};

}  // namespace

Model::Model(const Program& program) : tape(program.dimension()) {
    if (program.tape.rows) throw std::invalid_argument("a sum over rows of data cannot be lifted");
    Lifting(program, *this);
}

bool Model::has_whole_values(std::span<const Term> terms) const {
    return std::ranges::all_of(terms,
                               [&](const Term& t) { return whole[t.column] && is_whole(t.coefficient); });
}

int Model::product(int a, int b) const {
    const auto found = products.find(std::minmax(a, b));
    return found == products.end() ? -1 : found->second;
}

}  // namespace interval::lifted
