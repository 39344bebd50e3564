#include "contract/jumps.hpp"

#include <utility>

#include "contract/progress.hpp"
#include "tape/rules.hpp"

namespace interval {
namespace {

// The cases of this many neighbouring jumps are combined, which costs up to 3^n passes over the tape.
constexpr std::size_t jumps_together = 3;
// More jumps than this are often cheaper to remove by splitting. They are tried as far as that pays, and
// always on a box this narrow.
constexpr std::size_t most_jumps = 6;
constexpr double narrow_width = 1e-6;

bool is_step(const Node& node) {
    return node.op == Op::unary &&
           (node.unary->name == "floor" || node.unary->name == "ceil" || node.unary->name == "sign");
}

}  // namespace

Jumps::Jumps(Context& context) : context_(context), sides_(context.program.tape.size(), Side::unknown) {
    const Tape& tape = context.program.tape;
    for (int i = tape.variables; i < tape.size(); ++i) {
        if (is_step(tape.nodes[i])) steps_.push_back(i);
        if (tape.nodes[i].op == Op::select) tests_.push_back(tape.operand[tape.nodes[i].first]);
    }
    std::ranges::sort(tests_);
    tests_.erase(std::unique(tests_.begin(), tests_.end()), tests_.end());
}

// Narrows the nodes from `first` on. Returns false when no feasible point of the box has such values.
bool Jumps::evaluate(std::vector<Interval>& ranges, int first, const Box& box) {
    const Program& program = context_.program;
    const Tape& tape = program.tape;
    context_.spend_passes(1);
    for (int i = std::max(first, tape.variables); i < tape.size(); ++i) {
        const Node& node = tape.nodes[i];
        const int* in = tape.operand.data() + node.first;
        const Side side = node.op == Op::select ? sides_[in[0]] : Side::unknown;
        const Interval value = side == Side::unknown        ? image(tape, node, ranges.data())
                               : side == Side::at_most_zero ? ranges[in[1]]
                                                            : ranges[in[2]];
        if (!narrow(ranges[i], value)) return false;
    }
    for (int j = 0; j < program.function_count(); ++j)
        if (!narrow(ranges[program.functions[j].root], program.range(j, box))) return false;
    return true;
}

void Jumps::find_disjunctions() {
    disjunctions_.clear();
    for (int i : steps_) {
        // Below 2^52, each whole number is a double, and so the count is exact.
        const Interval values = whole_part(ranges_[i]);
        if (values.magnitude() < 0x1p52 && (values.width() == 1 || values.width() == 2))
            disjunctions_.push_back({i, false, static_cast<int>(values.width()) + 1});
    }
    for (int i : tests_)
        if (ranges_[i].lo() <= 0 && ranges_[i].hi() > 0) disjunctions_.push_back({i, true, 2});
    std::ranges::stable_sort(disjunctions_, {}, &Disjunction::node);
}

// Each feasible point of the box falls under one combination of the cases. So the value of any node there
// lies in the hull, over the combinations, of that node's ranges.
bool Jumps::take_hull(std::span<const Disjunction> group, const Box& box) {
    int combinations = 1;
    for (const Disjunction& each : group) combinations *= each.cases;
    hull_.assign(ranges_.size(), Interval::empty());
    for (int combination = 0; combination < combinations; ++combination) {
        case_ranges_ = ranges_;
        bool possible = true;
        for (int rest = combination; const auto& [node, is_test, cases] : group) {
            const int k = std::exchange(rest, rest / cases) % cases;
            if (is_test) sides_[node] = k == 0 ? Side::at_most_zero : Side::above_zero;
            const Interval allowed = !is_test ? Interval(std::ceil(ranges_[node].lo()) + k)
                                     : k == 0 ? Interval::at_most(0)
                                              : Interval::at_least(0);
            possible &= narrow(case_ranges_[node], allowed);
        }
        if (possible && evaluate(case_ranges_, group.front().node, box))
            for (std::size_t i = 0; i < hull_.size(); ++i) hull_[i] |= case_ranges_[i];
    }
    for (const Disjunction& each : group) sides_[each.node] = Side::unknown;
    ranges_.swap(hull_);
    return !ranges_.front().is_empty();
}

bool Jumps::take_hulls(Box& box) {
    for (std::span rest(disjunctions_); !rest.empty() && !context_.effort.exhausted();) {
        const std::size_t count = std::min(jumps_together, rest.size());
        if (!take_hull(rest.first(count), box)) return false;
        rest = rest.subspan(count);
    }
    return narrow(box.objective, ranges_[context_.program.functions[0].root]);
}

bool Jumps::contract(Box& box) {
    if (box.x.empty()) return true;
    ranges_ = box.x;
    ranges_.resize(context_.program.tape.size(), Interval::entire());
    if (!evaluate(ranges_, 0, box)) return false;
    find_disjunctions();
    if (disjunctions_.size() <= most_jumps || box.width() < narrow_width) return take_hulls(box);
    Effort& effort = context_.effort;
    if (!many_jumps_.is_due(effort)) return true;
    const std::int64_t start = effort.spent();
    const Interval before = box.objective;
    const bool left = take_hulls(box);
    const double saved = left ? worth(0, share_gained(before, box.objective)) : worth_of_emptying;
    many_jumps_.record(effort, effort.spent() - start, saved);
    return left;
}

}  // namespace interval
