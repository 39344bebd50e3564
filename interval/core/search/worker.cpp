#include "search/worker.hpp"

#include "contract/progress.hpp"

namespace interval {
namespace {

constexpr int most_rounds = 12;
constexpr double least_progress = 0.02;  // the share of the gap below which a split has stalled

}  // namespace

Worker::Worker(const Task& task, const Settings& settings, Incumbent& incumbent, std::uint64_t seed)
    : settings_(settings),
      incumbent_(incumbent),
      context_(task.searched, settings.keeps_ties(), seed),
      examiner_(task, incumbent, context_.effort),
      bisector_(settings.bisector, context_),
      adaptive_efforts_(settings.contractors.size() + settings.optional_contractors.size()) {
    for (const auto* names : {&settings.contractors, &settings.optional_contractors})
        for (const auto& name : *names)
            contractors_.push_back(new_contractor(name)), meters_.push_back({name});
    for (const auto& name : settings.finders) finders_.push_back(new_finder(name)), meters_.push_back({name});
    for (int i = 0; i < task.searched.dimension(); ++i)
        if (task.searched.variables[i].integer) integers_.push_back(i);
}

ContractorPtr Worker::new_contractor(std::string_view name) {
    if (name != "least-squares" || !settings_.squares) return make_contractor(name, context_);
    auto contractor = make_least_squares(*settings_.squares, context_);
    least_squares_ = contractor.get();
    return contractor;
}

FinderPtr Worker::new_finder(std::string_view name) {
    if (name == "levenberg-marquardt" && least_squares_) return least_squares_->make_finder(examiner_);
    return make_finder(name, context_, examiner_);
}

// The search's lower bound never rises above the cutoff, which covers every point that is dropped here.
bool Worker::cut_off(Box& box) const {
    if (!narrow(box.objective, Interval::at_most(settings_.cutoff(incumbent_.value())))) return false;
    return !settings_.whole_objective || narrow(box.objective, whole_part(box.objective));
}

bool Worker::round_integers(Box& box) const {
    return std::ranges::all_of(integers_, [&](int i) { return narrow(box.x[i], whole_part(box.x[i])); });
}

bool Worker::apply(std::size_t k, Box& box) {
    Effort& effort = context_.effort;
    const bool optional = k >= settings_.contractors.size();
    if (optional && !adaptive_efforts_[k].is_due(effort)) return true;
    const std::int64_t start = effort.spent();
    before_part_ = box;
    const bool left =
        meters_[k].run([&] { return contractors_[k]->contract(box) && round_integers(box) && cut_off(box); });
    const double halved = left ? halvings(before_part_.x, box.x) : 0;
    meters_[k].successes += !left, meters_[k].halvings += halved;
    const double saved =
        left ? worth(halved, share_gained(before_part_.objective, box.objective)) : worth_of_emptying;
    if (optional) adaptive_efforts_[k].record(effort, effort.spent() - start, saved);
    return left;
}

bool Worker::contract(Box& box) {
    for (int round = 0; round < most_rounds; ++round) {
        before_round_ = box.x;
        for (std::size_t k = 0; k < contractors_.size(); ++k)
            if (!apply(k, box)) return false;
        if (context_.effort.exhausted() || !shrank(before_round_, box.x, settings_.fixpoint_ratio)) break;
    }
    return true;
}

void Worker::find_points(const Box& box) {
    context_.effort.renew();
    for (std::size_t k = 0; k < finders_.size(); ++k) {
        Meter& meter = meters_[contractors_.size() + k];
        meter.successes += meter.run([&] {
            const int gains = examiner_.gains();
            finders_[k]->find(box);
            return examiner_.gains() > gains;
        });
    }
}

Fate Worker::choose_split(OpenBox& open) {
    const Box& box = open.box;
    const int last = open.split;
    if (box.width() < settings_.box_precision) return Fate::refined;
    if (settings_.image_precision > 0 &&
        context_.expand(box).value(context_.program.functions[0]).width() < settings_.image_precision)
        return Fate::refined;
    if (settings_.keeps_ties()) {
        if ((open.split = bisector_.choose(box, last, open.stalls, settings_.eps_x)) >= 0) return Fate::open;
        if (!settings_.has_objective || box.objective.lo() >= settings_.closing_bound(incumbent_.value()))
            return Fate::refined;
    }
    if ((open.split = bisector_.choose(box, last, open.stalls, 0)) >= 0) return Fate::open;

    // No finder may ever have tried this very point.
    set_to_middle(context_.relaxed_point, box);
    examiner_.submit_nearly_feasible(context_.relaxed_point);
    return Fate::too_small;
}

Fate Worker::process(OpenBox& open) {
    context_.start_box();
    if (incumbent_.value() != known_value_) {
        Proof best = incumbent_.proof();
        known_value_ = best.value, context_.incumbent = std::move(best.x);
        clamp_to_domain(context_.program, context_.incumbent);
    }
    if (!cut_off(open.box)) return Fate::discarded;
    const Interval inherited = open.box.objective;
    if (!contract(open.box)) return Fate::discarded;
    open.stalls = share_gained(inherited, open.box.objective) < least_progress ? open.stalls + 1 : 0;
    if (settings_.has_objective || known_value_ == infinity) find_points(open.box);
    open.estimate = examiner_.take_least_value();
    if (!cut_off(open.box)) return Fate::discarded;
    if (least_squares_ && open.box.width() >= settings_.box_precision && settings_.image_precision == 0)
        if (const auto split = least_squares_->propose_split(open.box, open.stalls, settings_.eps_x))
            return open.split = split->variable, open.at = split->at, Fate::open;
    const Fate fate = choose_split(open);
    if (fate == Fate::open) open.at = bisector_.place(open.box, open.split);
    return fate;
}

}  // namespace interval
