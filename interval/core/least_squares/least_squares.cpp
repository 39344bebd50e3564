#include "least_squares/least_squares.hpp"

#include <deque>

#include "arithmetic/elementary.hpp"
#include "branch/bisector.hpp"
#include "least_squares/levenberg_marquardt.hpp"
#include "least_squares/split_scores.hpp"

namespace interval {
namespace {

constexpr int longest_wait = 20;  // of the local solver, as a multiple of its last run's effort
// The rivals of a fit get a few milliseconds. One costs about so many passes over the data.
constexpr std::int64_t most_rivals = 24, rivals_effort = 3'000'000, rival_passes = 200;
// A range of one sign whose ends differ by this factor is split at their geometric mean.
constexpr double wide_ratio = 4;
// Splitting nonlinear parameters is of no more use once they account for this share of what the bound lacks.
constexpr double negligible = 0.01;
// After this many splits without progress, the usual bisector gets every other turn.
constexpr int patience = 40;

class LocalFits final : public Finder {
public:
    LocalFits(const SumOfSquares& model, const Point& start, const double& to_beat, Context& context,
              Examiner& examiner)
        : Finder(context, examiner),
          model_(model),
          start_(start),
          to_beat_(to_beat),
          solver_(model.residuals, context.program.variables, context.effort) {}

    // It polishes each new incumbent, and otherwise gets a share of the effort that shrinks while it fails.
    void find(const Box& box) override {
        const double known = examiner_.upper_bound();
        const double noticeable = known < infinity ? 1e-9 * std::abs(known) : 0;
        if (known + noticeable < polished_ && !context_.incumbent.empty()) {
            point_ = context_.incumbent;
            return descend(infinity);
        }
        if (context_.effort.spent() < due_) return;
        point_ = start_;
        if (failures_ % 2) context_.set_at_random(point_, box.x);
        const std::int64_t start = context_.effort.spent();
        descend(to_beat_);
        failures_ = polished_ < known - noticeable ? 0 : failures_ + 1;
        const std::int64_t wait = std::min<std::int64_t>(failures_ / 2, longest_wait);
        due_ = context_.effort.spent() + wait * (context_.effort.spent() - start);
    }

private:
    void descend(double to_beat) {
        clamp_to_domain(context_.program, point_);
        const double known = examiner_.upper_bound(), squares = solver_.minimize(point_, to_beat);
        if (squares < infinity) examiner_.submit(point_);
        if (examiner_.upper_bound() < known && squares < rivalled_ / 2) try_rivals(squares);
        polished_ = examiner_.upper_bound();
    }

    // Tiny residuals close an absolute gap at once, even in the wrong valley. So a much better fit meets a
    // few other starts before the search can end.
    void try_rivals(double squares) {
        const Box domain = context_.program.domain();
        const std::int64_t last = context_.effort.spent() + rivals_effort;
        const std::int64_t pass = count_rows(model_.residuals) * model_.residuals[0].program.tape.cost();
        for (int k = 0; k < most_rivals && context_.effort.spent() + rival_passes * pass < last; ++k) {
            context_.set_at_random(point_, domain.x);
            for (std::size_t p = 0; p < point_.size(); ++p)
                if (const Interval x = domain.x[p]; x.lo() > 0 && x.is_bounded())  // by orders of magnitude
                    point_[p] = x.clamp(std::exp(context_.uniform(log(x))));
            clamp_to_domain(context_.program, point_);
            if (const double found = solver_.minimize(point_, squares); found < squares / 2)
                examiner_.submit(point_), squares = found;
        }
        rivalled_ = squares;
    }

    const SumOfSquares& model_;
    const Point& start_;
    const double& to_beat_;
    LevenbergMarquardt solver_;
    double polished_ = infinity, rivalled_ = infinity;
    std::int64_t due_ = 0, failures_ = 0;
};

class Squares final : public LeastSquares {
public:
    Squares(const SumOfSquares& model, Context& context)
        : model_(model), context_(context), outer_(model.outer, context.effort), scores_(model.forms.back()) {
        for (const SeparableForm& form : model.forms) bounds_.emplace_back(form, context.effort);
        is_plain_ = std::ranges::all_of(model.outer.functions, [](auto& f) { return f.arity() <= 1; }) &&
                    std::ranges::none_of(model.outer.variables, &Variable::integer);
    }

    bool contract(Box&) override;
    std::optional<Split> propose_split(const Box&, int stalls, double least_width) override;
    FinderPtr make_finder(Examiner& examiner) override {
        return std::make_unique<LocalFits>(model_, start_, most_squares_, context_, examiner);
    }

private:
    bool propagate(Box&);
    bool substitute(const Box&);
    void choose_start(const Box&);

    const SumOfSquares& model_;
    Context& context_;
    Hc4 outer_;
    std::deque<SeparableBound> bounds_;
    SplitScores scores_;
    bool is_plain_;  // nothing but the sum ties the variables together

    Box extended_;
    Interval squares_;
    double most_squares_ = infinity;
    std::vector<Interval> parameters_;
    Point guess_, start_;  // in the parameters, and in the variables
};

// Each point of the box, together with its sum of squares, is a point of the outer model with the same value.
// So propagation there carries a cutoff down to the sum, and a bound on the sum up, whatever lies between.
bool Squares::propagate(Box& box) {
    extended_ = box;
    extended_.x.push_back(squares_);
    if (!outer_.contract(extended_)) return false;
    squares_ = extended_.x.back();
    extended_.x.pop_back();
    box = extended_;
    return true;
}

bool Squares::substitute(const Box& box) {
    parameters_.resize(box.x.size()), guess_.resize(box.x.size());
    for (std::size_t p = 0; p < box.x.size(); ++p) {
        const Substitution& substitution = model_.substitutions[p];
        if ((parameters_[p] = substitution.image(box.x[p])).is_empty()) return false;
        const Interval best =
            context_.incumbent.empty() ? parameters_[p] : substitution.image(context_.incumbent[p]);
        guess_[p] = parameters_[p].clamp(best.is_empty() ? 0 : best.mid());
    }
    return true;
}

void Squares::choose_start(const Box& box) {
    start_.resize(box.x.size());
    for (std::size_t p = 0; p < box.x.size(); ++p) {
        const Interval x = model_.substitutions[p].preimage(guess_[p], box.x[p]);
        start_[p] = (x.is_empty() ? box.x[p] : x).mid();
    }
}

bool Squares::contract(Box& box) {
    squares_ = Interval::at_least(0);
    if (!propagate(box) || !substitute(box)) return false;
    most_squares_ = squares_.hi();
    for (SeparableBound& bound : bounds_)
        if (!bound.contract(parameters_, squares_, guess_)) return false;
    for (std::size_t p = 0; p < box.x.size(); ++p)
        if (!narrow(box.x[p], model_.substitutions[p].preimage(parameters_[p], box.x[p]))) return false;
    choose_start(box);
    return propagate(box);
}

std::optional<LeastSquares::Split> Squares::propose_split(const Box& box, int stalls, double least_width) {
    const bool has_stalled = stalls % 2 == 1;
    if (has_stalled && stalls > patience) return std::nullopt;
    const double curved = scores_.assign(bounds_.back(), parameters_);
    const double lacking = std::sqrt(squares_.hi()) - std::sqrt(squares_.lo());
    if (lacking < infinity && curved < negligible * lacking) return std::nullopt;
    // The bound knows nothing of constraints, integers and other terms, so where it stalls they get a turn.
    if (!is_plain_ && has_stalled && !(curved > lacking)) return std::nullopt;

    int best = -1;
    double top = 0;
    for (int p : model_.forms.back().nonlinear) {
        const Interval x = box.x[p];
        const auto& [domain, integer] = context_.program.variables[p];
        if (domain.inner.is_empty() || !(x.width() > least_width) || bisect(x, integer).second.is_empty())
            continue;
        // Unbounded ranges come first, and take turns as their finite ends move out.
        const double score = x.is_bounded() ? scores_[p] : 1e3 + 1e3 / std::log(3 + x.mignitude());
        if (score > top) top = score, best = p;
    }
    if (best < 0) return std::nullopt;

    const Interval x = box.x[best];
    const double near = x.mignitude(), far = x.magnitude();
    const bool integer = context_.program.variables[best].integer;
    if (near > 0 && far > wide_ratio * near && far < infinity)
        return Split{best, std::copysign(std::sqrt(near) * std::sqrt(far), x.hi())};
    return Split{best, bisect(x, integer).first.hi()};
}

}  // namespace

std::unique_ptr<LeastSquares> make_least_squares(const SumOfSquares& model, Context& context) {
    return std::make_unique<Squares>(model, context);
}

}  // namespace interval
