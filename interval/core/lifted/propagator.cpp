#include "lifted/propagator.hpp"

#include "tape/rules.hpp"

namespace interval::lifted {
namespace {

// The share of a range whose loss is worth recording, and worth passing on to other rules.
constexpr double worth_keeping = 1e-3, worth_spreading = 0.03;
constexpr int most_passes = 20;  // over the whole model, in one propagation

bool lost(Interval before, Interval after, double share) {
    if (before.is_bounded()) return after.width() < (1 - share) * before.width();
    const auto moved = [&](double from, double to) {
        return from != to && (std::isinf(from) || std::abs(to - from) > share * (1 + std::abs(from)));
    };
    return moved(before.lo(), after.lo()) || moved(before.hi(), after.hi());
}

}  // namespace

Propagator::Propagator(const Model& model, Pacer& pacer)
    : model_(model), pacer_(pacer), box_(model.domain), rules_of_(model.columns()) {
    int rule = 0;
    const auto watch = [&](std::span<const Term> terms) {
        for (const Term& term : terms) rules_of_[term.column].push_back(rule);
        size_ += 4 + std::ssize(terms), ++rule;
        terms_.resize(std::max(terms_.size(), terms.size()));
    };
    for (const Row& row : model.rows) watch(row.terms);
    watch(model.objective.terms);
    for (int column : model.operations) {
        rules_of_[column].push_back(rule);
        for (int operand : model.operands(column)) rules_of_[operand].push_back(rule);
        size_ += 20, ++rule;
    }
    waiting_.resize(rule), tails_.resize(terms_.size());
}

void Propagator::start(const Ranges& box) {
    box_ = box, cutoff_ = infinity;
    trail_.clear(), forget_agenda();
}

void Propagator::set_cutoff(double cutoff) {
    if (std::exchange(cutoff_, cutoff) != cutoff) wake(static_cast<int>(model_.rows.size()));
}

void Propagator::wake(int rule) {
    if (!std::exchange(waiting_[rule], true)) agenda_.push_back(rule);
}

void Propagator::wake_all() {
    for (int rule = 0; rule < std::ssize(waiting_); ++rule) wake(rule);
}

void Propagator::forget_agenda() {
    for (int rule : agenda_) waiting_[rule] = false;
    agenda_.clear();
}

void Propagator::undo(std::size_t kept) {
    for (; trail_.size() > kept; trail_.pop_back()) box_[trail_.back().column] = trail_.back().before;
    forget_agenda();
}

bool Propagator::narrow(int column, Interval allowed) {
    const Interval before = box_[column];
    Interval after = before & allowed;
    if (model_.whole[column]) after = whole_part(after);
    if (after.is_empty()) return false;
    if (after == before) return true;
    trail_.push_back({column, before});
    box_[column] = after;
    if (model_.whole[column] || lost(before, after, worth_spreading))
        for (int rule : rules_of_[column]) wake(rule);
    return true;
}

inline bool Propagator::infer(int column, Interval allowed) {
    const Interval after = box_[column] & allowed;
    if (after.is_empty()) return false;
    return !(model_.whole[column] || lost(box_[column], after, worth_keeping)) || narrow(column, after);
}

// Each term is the sum less all the other terms.
bool Propagator::revise_row(std::span<const Term> terms, Interval range) {
    Interval sum;
    double widest = 0;
    for (std::size_t k = terms.size(); k-- > 0;) {
        tails_[k] = sum;
        sum += terms_[k] = terms[k].coefficient * box_[terms[k].column];
        widest = std::max(widest, terms_[k].width());
    }
    if ((sum & range).is_empty()) return false;
    if (range.contains(sum)) return true;
    if (sum.is_bounded() && widest <= std::min(range.hi() - sum.lo(), sum.hi() - range.lo())) return true;
    for (std::size_t k = 0; k < terms.size(); ++k) {
        const auto& [column, a] = terms[k];
        const Interval allowed = range - tails_[k];
        // A coefficient that may be 0 says nothing of its column.
        if (!allowed.contains(terms_[k]) && !a.contains(0.0) && !infer(column, allowed / a)) return false;
        range -= terms_[k];
    }
    return true;
}

// A feasible point is in the domain of every operation, so an empty image leaves none.
bool Propagator::revise_operation(int column) {
    const Node& node = model_.tape.nodes[column];
    const int* in = model_.operands(column).data();
    const Interval* v = box_.data();
    const Interval values = image(model_.tape, node, v);
    if (!infer(column, values)) return false;
    const Interval value = v[column] & values;
    if (value.is_empty()) return false;
    if (value == values && regularity(model_.tape, node, v) != Regularity::unknown) return true;
    switch (node.op) {
        case Op::multiply:
            return infer(in[0], mul_preimage(value, v[in[1]], v[in[0]])) &&
                   infer(in[1], mul_preimage(value, v[in[0]], v[in[1]]));
        case Op::divide:
            return infer(in[0], value * v[in[1]]) && infer(in[1], mul_preimage(v[in[0]], value, v[in[1]]));
        case Op::square:
        case Op::unary:
            return infer(in[0], node.unary->preimage(value, v[in[0]], node.parameter));
        case Op::binary: {
            const auto [first, second] = node.binary->preimage(value, v[in[0]], v[in[1]]);
            return infer(in[0], first) && infer(in[1], second);
        }
        default:
            // Where one branch of a selection is not taken, or cannot give the value, the other is taken.
            if (v[in[0]].lo() > 0 || (value & v[in[1]]).is_empty())
                return infer(in[0], Interval::at_least(0)) && infer(in[2], value);
            if (v[in[0]].hi() <= 0 || (value & v[in[2]]).is_empty())
                return infer(in[0], Interval::at_most(0)) && infer(in[1], value);
            return true;
    }
}

bool Propagator::propagate() {
    const int rows = static_cast<int>(model_.rows.size());
    std::int64_t work = 0;
    bool feasible = true;
    while (feasible && !agenda_.empty() && work < most_passes * size_) {
        const int rule = agenda_.front();
        agenda_.pop_front();
        if (rule < rows) {
            feasible = revise_row(model_.rows[rule].terms, model_.rows[rule].range);
            work += 4 + std::ssize(model_.rows[rule].terms);
        } else if (rule > rows) {
            feasible = revise_operation(model_.operations[rule - rows - 1]);
            work += 20;
        } else if (cutoff_ < infinity) {
            const auto& [terms, constant] = model_.objective;
            feasible = revise_row(terms, Interval::at_most(cutoff_) - constant);
            work += 4 + std::ssize(terms);
        }
        waiting_[rule] = false;
    }
    forget_agenda();
    pacer_.spend(3 * work);
    return feasible;
}

}  // namespace interval::lifted
