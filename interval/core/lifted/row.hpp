// Linear rows with interval coefficients, and their sums.
#pragma once

#include <span>
#include <vector>

#include "arithmetic/interval.hpp"

namespace interval::lifted {

using Ranges = std::vector<Interval>;  // for each column
using Values = std::span<const double>;

struct Term {
    int column;
    Interval coefficient;
};

// At each point for which it holds, some members of the coefficients give a sum in the range. No column
// occurs twice.
struct Row {
    std::vector<Term> terms;
    Interval range;
};

// At each point, some members of the constant and of the coefficients give its value.
struct Affine {
    std::vector<Term> terms;
    Interval constant;
};

inline Interval activity(std::span<const Term> terms, const Ranges& box) {
    Interval sum;
    for (const auto& [j, a] : terms) sum += a * box[j];
    return sum;
}

inline bool is_whole(Interval x) { return x.is_point() && x.lo() == std::floor(x.lo()); }

// A hint: by how much the point misses the row, and its distance from it.
inline double violation(const Row& row, Values x) {
    double sum = 0;
    for (const auto& [j, a] : row.terms) sum += a.hi() * x[j];
    return std::max(row.range.lo() - sum, sum - row.range.hi());
}
inline double efficacy(const Row& row, Values x) {
    double squares = 1e-300;
    for (const Term& term : row.terms) squares += term.coefficient.hi() * term.coefficient.hi();
    return violation(row, x) / std::sqrt(squares);
}

// An affine form under construction, in which like terms merge.
class Sum {
public:
    void add(int column, Interval coefficient) {
        if (column >= std::ssize(place_)) place_.resize(2 * column + 1, -1);
        if (place_[column] >= 0) {
            terms_[place_[column]].coefficient += coefficient;
        } else {
            place_[column] = static_cast<int>(terms_.size());
            terms_.push_back({column, coefficient});
        }
    }
    void add(std::span<const Term> terms, Interval factor) {
        for (const auto& [j, a] : terms) add(j, factor * a);
    }
    void add(const Affine& form, Interval factor) {
        add(form.terms, factor), constant += factor * form.constant;
    }

    std::span<const Term> terms() const { return terms_; }

    void clear() {
        for (const Term& term : terms_) place_[term.column] = -1;
        terms_.clear(), constant = 0;
    }
    // These two leave the sum empty.
    Affine take() {
        Affine form{{}, constant};
        form.terms.reserve(terms_.size());
        for (const Term& term : terms_)
            if (term.coefficient.magnitude() != 0) form.terms.push_back(term);
        return clear(), form;
    }
    Row take_within(Interval range) {
        Affine form = take();
        return {std::move(form.terms), range - form.constant};
    }

    Interval constant;

private:
    std::vector<Term> terms_;
    std::vector<int> place_;
};

// Moves into the range each term that hardly varies on the box beside the others, since it would only upset
// the simplex. The row then holds only in that box.
inline void drop_slight_terms(Row& row, const Ranges& box, double share) {
    double tallest = 0;
    for (const auto& [j, a] : row.terms)
        if (!box[j].is_point()) tallest = std::max(tallest, a.magnitude() * std::min(box[j].width(), 1.0));
    std::erase_if(row.terms, [&](const Term& term) {
        const Interval values = term.coefficient * box[term.column];
        if (!values.is_bounded() || !(box[term.column].is_point() || values.width() <= share * tallest))
            return false;
        return row.range -= values, true;
    });
}

}  // namespace interval::lifted
