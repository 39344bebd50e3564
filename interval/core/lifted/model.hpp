// A program as linear rows over its variables and over one more column for each nonlinear operation.
#pragma once

#include <map>

#include "lifted/row.hpp"
#include "tape/program.hpp"

namespace interval::lifted {

// Whether a relaxed solution could gain by giving a column too low a value, or too high a one. A hint.
struct Pull {
    bool down = false, up = false;

    // Whether planes below the column (side 1), or above it (side -1), can be of use.
    bool needs(int side) const { return side > 0 ? down : up; }
};

// Each feasible point of the program extends to values of all columns that meet the rows. Column i is node i
// of the tape, so the variables come first. A sum has a column only where an operation or many rows need it.
struct Model {
    explicit Model(const Program&);

    int columns() const { return tape.size(); }
    int variables() const { return tape.variables; }
    std::span<const int> operands(int column) const {
        const Node& node = tape.nodes[column];
        return {tape.operand.data() + node.first, tape.operand.data() + node.last};
    }
    bool is_binary(int column, const Ranges& box) const {
        return whole[column] && box[column] == Interval(0, 1);
    }
    bool has_whole_values(std::span<const Term>) const;
    // The column of the product of two columns, or -1.
    int product(int a, int b) const;

    Tape tape;
    Ranges domain;
    std::vector<char> whole;      // the column is a whole number at each feasible point
    std::vector<int> integers;    // the variables that must be whole
    std::vector<int> operations;  // the nonlinear columns
    std::vector<Row> rows;        // the constraints, and the definitions of the sums
    std::vector<Pull> pulls;
    Affine objective;
    bool is_infeasible = false;
    std::map<std::pair<int, int>, int> products;  // by factors, the lesser first; squares too
};

}  // namespace interval::lifted
