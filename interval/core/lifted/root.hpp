// What the root of the search has learnt. It holds for every feasible point up to the cutoff of that time.
#pragma once

#include <array>
#include <memory>

#include "lifted/row.hpp"
#include "linear/dual_simplex.hpp"

namespace interval::lifted {

// A row that holds in the box where it was made. It passes only to boxes within that one.
struct Cut : Row {
    // How to make an envelope's plane again, closer, once its operands' ranges have shrunk.
    struct Recipe {
        int column = -1, side = 0;
        bool at_upper = false;  // which of a product's two planes
        std::array<double, 2> at{};
        std::array<Interval, 2> ranges{};
    };
    Recipe recipe{};
};
using SharedCut = std::shared_ptr<const Cut>;

// The rows and the basis of a linear program.
struct WarmStart {
    std::vector<int> rows;
    std::vector<SharedCut> cuts;
    std::vector<Basis> basis;  // of the columns, the rows and the cuts
};

// Where a column lies when a binary one is 0, and when it is 1.
struct Implication {
    int binary;
    std::array<Interval, 2> ranges;
};

struct Root {
    Ranges box;
    std::vector<Row> rows;                               // those of the model, tightened for this box
    std::vector<std::vector<Implication>> implications;  // for each column
    WarmStart start;
    int version = 0;
};

}  // namespace interval::lifted
