#include "lifted/product_cuts.hpp"

#include <queue>

#include "relax/envelope.hpp"

namespace interval::lifted {
namespace {

constexpr double least_product_efficacy = 1e-5, least_cycle_violation = 0.02;

}  // namespace

ProductCuts::ProductCuts(const Model& model, Pacer& pacer)
    : model_(model),
      pacer_(pacer),
      partners_(model.columns()),
      rows_of_(model.columns()),
      product_with_(model.columns(), -1) {
    for (const auto& [factors, product] : model.products) {
        const auto [a, b] = factors;
        partners_[a].push_back({b, product});
        if (a != b) partners_[b].push_back({a, product});
    }
    for (int i = 0; i < std::ssize(model.rows); ++i)
        for (const Term& term : model.rows[i].terms)
            if (!partners_[term.column].empty()) rows_of_[term.column].push_back(i);
}

// With u = s (x_k - end) >= 0 and v = r (a'x - limit) >= 0, for signs s and r, the cut is u v >= 0, in which
// each product is replaced by something that makes the left side no smaller.
void ProductCuts::multiply(const Row& row, int k, Values x, const Ranges& box, std::vector<Cut>& cuts) {
    for (double r : {1, -1})
        for (double s : {1, -1}) {
            const double limit = r > 0 ? row.range.lo() : row.range.hi(),
                         end = s > 0 ? box[k].lo() : box[k].hi();
            if (!(std::abs(limit) < 1e9 && std::abs(end) < 1e9)) continue;
            // A first pass in floating point finds out whether there is a cut.
            double estimate = -r * limit * s * (x[k] - end);
            for (const auto& [j, a] : row.terms) {
                const double weight = r * s * a.hi();
                double product = product_with_[j] >= 0 ? x[product_with_[j]] : x[k] * x[j];
                if (product_with_[j] < 0 && !box[j].is_point()) {
                    const double below = x[j] - box[j].lo(), above = box[j].hi() - x[j];
                    const double left = x[k] - box[k].lo(), right = box[k].hi() - x[k];
                    product += weight > 0 ? std::min(left * above, right * below)
                                          : -std::min(left * below, right * above);
                }
                estimate += weight * (product - end * x[j]);
            }
            pacer_.spend(5 + 4 * row.terms.size());
            if (!(estimate < -1e-6)) continue;

            sum_.clear();
            sum_.add(k, -r * s * limit), sum_.constant = (r * s * limit) * Interval(end);
            bool is_valid = true;
            for (const auto& [j, a] : row.terms) {
                const Interval weight = r * s * a;
                sum_.add(j, -end * weight);
                if (product_with_[j] >= 0) {
                    sum_.add(product_with_[j], weight);
                    continue;
                }
                const int side = weight.lo() > 0 ? -1 : 1;
                const Plane planes[] = {product_plane(box[k], box[j], side, false),
                                        product_plane(box[k], box[j], side, true)};
                const Plane& plane = *std::ranges::max_element(planes, {}, [&](const Plane& p) {
                    return (side * (p.offset + x[k] * p.slope[0] + x[j] * p.slope[1])).lo();
                });
                is_valid &= !weight.contains(0.0) && plane.offset.is_bounded();
                sum_.add(k, weight * plane.slope[0]), sum_.add(j, weight * plane.slope[1]);
                sum_.constant += weight * plane.offset;
            }
            pacer_.spend(40 * row.terms.size());
            Cut cut{sum_.take_within(Interval::at_least(0))};
            drop_slight_terms(cut, box, 1e-9);
            if (is_valid && efficacy(cut, x) > least_product_efficacy) cuts.push_back(std::move(cut));
        }
}

void ProductCuts::multiply_rows(Values x, const Ranges& box, std::vector<Cut>& cuts, std::int64_t budget) {
    const std::int64_t end = pacer_.spent() + budget;
    std::vector<int> seen(model_.rows.size(), -1);
    for (int left = model_.columns(); left > 0 && pacer_.spent() < end; --left) {
        const int k = next_factor_ = (next_factor_ + 1) % model_.columns();
        if (partners_[k].empty() || box[k].is_point()) continue;
        for (const auto [j, product] : partners_[k]) product_with_[j] = product;
        if (model_.is_binary(k, box)) product_with_[k] = k;
        for (const auto [j, product] : partners_[k]) {
            if (std::abs(x[product] - x[j] * x[k]) < 1e-6) continue;
            for (int i : rows_of_[j])
                if (std::exchange(seen[i], k) != k && pacer_.spent() < end)
                    multiply(model_.rows[i], k, x, box, cuts);
        }
        for (const Partner& partner : partners_[k]) product_with_[partner.column] = -1;
        product_with_[k] = -1;
    }
}

// For binary a and b, d = a + b - 2ab is 1 just where they differ. Around a closed walk that happens an even
// number of times. So if an odd number of its edges count as 1 - d and the others as d, the sum is at
// least 1. The shortest such walk is a shortest path between the two copies of a column in a doubled graph.
void ProductCuts::odd_cycles(Values x, const Ranges& box, std::vector<Cut>& cuts, std::int64_t budget) {
    struct Label {
        double length = infinity;
        int from = -1, product = -1;
    };
    const auto is_binary = [&](int j) { return model_.whole[j] && Interval(0, 1).contains(box[j]); };
    const std::int64_t end = pacer_.spent() + budget;
    std::vector<Label> labels(2 * model_.columns());
    std::vector<int> reached;
    for (int left = model_.columns(); left > 0 && pacer_.spent() < end; --left) {
        const int source = next_source_ = (next_source_ + 1) % model_.columns();
        if (partners_[source].size() < 2 || !is_binary(source)) continue;
        using Key = std::pair<double, int>;
        std::priority_queue<Key, std::vector<Key>, std::greater<>> nearest;
        const int start = 2 * source, goal = start + 1;
        labels[start].length = 0, nearest.emplace(0, start), reached.assign(1, start);
        while (!nearest.empty() && nearest.top().second != goal) {
            const auto [length, at] = nearest.top();
            nearest.pop();
            if (length > labels[at].length) continue;
            for (const auto [j, product] : partners_[at / 2]) {
                if (j == at / 2 || !is_binary(j)) continue;
                const double differ = std::clamp(x[at / 2] + x[j] - 2 * x[product], 0.0, 1.0);
                for (int odd : {0, 1}) {
                    const int next = 2 * j + ((at & 1) ^ odd);
                    const double through =
                        length + (odd ? 1 - differ : differ) + 1e-3;  // short walks win ties
                    if (through >= std::min(labels[next].length, 1 - least_cycle_violation)) continue;
                    labels[next] = {through, at, product}, nearest.emplace(through, next),
                    reached.push_back(next);
                }
            }
            pacer_.spend(30 + 8 * partners_[at / 2].size());
        }
        if (labels[goal].from >= 0) {
            sum_.clear();
            for (int at = goal; at != start; at = labels[at].from) {
                const int from = labels[at].from, odd = (at ^ from) & 1;
                const double sign = odd ? -1 : 1;
                sum_.add(at / 2, sign), sum_.add(from / 2, sign), sum_.add(labels[at].product, -2 * sign);
                sum_.constant += odd;
            }
            cuts.push_back({sum_.take_within(Interval::at_least(1))});
        }
        for (int at : reached) labels[at] = {};
    }
}

}  // namespace interval::lifted
