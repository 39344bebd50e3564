// Cuts among the columns of products.
#pragma once

#include "lifted/model.hpp"
#include "lifted/root.hpp"
#include "lifted/task.hpp"

namespace interval::lifted {

class ProductCuts {
public:
    ProductCuts(const Model&, Pacer&);

    // The reformulation-linearization technique: a row's slack times a column's distance from a bound is
    // never negative. Products without a column are replaced by McCormick's planes.
    void multiply_rows(Values, const Ranges& box, std::vector<Cut>&, std::int64_t budget);

    // Barahona and Mahjoub's odd-cycle inequalities, for the graph whose edges are products of binary
    // columns.
    void odd_cycles(Values, const Ranges& box, std::vector<Cut>&, std::int64_t budget);

private:
    struct Partner {
        int column, product;
    };

    void multiply(const Row&, int factor, Values, const Ranges& box, std::vector<Cut>&);

    const Model& model_;
    Pacer& pacer_;
    std::vector<std::vector<Partner>> partners_;
    std::vector<std::vector<int>> rows_of_;
    std::vector<int> product_with_;          // for the current factor
    int next_factor_ = 0, next_source_ = 0;  // where the last call ran out of budget
    Sum sum_;
};

}  // namespace interval::lifted
