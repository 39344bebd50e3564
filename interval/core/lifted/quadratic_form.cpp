#include "lifted/quadratic_form.hpp"

#include <map>
#include <set>
#include <unordered_map>

namespace interval::lifted {
namespace {

constexpr double noise = 1e-11;  // the share of its first size below which a diagonal entry counts as 0
// Multiplying out and factoring may take this much work, and this much for each term of the products. That
// covers a dense form in 900 variables, and keeps memory linear.
constexpr std::int64_t free_work = 100'000, work_per_term = 300;
constexpr std::int64_t entries_per_term = 20;

// x'Qx for a symmetric Q.
struct Form {
    std::vector<int> columns;
    std::vector<Interval> diagonal;
    std::vector<std::vector<Term>> neighbours;  // the rest of each row, by position in `columns`
};

struct Size {
    std::int64_t terms = 0, entries = 0;  // of the factors, and once they are multiplied out
};

Size size_of(std::span<const Product> products) {
    Size size;
    for (const Product& p : products) {
        size.terms += std::ssize(p.left.terms) + std::ssize(p.right.terms);
        size.entries += std::ssize(p.left.terms) * std::ssize(p.right.terms);
    }
    return size;
}

Form multiply_out(std::span<const Product> products, int sign, Sum& rest) {
    Form form;
    std::unordered_map<int, int> position;
    const auto at = [&](int column) {
        const auto [entry, is_new] = position.emplace(column, static_cast<int>(form.columns.size()));
        if (is_new)
            form.columns.push_back(column), form.diagonal.emplace_back(), form.neighbours.emplace_back();
        return entry->second;
    };
    for (const auto& [node, weight, left, right] : products) {
        rest.add(left, weight * right.constant), rest.add(right.terms, weight * left.constant);
        for (const auto& [a, p] : left.terms)
            for (const auto& [b, q] : right.terms) {
                const int i = at(a), j = at(b);
                const Interval entry = sign * (weight * p * q);
                if (i == j) form.diagonal[i] += entry;
                if (i != j)
                    form.neighbours[i].push_back({j, 0.5 * entry}),
                        form.neighbours[j].push_back({i, 0.5 * entry});
            }
    }
    Sum merged;
    for (auto& row : form.neighbours) merged.add(row, 1), row = merged.take().terms;
    return form;
}

}  // namespace

std::vector<std::vector<Product>> connected_groups(std::vector<Product> products) {
    std::vector<int> parent(products.size());
    const auto root = [&](int k) {
        while (parent[k] != k) k = parent[k] = parent[parent[k]];
        return k;
    };
    std::unordered_map<int, int> first_user;
    for (int k = 0; k < std::ssize(products); ++k) {
        parent[k] = k;
        for (const Affine* factor : {&products[k].left, &products[k].right})
            for (const Term& term : factor->terms) {
                const int other = root(first_user.emplace(term.column, k).first->second);
                parent[root(k)] = other;
            }
    }
    std::map<int, std::vector<Product>> by_root;
    for (int k = 0; k < std::ssize(products); ++k) by_root[root(k)].push_back(std::move(products[k]));
    std::vector<std::vector<Product>> groups;
    for (auto& entry : by_root) groups.push_back(std::move(entry.second));
    return groups;
}

// Each step subtracts d (x_k + l'x)^2 from the form, in intervals, for doubles d and l that nearly empty row
// k. An entry e that is left over is then covered by |2 e x_i x_k| <= |e| (x_i^2 + x_k^2).
static std::optional<Squares> factor(std::span<const Product> products, int sign, double reserve) {
    auto [terms, entries] = size_of(products);
    const std::int64_t most_entries = free_work + entries_per_term * terms;
    std::int64_t work = free_work + work_per_term * terms;

    Sum sum;
    auto [columns, diagonal, neighbours] = multiply_out(products, sign, sum);
    Squares result{{}, sum.take()};
    const std::vector<Interval> first = diagonal;
    std::vector<Interval> left_over(columns.size());
    std::set<std::pair<std::size_t, int>> by_degree;
    for (int k = 0; k < std::ssize(columns); ++k) {
        if (!diagonal[k].is_bounded() || diagonal[k].hi() < 0) return std::nullopt;
        by_degree.emplace(neighbours[k].size(), k);
    }

    while (!by_degree.empty()) {
        const int k = by_degree.extract(by_degree.begin()).value().second;
        const std::vector<Term> row = std::move(neighbours[k]);
        const double floor = noise * first[k].magnitude();
        const double pivot = diagonal[k].mid() - reserve * first[k].magnitude(),
                     d = pivot > floor ? pivot : 0;
        if (pivot < (reserve > 0 ? floor : -floor)) return std::nullopt;
        left_over[k] += diagonal[k] - d;
        std::vector<Term> factors;
        Affine base{{{columns[k], 1}}, 0};
        for (const auto& [i, entry] : row) {
            const double l = d > 0 ? entry.mid() / d : 0;
            if (!std::isfinite(l)) return std::nullopt;
            const double error = (entry - d * Interval(l)).magnitude();
            if (!(error <= noise * std::sqrt(first[k].magnitude() * first[i].magnitude())))
                return std::nullopt;
            left_over[k] += {-error, error}, left_over[i] += {-error, error};
            factors.push_back({i, l});
            if (l != 0) base.terms.push_back({columns[i], l});
        }
        if (d > 0) result.squares.push_back({sign * d, std::move(base)});
        for (const auto& [i, l] : factors) {
            by_degree.erase({neighbours[i].size(), i});
            const Interval scaled = d * l;
            diagonal[i] -= scaled * l;
            for (const auto& [j, entry] : neighbours[i])
                if (j != k) sum.add(j, entry);
            for (const auto& [j, other] : factors)
                if (j != i) sum.add(j, -other.hi() * scaled);
            work -= std::ssize(sum.terms()),
                entries += std::ssize(sum.terms()) + 1 - std::ssize(neighbours[i]);
            // Zeros stay, so that the pattern remains symmetric.
            neighbours[i].assign(sum.terms().begin(), sum.terms().end()), sum.clear();
            by_degree.emplace(neighbours[i].size(), i);
        }
        if (work < 0 || entries > 2 * most_entries) return std::nullopt;
    }
    for (int k = 0; k < std::ssize(columns); ++k)
        if (left_over[k].magnitude() > 0)
            result.squares.push_back({sign * (left_over[k] | 0), {{{columns[k], 1}}, 0}});
    return result;
}

// A definite form can spare a little of its diagonal. What is left over is then never negative, and so does
// no harm where a variable is unbounded.
std::optional<Squares> as_squares(std::span<const Product> products, int sign, std::int64_t& spare_entries) {
    const auto [terms, entries] = size_of(products);
    const std::int64_t surplus = std::max<std::int64_t>(0, entries - entries_per_term * terms);
    if (surplus > std::min(free_work, spare_entries)) return std::nullopt;
    spare_entries -= surplus;
    auto squares = factor(products, sign, noise / 10);
    return squares ? squares : factor(products, sign, 0);
}

}  // namespace interval::lifted
