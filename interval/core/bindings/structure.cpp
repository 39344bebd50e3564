// What the methods that use a problem's structure need of the core.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "chain/chain.hpp"
#include "upper/sqp.hpp"

using namespace nanobind::literals;

namespace interval {
namespace {

void construct_chain(Chain* self, const std::vector<std::tuple<const Program*, int, int>>& rows, int threads,
                     std::size_t memory_limit) {
    std::vector<Chain::Term> terms;
    for (const auto& [program, parent, child] : rows) {
        require(program, "a term has no program");
        terms.push_back({*program, parent, child});
    }
    in_core([&] { return new (self) Chain(std::move(terms), threads, memory_limit); });
}

// The middle and the best corner of a new path, or no point.
std::vector<Output> advance(Chain& chain, double seconds, std::int64_t batches, double cutoff) {
    require(!std::isnan(cutoff), "the cutoff is NaN");
    if (!in_core([&] { return chain.advance(seconds, batches, cutoff); })) return {};
    const Path& path = chain.path();
    return {to_array(path.middle, {path.middle.size()}), to_array(path.corner, {path.corner.size()})};
}

// A tile's row holds its two cells, level, two tilts, error and doubt. Before it has a plane, the level is
// NaN.
constexpr std::size_t tile_columns = 7;

// (the cells of each axis, the tiles of each link)
std::tuple<std::vector<Output>, std::vector<Output>> save(Chain& chain) {
    const Tree& tree = *in_core([&] { return &chain.tree(); });
    std::vector<Output> cells, tiles;
    for (const Axis& axis : tree.axes) cells.push_back(to_array(axis.cells));
    for (const Link& link : tree.links) {
        std::vector<double> rows;
        rows.reserve(link.tiles.size() * tile_columns);
        for (const Tile& t : link.tiles) {
            const double level = rows.size() < link.fitted * tile_columns ? t.level : std::nan("");
            rows.insert(rows.end(), {1.0 * t.cell[0], 1.0 * t.cell[1], level, t.tilt[0], t.tilt[1], t.error,
                                     1.0 * t.doubtful});
        }
        tiles.push_back(to_array(std::move(rows), {link.tiles.size(), tile_columns}));
    }
    return {cells, tiles};
}

void restart_chain(Chain& chain, const std::vector<Input<2>>& cells, const std::vector<Input<2>>& tiles,
                   double cutoff) {
    require(!std::isnan(cutoff), "the cutoff is NaN");
    Tree tree;
    for (const auto& axis : cells)
        tree.axes.emplace_back().cells = to_box(axis, static_cast<int>(axis.shape(0)));
    for (const auto& rows : tiles) {
        require(rows.shape(1) == tile_columns, "the tiles have the wrong shape");
        Link& link = tree.links.emplace_back();
        for (std::size_t k = 0; k < rows.shape(0); ++k) {
            const double* r = rows.data() + k * tile_columns;
            require(std::abs(r[0]) < 0x1p31 && std::abs(r[1]) < 0x1p31 && std::isfinite(r[3]) &&
                        std::isfinite(r[4]) && r[5] >= 0,
                    "a tile is damaged");
            const std::array cell{static_cast<int>(r[0]), static_cast<int>(r[1])};
            link.fitted += link.fitted == k && !std::isnan(r[2]);
            link.tiles.push_back(link.fitted > k
                                     ? Tile{cell, r[2], {r[3], r[4]}, static_cast<float>(r[5]), r[6] != 0}
                                     : Tile{cell});
        }
    }
    chain.restart(std::move(tree), cutoff);
}

// (a local minimizer, the multipliers of the constraints there), or None. Both are hints.
nb::object descend(const Program& program, const Input<1>& start) {
    Point x = to_point(start, program.dimension());
    std::vector<double> multipliers;
    const bool found = in_core([&] {
        if (!Sqp::fits(program)) return false;
        Effort effort;
        Sqp sqp(program, effort);
        if (!sqp.minimize(x, infinity)) return false;
        multipliers.assign(sqp.multipliers().begin() + 1, sqp.multipliers().end());
        return true;
    });
    if (!found) return nb::none();
    return nb::make_tuple(to_array(x, {x.size()}), to_array(multipliers, {multipliers.size()}));
}

}  // namespace

void bind_structure(nb::module_& m) {
    nb::class_<Chain>(m, "Chain")
        .def("__init__", construct_chain, "terms"_a, "threads"_a, "memory_limit"_a)
        .def("advance", advance, "seconds"_a, "batches"_a, "cutoff"_a)
        .def("save", save)
        .def("restart", restart_chain, "cells"_a, "tiles"_a, "cutoff"_a)
        .def_prop_ro("cutoff", &Chain::cutoff)
        .def_prop_ro("lower_bound", &Chain::lower_bound)
        .def_prop_ro("has_ended", &Chain::has_ended)
        .def_prop_ro("batches", &Chain::batches)
        .def_prop_ro("fitted_tiles", &Chain::fitted_tiles)
        .def_prop_ro("peak_tiles", &Chain::peak_tiles)
        .def_prop_ro("rounds", &Chain::rounds);
    m.def("descend", descend, "program"_a, "start"_a);
}

}  // namespace interval
