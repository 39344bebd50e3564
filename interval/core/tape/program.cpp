#include "tape/program.hpp"

#include <mutex>
#include <stdexcept>
#include <utility>

namespace interval {
namespace {

// The functions' lists may have so many entries in all, and so many more for each edge of the tape.
constexpr std::size_t free_entries = 4'000'000, entries_per_edge = 16;

}  // namespace

Program::Program(Tape graph, std::vector<Variable> unknowns, int objective,
                 const std::vector<Constraint>& conditions)
    : tape(std::move(graph)), variables(std::move(unknowns)) {
    if (std::ssize(variables) != tape.variables) throw std::invalid_argument("the tape has other variables");
    for (auto& [domain, integer] : variables)
        if (integer) domain = {whole_part(domain.outer), whole_part(domain.inner)};

    std::vector<char> linear(tape.size(), true), used(tape.size());
    for (int i = tape.variables; i < tape.size(); ++i) {
        const auto is_linear = [&](int e) { return linear[tape.operand[e]]; };
        linear[i] = tape.nodes[i].op == Op::linear && std::ranges::all_of(tape.nodes[i].edges(), is_linear);
    }
    const auto add = [&](const Constraint& c) {
        if (c.root < 0 || c.root >= tape.size()) throw std::invalid_argument("a root is not on the tape");
        functions.push_back({c.root, c.range, c.equality, linear[c.root] != 0, {}, {}});
        used[c.root] = true;
    };
    add({objective, {}, false});
    std::ranges::for_each(conditions, add);
    // Moving a point is justified function by function, which would overlook the domain of a stray node.
    for (int operand : tape.operand) used[operand] = true;
    if (std::find(used.begin() + tape.variables, used.end(), false) != used.end())
        throw std::invalid_argument("the tape has a node that no function uses");

    is_traced_ = trace_within(free_entries + entries_per_edge * tape.edge_count());
    is_entangled = !is_traced_;
}

// Leaves every list empty if they would exceed the budget.
bool Program::trace_within(std::size_t budget) const {
    std::vector<int> seen(tape.size(), -1), stack;  // for each node, the last function that reached it
    std::size_t entries = 0;
    for (int j = 0; j < function_count() && entries <= budget; ++j) {
        const Function& f = functions[j];
        for (stack.push_back(f.root); !stack.empty();) {
            const int i = stack.back();
            stack.pop_back();
            if (std::exchange(seen[i], j) == j) continue;
            (i < tape.variables ? f.variables : f.nodes).push_back(i), ++entries;
            for (int e : tape.nodes[i].edges()) stack.push_back(tape.operand[e]);
        }
    }
    for (const Function& f : functions)
        for (std::vector<int>* list : {&f.nodes, &f.variables})
            entries <= budget ? std::sort(list->begin(), list->end()) : std::vector<int>().swap(*list);
    return entries <= budget;
}

void Program::trace_functions() const {
    if (!is_entangled) return;
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    is_traced_ = is_traced_ || trace_within(SIZE_MAX);
}

Box Program::domain() const {
    Box box;
    for (const Variable& v : variables) box.x.push_back(v.domain.outer);
    return box;
}

}  // namespace interval
