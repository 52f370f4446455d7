#include "features/descent.hpp"

#include "model/evaluate.hpp"

#include <algorithm>
#include <numeric>

namespace gmfolio {
namespace {

// Worse than any sum of finite costs over one variable's functions.
constexpr Total violation = Total{1} << 95;

// For each variable, the functions that `variables_of` lists it for.
class Incidence {
public:
    template <class VariablesOf>
    Incidence(const Network& network, VariablesOf variables_of)
        : starts_(network.domains.size() + 2) {
        const Functions& functions = network.functions;
        const auto variables = [&](std::size_t f) {
            const auto start = functions.scope_starts[f];
            return variables_of(
                functions.scopes.subspan(start, functions.scope_starts[f + 1] - start));
        };
        for (std::size_t f = 0; f < functions.size(); ++f)
            for (const Variable x : variables(f)) ++starts_[x + 2];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        functions_.resize(starts_.back());
        for (std::size_t f = 0; f < functions.size(); ++f)
            for (const Variable x : variables(f)) functions_[starts_[x + 1]++] = f;
    }

    std::span<const std::int32_t> operator[](std::size_t x) const {
        return std::span(functions_).subspan(starts_[x], starts_[x + 1] - starts_[x]);
    }

private:
    std::vector<std::size_t> starts_;
    std::vector<std::int32_t> functions_;
};

// Gives each variable its best value for its functions in `incidence`. True if any moved.
bool sweep(const Network& network, const Incidence& incidence, std::int64_t budget,
           Descent& descent) {
    bool moved = false;
    for (std::size_t x = 0; x < network.domains.size() && descent.work < budget; ++x) {
        if (incidence[x].empty()) continue;
        const auto cost_of = [&](Value value) {
            descent.values[x] = value;
            Total total = 0;
            for (const auto f : incidence[x]) {
                const Function function = network.functions[f];
                const Cost cost = evaluate(function, network.domains, descent.values);
                total += cost == forbidden ? violation : cost;
                descent.work += function.arity();
            }
            return total;
        };
        const Value start = descent.values[x];
        Value best = start;
        Total least = cost_of(start);
        for (Value a = 0; a < network.domains[x] && least > 0 && descent.work < budget; ++a) {
            if (a == start) continue;
            if (const Total cost = cost_of(a); cost < least) {
                least = cost;
                best = a;
            }
        }
        descent.values[x] = best;
        moved |= best != start;
    }
    return moved;
}

} // namespace

Descent descend(const Network& network, std::int64_t budget) {
    using Scope = std::span<const Variable>;
    Descent descent{std::vector<Value>(network.domains.size())};
    // The greedy pass reads a function once all its variables have values.
    const auto last_variable = [](Scope scope) {
        return scope.empty() ? scope : Scope(&*std::ranges::max_element(scope), 1);
    };
    sweep(network, Incidence(network, last_variable), budget, descent);
    if (descent.work >= budget) return descent;
    const Incidence all(network, [](Scope scope) { return scope; });
    while (sweep(network, all, budget, descent)) {
    }
    return descent;
}

} // namespace gmfolio
