// The boxes that hold every global minimizer, or every solution of a system.
#pragma once

#include "search/search.hpp"

namespace interval {

// For a search that keeps ties. Where it has not ended, its open boxes count too.
std::vector<std::vector<Interval>> find_minimizers(const Search&);

}  // namespace interval
