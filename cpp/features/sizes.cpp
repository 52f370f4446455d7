// The counts among the features of Hurley et al. (2016), section 5.1.
#include "features/groups.hpp"
#include "features/moments.hpp"

#include <array>

namespace gmfolio::features {

Features size_features(const Network& network, Budget& budget) {
    const Functions& functions = network.functions;
    Moments domains, arities;
    for (const Value size : network.domains) domains.add(size);
    std::array<std::int64_t, 5> by_arity{};
    double entries = 0;
    for (std::size_t f = 0; f < functions.size(); ++f) {
        const auto arity = scope_of(functions, f).size();
        const auto table = functions.tables[f];
        arities.add(arity);
        ++by_arity[std::min<std::int64_t>(arity, 4)];
        entries += functions.cost_starts[table + 1] - functions.cost_starts[table];
        budget.spend(4);
    }
    return {
        {"table_entries", entries},
        {"read_work", functions.scopes.size() + functions.costs.size() + functions.tuples.size()},
        {"variables", network.domains.size()},
        {"functions", functions.size()},
        {"unary_share", share(by_arity[1], functions.size())},
        {"binary_share", share(by_arity[2], functions.size())},
        {"ternary_share", share(by_arity[3], functions.size())},
        {"wider_share", share(by_arity[4], functions.size())},
        {"domain_mean", domains.mean()},
        {"domain_deviation", domains.deviation()},
        {"domain_variation", domains.variation()},
        {"domain_min", domains.least},
        {"domain_max", domains.most},
        {"arity_mean", arities.mean()},
        {"arity_deviation", arities.deviation()},
        {"arity_variation", arities.variation()},
        {"arity_min", arities.least},
        {"arity_max", arities.most},
    };
}

} // namespace gmfolio::features
