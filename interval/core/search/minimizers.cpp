#include "search/minimizers.hpp"

#include "search/clusters.hpp"

namespace interval {
namespace {

constexpr double reach_in_widths = 10;  // boxes this many eps_x apart "nearly touch"
// So many boxes, or sides of boxes, are merged and handed over within a fraction of a second.
constexpr std::size_t most_boxes = 300'000, most_sides = 2'000'000;

// Past those limits, each further box widens the last one, which keeps memory in bounds and loses no point.
std::vector<Ranges> remaining_boxes(const Search& search) {
    std::vector<Ranges> boxes;
    const auto keep = [&, cutoff = search.cutoff()](std::span<const Interval> x, double bound) {
        if (bound > cutoff) return;
        if (boxes.size() < most_boxes && boxes.size() * x.size() < most_sides)
            boxes.emplace_back(x.begin(), x.end());
        for (std::size_t i = 0; i < x.size(); ++i) boxes.back()[i] |= x[i];
    };
    for (const Box& box : search.refined()) keep(box.x, box.objective.lo());
    search.queue().for_each(keep);
    return boxes;
}

}  // namespace

std::vector<Ranges> find_minimizers(const Search& search) {
    const Program& written = search.task().written;
    std::vector<double> reach;
    for (const Variable& v : written.variables)
        reach.push_back(v.integer ? 0 : reach_in_widths * search.settings().eps_x);
    return merge_clusters(remaining_boxes(search), reach);
}

}  // namespace interval
