#include "bindings/bindings.hpp"

NB_MODULE(_core, m) {
    nanobind::set_leak_warnings(false);  // Python need not free every object at exit
    interval::bind_interval(m);
    interval::bind_program(m);
    interval::bind_search(m);
    interval::bind_sparse(m);
    interval::bind_lifted(m);
    interval::bind_binary(m);
    interval::bind_structure(m);
    interval::bind_least_squares(m);
}
