#include "least_squares/columns.hpp"

#include "least_squares/series.hpp"

namespace interval {
namespace {

constexpr double moderate = 1e100;  // squares and sums of such numbers do not overflow
constexpr int last_bit = 63;        // it stands for all further columns of data

using Ranges = TaylorModel::Ranges;

}  // namespace

ColumnEvaluator::ColumnEvaluator(const SeparableForm& form, Effort& effort)
    : form_(form),
      effort_(effort),
      columns_(form),
      term_numbers_(columns_.count, columns_.monomials.size()),
      scratch_(3, TaylorModel(columns_.monomials)) {
    for (const Block& block : form.blocks) {
        const Tape& tape = block.program.tape;
        while (std::ssize(nodes_) < tape.size()) nodes_.emplace_back(columns_.monomials);
        auto& used = data_used_.emplace_back(tape.size());
        for (int c = 0; c < block.columns(); ++c)
            used[block.parameters + c] = std::uint64_t{1} << std::min(c, last_bit);
        for (int i = tape.variables; i < tape.size(); ++i)
            for (int e : tape.nodes[i].edges()) used[i] |= used[tape.operand[e]];
    }
}

void ColumnEvaluator::combine(const Tape& tape, const Node& node, TaylorModel& out) {
    Ranges factor;
    out.range.fill(node.parameter);
    if (node.parameter.magnitude() > 0) out.add_constant(out.range);
    for (int e : node.edges()) {
        const TaylorModel& in = nodes_[tape.operand[e]];
        for (int i = 0; i < rows_; ++i) out.range[i] += tape.coefficient[e] * in.range[i];
        factor.fill(tape.coefficient[e]);
        out.add_multiple(factor, in);
    }
}

void ColumnEvaluator::apply(const UnaryFunction& f, Interval exponent, const TaylorModel& in,
                            TaylorModel& out) {
    for (int i = 0; i < rows_; ++i) out.range[i] = f.image(in.range[i], exponent);
    if (in.terms().size() == 1) return out.error.fill(infinity);

    const Expander expander(f, exponent, form_.order);
    const int degree = expander.degree();
    Ranges terms[Monomials::highest_order + 1];
    Series series;
    for (int i = 0; i < rows_; ++i) {
        if (!expander.expand(in[0][i], in.range[i], series)) {
            out.error[i] = infinity;
            continue;
        }
        series.terms[0] += series.remainder;
        for (int k = 0; k <= degree; ++k) terms[k][i] = series.terms[k];
    }
    TaylorModel& deviation = scratch_[2];
    deviation.set_deviation(in);
    out.add_constant(terms[0]);
    out.add_multiple(terms[1], deviation);
    const TaylorModel* last = &deviation;
    for (int k = 2; k <= degree; ++k) {
        TaylorModel& power = scratch_[k % 2];
        power.start(rows_);
        power.add_product(*last, deviation);
        for (int i = 0; i < rows_; ++i)
            power.range[i] = k == 2 ? sqr(deviation.range[i]) : last->range[i] * deviation.range[i];
        power.finish();
        out.add_multiple(terms[k], power);
        last = &power;
    }
}

// The mean value form around the constant terms.
void ColumnEvaluator::apply(const BinaryFunction& f, const TaylorModel& a, const TaylorModel& b,
                            TaylorModel& out) {
    for (int i = 0; i < rows_; ++i) out.range[i] = f.image(a.range[i], b.range[i]);
    if (a.terms().size() == 1 && b.terms().size() == 1) return out.error.fill(infinity);

    Ranges value, first, second;
    for (int i = 0; i < rows_; ++i) {
        const Interval x = a.range[i] | Interval(a[0][i]), y = b.range[i] | Interval(b[0][i]);
        if (f.regularity(x, y) < Regularity::continuous) {
            out.error[i] = infinity;
            continue;
        }
        const IntervalPair slopes = f.derivative(x, y, f.image(x, y));
        value[i] = f.image(a[0][i], b[0][i]), first[i] = slopes.first, second[i] = slopes.second;
    }
    out.add_constant(value);
    scratch_[0].set_deviation(a), out.add_multiple(first, scratch_[0]);
    scratch_[0].set_deviation(b), out.add_multiple(second, scratch_[0]);
}

// Equal enclosures may hold different numbers, so only points count as equal.
bool ColumnEvaluator::is_same(const Test& a, const Test& b) const {
    if (a.block != b.block || a.node != b.node) return false;
    if (a.row == b.row) return true;
    const Block& block = form_.blocks[a.block];
    for (int c = 0; c < block.columns(); ++c) {
        const Interval x = block.row(a.row)[c], y = block.row(b.row)[c];
        if ((data_used_[a.block][a.node] >> std::min(c, last_bit) & 1) && !(x.is_point() && x == y))
            return false;
    }
    return true;
}

void ColumnEvaluator::select(int test, const TaylorModel& a, const TaylorModel& b, TaylorModel& out) {
    Ranges takes_first, takes_second;
    for (int i = 0; i < rows_; ++i) {
        bool holds = nodes_[test].range[i].hi() <= 0;
        if (!holds && nodes_[test].range[i].lo() <= 0) {
            const Test open{block_, test, row_ + i};
            const auto same = [&](const Test& other) { return is_same(open, other); };
            const auto assumption = std::ranges::find_if(assumed_, same);
            if (assumption == assumed_.end()) {
                if (undecided_.size() < most_undecided && std::ranges::none_of(undecided_, same))
                    undecided_.push_back(open);
                out.range[i] = a.range[i] | b.range[i], out.error[i] = infinity;
                continue;
            }
            holds = assumption->holds;
        }
        (holds ? takes_first : takes_second)[i] = 1.0;
        out.range[i] = (holds ? a : b).range[i];
    }
    out.add_multiple(takes_first, a), out.add_multiple(takes_second, b);
}

bool ColumnEvaluator::evaluate_node(const Tape& tape, int index) {
    const Node& node = tape.nodes[index];
    const auto in = [&](int k) -> const TaylorModel& { return nodes_[tape.operand[node.first + k]]; };
    TaylorModel& out = nodes_[index];
    out.start(rows_);
    switch (node.op) {
        case Op::linear:
            combine(tape, node, out);
            break;
        case Op::multiply:
            for (int i = 0; i < rows_; ++i) out.range[i] = in(0).range[i] * in(1).range[i];
            out.add_product(in(0), in(1));
            break;
        case Op::square:
            for (int i = 0; i < rows_; ++i) out.range[i] = sqr(in(0).range[i]);
            out.add_product(in(0), in(0));
            break;
        case Op::unary:
            apply(*node.unary, node.parameter, in(0), out);
            break;
        case Op::binary:
            apply(*node.binary, in(0), in(1), out);
            break;
        case Op::select:
            select(tape.operand[node.first], in(1), in(2), out);
            break;
        default:  // presolve writes a quotient as a product
            out.range.fill(Interval::entire()), out.error.fill(infinity);
    }
    if (std::any_of(out.range.begin(), out.range.begin() + rows_, [](Interval x) { return x.is_empty(); }))
        return false;
    out.finish();
    const int terms = static_cast<int>(out.terms().size());
    effort_.spend(rows_ * (node.op == Op::unary ? 6 + (terms > 1) * (30 + 3 * terms) : 3 + terms / 2));
    return true;
}

// For any w with w |d| <= 1, the product w n is no larger than the residual n / d, even next to a pole.
void ColumnEvaluator::store(int first_row) {
    const auto& functions = form_.blocks[block_].program.functions;
    Ranges weight;
    for (int i = 0; i < rows_ && form_.has_divisor; ++i) {
        const double size = nodes_[functions.back().root].range[i].magnitude();
        if (1 / moderate < size && size < moderate) weight[i] = (Interval(1.0) / Interval(size)).lo();
    }
    for (int j = 0; j < columns_.count; ++j) {
        const TaylorModel* column = &nodes_[functions[j].root];
        if (form_.has_divisor) {
            TaylorModel& scaled = scratch_[0];
            scaled.start(rows_), scaled.add_multiple(weight, *column);
            for (int i = 0; i < rows_; ++i) scaled.range[i] = weight[i] * column->range[i];
            scaled.finish(), column = &scaled;
        }
        char* dropped = &columns_.dropped[first_row];
        for (int t : column->terms()) {
            int& number = term_numbers_[j][t];
            if (number == 0) {
                columns_.terms.push_back({j, t, std::vector<double>(columns_.rows)});
                number = static_cast<int>(columns_.terms.size());
            }
            std::copy_n((*column)[t].begin(), rows_, &columns_.terms[number - 1].values[first_row]);
            for (int i = 0; i < rows_; ++i) dropped[i] |= !(std::abs((*column)[t][i]) < moderate);
        }
        for (int i = 0; i < rows_; ++i) {
            dropped[i] |= !((columns_.errors[j][first_row + i] = column->error[i]) < moderate);
            if (form_.order == 0) columns_.ranges[first_row + i][j] = column->range[i];
        }
    }
}

bool ColumnEvaluator::evaluate_block(std::span<const Interval> parameters, int first_row) {
    const Block& block = form_.blocks[block_];
    const Tape& tape = block.program.tape;
    rows_ = std::min(block.rows, TaylorModel::batch);
    // Only a divisor can use other parameters than the nonlinear ones, and only its range counts.
    for (int p : block.program.functions.back().variables)
        if (form_.has_divisor && p < block.parameters)
            nodes_[p].set_variable(0, 0, infinity, parameters[p], rows_);
    for (int k = 0; int p : form_.nonlinear)
        nodes_[p].set_variable(k, columns_.centre[k], columns_.reach[k], parameters[p], rows_), ++k;

    for (row_ = 0; row_ < block.rows; row_ += TaylorModel::batch) {
        rows_ = std::min(block.rows - row_, TaylorModel::batch);
        for (int c = 0; c < block.columns(); ++c) {
            TaylorModel& data = nodes_[block.parameters + c];
            data.start(rows_);
            for (int i = 0; i < rows_; ++i) data.range[i] = block.row(row_ + i)[c];
            data.error.fill(infinity), data.finish();
        }
        // A node that uses no data is the same in every batch.
        for (int i = tape.variables; i < tape.size(); ++i)
            if ((row_ == 0 || data_used_[block_][i]) && !evaluate_node(tape, i)) return false;
        store(first_row + row_);
    }
    return true;
}

bool ColumnEvaluator::evaluate(std::span<const Interval> parameters, std::span<const Test> assumed) {
    Columns& c = columns_;
    assumed_ = assumed, undecided_.clear();
    c.centre.clear(), c.reach.clear();
    for (int p : form_.nonlinear)
        c.centre.push_back(parameters[p].mid()), c.reach.push_back(radius(parameters[p], c.centre.back()));
    for (auto& term : c.terms) std::ranges::fill(term.values, 0.0);
    c.errors.reset(c.count, c.rows), c.dropped.assign(c.rows, false);
    if (form_.order == 0) c.ranges.reset(c.rows, c.count);

    int first_row = 0;
    for (block_ = 0; block_ < std::ssize(form_.blocks); first_row += form_.blocks[block_++].rows)
        if (!evaluate_block(parameters, first_row)) return false;

    for (int i = 0; i < c.rows; ++i) {
        if (!c.dropped[i]) continue;
        for (auto& term : c.terms) term.values[i] = 0;
        for (int j = 0; j < c.count; ++j) c.errors[j][i] = 0;
    }
    return true;
}

}  // namespace interval
