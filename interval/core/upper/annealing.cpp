#include "upper/annealing.hpp"

#include <queue>
#include <random>
#include <utility>

#include "arithmetic/rounding.hpp"

namespace interval {
namespace {

constexpr int longest_chain = 6;     // enough to exchange the places of three items in an assignment
constexpr int most_candidates = 40;  // for each link of a chain
constexpr int sampled_moves = 100;   // for the scale of the temperature
constexpr double feasibility_tolerance = 1e-7;

// The value of each node, kept up to date as single variables move.
class Walk {
public:
    Walk(const Program& program, const Derivatives& start)
        : program_(program),
          value_(start.node_values().begin(), start.node_values().end()),
          change_(value_.size()),
          waiting_(value_.size()),
          users_(value_.size()),
          rooted_(value_.size()) {
        const Tape& tape = program.tape;
        for (int i = tape.variables; i < tape.size(); ++i)
            for (int e : tape.nodes[i].edges())
                users_[tape.operand[e]].push_back({i, tape.coefficient[e].mid()});
        for (int j = 1; j < program.function_count(); ++j) rooted_[program.functions[j].root].push_back(j);
    }

    std::span<const double> values() const { return value_; }
    double objective() const { return value_[program_.functions[0].root]; }
    std::int64_t work() const { return work_; }

    double excess(int function) const {
        const Function& g = program_.functions[function];
        const double value = value_[g.root];
        return std::isnan(value) ? infinity
                                 : std::max(g.range.outer.lo() - value, value - g.range.outer.hi());
    }

    // A constraint that the moves since the last commit have broken, or 0.
    int broken() {
        for (const auto& [node, before] : trail_)
            for (int j : rooted_[node])
                if (excess(j) > feasibility_tolerance) return j;
        return 0;
    }

    void move(int variable, double step) {
        set(variable, value_[variable] + step);
        while (!agenda_.empty()) {
            const int i = agenda_.top();
            agenda_.pop();
            waiting_[i] = false;
            const Node& node = program_.tape.nodes[i];
            const double change = std::exchange(change_[i], 0);
            set(i, node.op == Op::linear ? value_[i] + change
                                         : estimate_node(program_.tape, node, value_.data()));
        }
    }

    std::size_t mark() const { return trail_.size(); }
    void commit() { trail_.clear(); }
    void undo(std::size_t mark) {
        for (; trail_.size() > mark; trail_.pop_back()) value_[trail_.back().first] = trail_.back().second;
    }

private:
    void set(int i, double value) {
        work_ += 1;
        if (value == value_[i]) return;
        work_ += std::ssize(users_[i]);
        for (const auto& [user, coefficient] : users_[i]) {
            change_[user] += coefficient * (value - value_[i]);
            if (!std::exchange(waiting_[user], true)) agenda_.push(user);
        }
        trail_.emplace_back(i, std::exchange(value_[i], value));
    }

    const Program& program_;
    std::vector<double> value_, change_;
    std::vector<char> waiting_;
    std::vector<std::vector<std::pair<int, double>>> users_;  // with their coefficients, if they are linear
    std::vector<std::vector<int>> rooted_;                    // the constraints whose body a node is
    std::priority_queue<int, std::vector<int>, std::greater<>> agenda_;
    std::vector<std::pair<int, double>> trail_;
    std::int64_t work_ = 0;
};

class Annealer {
public:
    Annealer(const Program& program, Derivatives& start, std::span<const Interval> box, std::uint64_t seed)
        : program_(program), box_(box), walk_(program, start), random_(seed) {
        for (int i = 0; i < program.dimension(); ++i)
            if (box[i].width() >= 1) movable_.push_back(i);
        const std::vector<double> slopes = start.jacobian();
        for (auto next = slopes.begin(); const Function& f : program.functions)
            slopes_.emplace_back(next, next + f.arity()), next += f.arity();
    }

    Point run(const Cooling& cooling) {
        const auto x = walk_.values().first(box_.size());
        Point best(x.begin(), x.end());
        if (movable_.empty()) return best;
        const double scale = mean_change();
        double least = walk_.objective();
        for (std::int64_t tries = 0; walk_.work() + tries < cooling.work; ++tries) {
            const double progress =
                static_cast<double>(walk_.work() + tries) / static_cast<double>(cooling.work);
            const double temperature = scale * (cooling.first + progress * (cooling.last - cooling.first));
            const double before = walk_.objective();
            if (try_chain() && walk_.objective() - before <= -temperature * std::log(uniform()))
                walk_.commit();
            walk_.undo(0);
            if (walk_.objective() < least) least = walk_.objective(), best.assign(x.begin(), x.end());
        }
        return best;
    }

private:
    double uniform() { return static_cast<double>((random_() >> 11) + 1) * 0x1p-53; }

    bool fits(int i, double step) const {
        const double to = walk_.values()[i] + step;
        return box_[i].contains(to) && std::ranges::find(chain_, i) == chain_.end();
    }

    double mean_change() {
        double total = 0, count = 0;
        for (int k = 0; k < sampled_moves; ++k) {
            const double before = walk_.objective();
            if (try_chain() && walk_.objective() != before)
                total += std::abs(walk_.objective() - before), ++count;
            walk_.undo(0);
        }
        return count > 0 ? total / count : 0;
    }

    // True if it ends at a feasible point.
    bool try_chain() {
        const int first = movable_[random_() % movable_.size()];
        double step = random_() % 2 ? 1 : -1;
        chain_.clear();
        if (!fits(first, step) && !fits(first, step = -step)) return false;
        walk_.move(first, step);
        for (chain_.push_back(first);;) {
            const int j = walk_.broken();
            if (j == 0) return std::isfinite(walk_.objective());
            if (std::ssize(chain_) == longest_chain || !mend(j)) return false;
        }
    }

    // Moves some variable of the constraint in the direction that lessens its excess.
    bool mend(int j) {
        const Function& g = program_.functions[j];
        const double excess = walk_.excess(j), side = walk_.values()[g.root] > g.range.outer.hi() ? -1 : 1;
        const int offset = static_cast<int>(random_() % g.arity());
        for (int count = 0, tried = 0; count < g.arity() && tried < most_candidates; ++count) {
            const int k = (offset + count) % g.arity(), i = g.variables[k];
            const double step = (g.linear ? slopes_[j][k] > 0 : random_() % 2) ? side : -side;
            if (!fits(i, step)) continue;
            const std::size_t mark = walk_.mark();
            walk_.move(i, step);
            if (walk_.excess(j) < excess) return chain_.push_back(i), true;
            walk_.undo(mark), ++tried;
        }
        return false;
    }

    const Program& program_;
    std::span<const Interval> box_;
    Walk walk_;
    std::mt19937_64 random_;
    std::vector<int> movable_, chain_;
    std::vector<std::vector<double>> slopes_;  // for each function, at the start
};

}  // namespace

[[gnu::noinline]] Point anneal(const Program& program, Derivatives& derivatives,
                               std::span<const Interval> box, const Point& start, const Cooling& cooling) {
    derivatives.set_point(start);
    Annealer annealer(program, derivatives, box, cooling.seed);
    const RoundToNearest guard;
    return annealer.run(cooling);
}

}  // namespace interval
