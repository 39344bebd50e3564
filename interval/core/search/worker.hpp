// All that happens to one box: contraction, the hunt for points, and the choice of a variable to split.
#pragma once

#include "branch/bisector.hpp"
#include "branch/queue.hpp"
#include "contract/contractor.hpp"
#include "least_squares/least_squares.hpp"
#include "search/adaptive_effort.hpp"
#include "search/meter.hpp"
#include "search/settings.hpp"
#include "upper/finder.hpp"

namespace interval {

enum class Fate {
    discarded,  // it holds no feasible point below the cutoff
    open,
    refined,    // as narrow as the settings ask
    too_small,  // to split
};

class Worker {
public:
    Worker(const Task&, const Settings&, Incumbent&, std::uint64_t seed);

    // `open.split` is the variable whose split made the box, and becomes the one to split next.
    Fate process(OpenBox& open);

    const std::vector<Meter>& meters() const { return meters_; }
    std::int64_t work() const { return context_.effort.spent(); }

private:
    ContractorPtr new_contractor(std::string_view name);
    FinderPtr new_finder(std::string_view name);
    bool cut_off(Box&) const;
    bool apply(std::size_t contractor, Box&);
    bool contract(Box&);
    bool round_integers(Box&) const;
    void find_points(const Box&);
    Fate choose_split(OpenBox&);

    const Settings& settings_;
    Incumbent& incumbent_;
    Context context_;
    Examiner examiner_;
    std::vector<ContractorPtr> contractors_;
    LeastSquares* least_squares_ = nullptr;  // one of the contractors, if any
    std::vector<FinderPtr> finders_;
    Bisector bisector_;
    std::vector<AdaptiveEffort> adaptive_efforts_;
    std::vector<Meter> meters_;  // the contractors', then the finders'
    std::vector<int> integers_;
    std::vector<Interval> before_round_;
    Box before_part_;
    double known_value_ = infinity;  // that of context_.incumbent
};

}  // namespace interval
