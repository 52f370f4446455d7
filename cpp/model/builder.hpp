#pragma once

#include "model/network.hpp"

#include <vector>

namespace gmfolio {

// Owns and grows the arrays behind a Functions view. Add a table, then each function that uses it.
struct FunctionsBuilder {
    std::vector<std::int64_t> scope_starts{0};
    std::vector<Variable> scopes;
    std::vector<std::int32_t> tables;
    std::vector<std::uint8_t> kinds;
    std::vector<std::int64_t> cost_starts{0};
    std::vector<Cost> costs;
    std::vector<std::int64_t> tuple_starts{0};
    std::vector<Value> tuples;

    // Makes a table of whatever was appended to `costs` and `tuples` since the last one.
    std::int32_t close_table(Kind kind) {
        kinds.push_back(static_cast<std::uint8_t>(kind));
        cost_starts.push_back(costs.size());
        tuple_starts.push_back(tuples.size());
        return kinds.size() - 1;
    }

    // The spans must already be in the stored layout; sparse tuples sorted and distinct.
    std::int32_t add_table(Kind kind, std::span<const Cost> table_costs,
                           std::span<const Value> table_tuples = {}) {
        costs.insert(costs.end(), table_costs.begin(), table_costs.end());
        tuples.insert(tuples.end(), table_tuples.begin(), table_tuples.end());
        return close_table(kind);
    }

    // Takes tuples in any order. One that is listed twice keeps its last cost.
    std::int32_t add_sparse_table(std::size_t arity, Cost default_cost,
                                  std::span<const Value> listed,
                                  std::span<const Cost> listed_costs);

    void add_function(std::span<const Variable> scope, std::int32_t table) {
        scopes.insert(scopes.end(), scope.begin(), scope.end());
        scope_starts.push_back(scopes.size());
        tables.push_back(table);
    }

    // Valid until the next addition.
    Functions view() const {
        return {scope_starts, scopes, tables, kinds, cost_starts, costs, tuple_starts, tuples};
    }
};

// Owns the arrays of a translate.derivation.Derivation.
struct DerivationBuilder {
    std::vector<Value> domains; // of the inputs, then of each step
    FunctionsBuilder steps;
    std::vector<Variable> outputs;

    // Returns the position of the new value, for later scopes and for `outputs`.
    Variable add_step(std::span<const Variable> scope, std::int32_t table, Value domain) {
        steps.add_function(scope, table);
        domains.push_back(domain);
        return domains.size() - 1;
    }
};

// An equivalent network: its solutions are the source's, one for one, each cheaper by `shift`.
struct Reformulation {
    std::vector<Value> domains;
    FunctionsBuilder functions;
    Total shift = 0;
    DerivationBuilder back;  // from its values to the source's
    DerivationBuilder forth; // from the source's values to its own
};

} // namespace gmfolio
