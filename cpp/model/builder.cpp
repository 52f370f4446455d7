#include "model/builder.hpp"

#include <algorithm>
#include <numeric>

namespace gmfolio {

std::int32_t FunctionsBuilder::add_sparse_table(std::size_t arity, Cost default_cost,
                                                std::span<const Value> listed,
                                                std::span<const Cost> listed_costs) {
    const auto tuple = [&](std::size_t i) { return listed.subspan(i * arity, arity); };
    const auto before = [&](std::size_t a, std::size_t b) {
        return std::ranges::lexicographical_compare(tuple(a), tuple(b));
    };
    std::vector<std::size_t> order(listed_costs.size());
    std::iota(order.begin(), order.end(), 0);
    if (!std::ranges::is_sorted(order, before)) std::ranges::stable_sort(order, before);

    costs.push_back(default_cost);
    for (std::size_t i = 0; i < order.size(); ++i) {
        const bool listed_again = i + 1 < order.size() && !before(order[i], order[i + 1]);
        if (listed_again) continue;
        const auto values = tuple(order[i]);
        tuples.insert(tuples.end(), values.begin(), values.end());
        costs.push_back(listed_costs[order[i]]);
    }
    return close_table(Kind::sparse);
}

} // namespace gmfolio
