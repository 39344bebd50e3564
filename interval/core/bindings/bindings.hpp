// The parts of the Python module `interval._core`.
#pragma once

#include <nanobind/nanobind.h>

namespace interval {

void bind_interval(nanobind::module_& m);
void bind_program(nanobind::module_& m);
void bind_search(nanobind::module_& m);
void bind_sparse(nanobind::module_& m);
void bind_lifted(nanobind::module_& m);
void bind_binary(nanobind::module_& m);
void bind_structure(nanobind::module_& m);
void bind_least_squares(nanobind::module_& m);

}  // namespace interval
