#include "contract/contractor.hpp"

#include <stdexcept>
#include <string>

#include "contract/jumps.hpp"
#include "contract/mean_value.hpp"
#include "contract/mohc.hpp"
#include "contract/monotonicity.hpp"
#include "contract/second_order.hpp"
#include "contract/shaving.hpp"
#include "relax/corner_taylor.hpp"
#include "relax/mccormick.hpp"
#include "relax/polytope_hull.hpp"
#include "relax/quad.hpp"

namespace interval {
namespace {

// The natural extension: the box goes when a function's enclosure misses its range.
class Natural final : public Contractor {
public:
    explicit Natural(Context& context) : context_(context), evaluator_(context.program) {}

    bool contract(Box& box) override {
        const auto may_hold = [&](const Function& g) {
            return !(evaluator_.value(g) & g.range.outer).is_empty();
        };
        context_.spend_passes(1);
        return evaluator_.evaluate(box.x) && std::ranges::all_of(context_.program.constraints(), may_hold) &&
               narrow(box.objective, evaluator_.value(context_.program.functions[0]));
    }

private:
    Context& context_;
    Evaluator evaluator_;
};

class SharedHc4 final : public Contractor {
public:
    explicit SharedHc4(Context& context) : hc4_(context.hc4) {}
    bool contract(Box& box) override { return hc4_.contract(box); }

private:
    Hc4& hc4_;
};

template <class Rows>
ContractorPtr linear_programs(Context& context, PolytopeHull::Bounds bounds) {
    return std::make_unique<PolytopeHull>(context, std::make_unique<Rows>(context), bounds);
}

}  // namespace

ContractorPtr make_contractor(std::string_view name, Context& context) {
    using enum PolytopeHull::Bounds;
    using enum Shaving::Kind;
    const auto shaving = [&](std::string_view refuter, Shaving::Kind kind) {
        return std::make_unique<Shaving>(context, make_contractor(refuter, context), kind);
    };
    if (name == "natural") return std::make_unique<Natural>(context);
    if (name == "mean-value") return std::make_unique<MeanValue>(context);
    if (name == "monotonicity") return std::make_unique<Monotonicity>(context);
    // Those above need only values and gradients. The others read the nodes.
    if (context.program.tape.rows) throw std::invalid_argument("this contractor cannot read a sum over rows");
    if (name == "second-order") return std::make_unique<SecondOrder>(context);
    if (name == "hc4") return std::make_unique<SharedHc4>(context);
    if (name == "jumps") return std::make_unique<Jumps>(context);
    if (name == "mohc") return std::make_unique<Mohc>(context);
    if (name == "2b") return std::make_unique<HullConsistency>(context);
    if (name == "box") return std::make_unique<BoxConsistency>(context);
    if (name == "3b") return shaving("2b", plain);
    if (name == "4b") return shaving("3b", plain);
    if (name == "bound") return shaving("box", plain);
    if (name == "3bcid-hc4") return shaving("hc4", constructive);
    if (name == "3bcid-mohc") return shaving("mohc", constructive);
    if (name == "adaptive-cid") return shaving("hc4", adaptive);
    if (name == "outer-linearization") return linear_programs<CornerTaylor>(context, objective);
    if (name == "x-newton") return linear_programs<CornerTaylor>(context, all);
    if (name == "quad") return linear_programs<Quad>(context, all);
    if (name == "mccormick") return linear_programs<McCormick>(context, while_paying);
    throw std::invalid_argument("unknown contractor: " + std::string(name));
}

}  // namespace interval
