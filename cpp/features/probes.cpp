// A short try at solving: a bound by cost shifting, and a solution by decoding and local search.
#include "features/local_search.hpp"
#include "features/shifting.hpp"

namespace gmfolio::features {
namespace {

constexpr Work shifting_work = 8'000'000, search_work = 5'000'000;
constexpr int fewest_rounds = 6, most_rounds = 100;
// In typical costs: a value's lead that counts as clear, and the price of a broken constraint.
constexpr double clear_lead = 0.01, broken_price = 2;

// What the shifted costs say of the values.
struct Preferences {
    double decided = 0;              // variables
    double pruned = 0, excluded = 0; // values
};

Preferences preferences_of(const Sample& sample, const Shifting& shifting, double gap) {
    Preferences found;
    for (Variable x = 0; x < sample.size(); ++x) {
        const auto beliefs = shifting.beliefs(x);
        const double least = std::ranges::min(beliefs);
        const auto above = [&](double lead) {
            return std::ranges::count_if(beliefs, [&](double cost) { return cost > least + lead; });
        };
        found.decided += above(clear_lead) + 1 == std::ssize(beliefs);
        found.pruned += std::ranges::count(beliefs, never);
        found.excluded += above(gap + tolerance);
    }
    return found;
}

} // namespace

Features probe_features(const Sample& sample, std::size_t functions, Budget& budget) {
    // An even number, since decoding goes forth and so needs a round that went back.
    const int rounds = 2 * int(std::clamp<double>(budget.effort * shifting_work / (1 + sample.work),
                                                  fewest_rounds, most_rounds) /
                               2);
    Shifting shifting(sample, budget);
    for (int i = 0; i < rounds / 2; ++i) shifting.round();
    const double halfway = shifting.bound();
    for (int i = rounds / 2; i < rounds; ++i) shifting.round();
    const double bound = shifting.bound();
    const Outcome best =
        search_locally(sample, shifting.decode(), bound, budget.effort * search_work, budget);

    const double cost = best.broken > 0 && bound < never
                            ? std::max(best.cost, bound) + broken_price * best.broken
                            : best.cost;
    const auto gap_to = [&](double lower) {
        return cost - lower > tolerance * (1 + cost) ? cost - std::max(lower, 0.0) : 0;
    };
    const double gap = gap_to(bound), tables = sample.size() + sample.factors.size();
    const double values = sample.unaries.size(), spare_values = values - sample.size();
    const Preferences found = bound == never
                                  ? Preferences{double(sample.size()), values, spare_values}
                                  : preferences_of(sample, shifting, gap);
    return {
        {"probe_coverage", functions > 0 ? share(sample.functions, functions) : 1},
        {"solution_found", best.broken == 0},
        {"broken_share", share(best.broken, tables)},
        {"paying_share", share(best.paying, tables)},
        {"log_solution_cost", std::log2(1 + cost)},
        {"relative_gap", share(gap, cost)},
        {"log_gap", std::log2(1 + gap)},
        {"log_gap_per_variable", std::log2(1 + share(gap, sample.size()))},
        {"gap_closing", gap > 0 ? 1 - gap / std::max(gap, gap_to(halfway)) : 1},
        {"decided_share", share(found.decided, sample.size())},
        {"pruned_share", share(found.pruned, values)},
        {"excluded_share", share(found.excluded, spare_values)},
    };
}

} // namespace gmfolio::features
