#include "invariants.hpp"

#include "model/evaluate.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <tuple>

namespace gmfolio::fuzz {
namespace {

constexpr int sampled_assignments = 8;

enum class Use { costs, steps };

bool below(std::int64_t number, std::size_t count) { return number >= 0 && number < count; }

void check_starts(std::span<const std::int64_t> starts, std::size_t slices, std::size_t items) {
    require(starts.size() == slices + 1 && starts[0] == 0 && starts.back() == items &&
                std::ranges::is_sorted(starts),
            "the starts cut their array into slices");
}

void check_sparse(const Function& table, std::span<const Value> sizes) {
    require(!table.costs.empty() && table.tuples.size() == table.tuple_count() * sizes.size(),
            "a sparse table has a default, and a cost for each tuple");
    for (std::size_t t = 0; t < table.tuple_count(); ++t) {
        require(std::ranges::equal(table.tuple(t), sizes, below), "values lie in their domains");
        require(t == 0 || std::ranges::lexicographical_compare(table.tuple(t - 1), table.tuple(t)),
                "tuples are sorted and distinct");
    }
}

void check_linear(const Function& table, std::span<const Value> sizes) {
    std::size_t next = 2;
    Total reach = 0;
    for (const Value size : sizes) {
        require(next + size <= table.costs.size(), "each value has a weight");
        const auto [least, most] = std::ranges::minmax(table.costs.subspan(next, size));
        reach += std::max<Total>(most, -Total{least});
        next += size;
    }
    require(next == table.costs.size(), "each weight has a value");
    require(reach >> 62 == 0, "weights sum to under 2^62");
    require(table.lower() >= -forbidden && table.upper() >= -forbidden, "bounds can be negated");
}

void check_table(const Function& table, std::span<const Value> sizes, double space, Use use) {
    if (table.kind == Kind::linear) return check_linear(table, sizes);
    if (table.kind == Kind::sum)
        return require(use == Use::steps && table.costs.size() == 1 + sizes.size(),
                       "a sum is a step, with a constant and a coefficient for each variable");
    if (table.kind == Kind::sparse)
        check_sparse(table, sizes);
    else
        require(table.kind == Kind::dense && table.costs.size() == space, "a dense table is full");
    require(use == Use::steps || std::ranges::min(table.costs) >= 0, "no cost is negative");
}

void check(const Functions& functions, std::span<const Value> domains, Use use) {
    require(std::ranges::all_of(domains, [](Value size) { return size > 0; }), "no empty domain");
    const std::size_t tables = functions.kinds.size();
    check_starts(functions.scope_starts, functions.size(), functions.scopes.size());
    check_starts(functions.cost_starts, tables, functions.costs.size());
    check_starts(functions.tuple_starts, tables, functions.tuples.size());
    std::vector<std::optional<std::vector<Value>>> shapes(tables);
    std::vector<Value> sizes;
    for (std::size_t f = 0; f < functions.size(); ++f) {
        require(below(functions.tables[f], tables), "a function has a table");
        const Function function = functions[f];
        const auto known = domains.size() - (use == Use::steps ? functions.size() - f : 0);
        sizes.clear();
        for (const Variable x : function.scope) {
            require(below(x, known), "a scope names variables that exist");
            sizes.push_back(domains[x]);
        }
        require(use == Use::steps || !repeated_variable(function.scope), "scopes have no repeats");
        auto& shape = shapes[functions.tables[f]];
        require(!shape || shape == sizes, "those who share a table have the same domain sizes");
        if (!shape) check_table(function, sizes, tuple_space(function.scope, domains), use);
        shape = sizes;
    }
}

void check(const DerivationBuilder& map, std::span<const Value> from, std::span<const Value> to) {
    require(map.domains.size() == from.size() + map.steps.tables.size() &&
                std::equal(from.begin(), from.end(), map.domains.begin()),
            "a derivation starts from the right variables");
    check(map.steps.view(), map.domains, Use::steps);
    const auto fits = [&](Variable x, Value size) {
        return below(x, map.domains.size()) && map.domains[x] == size;
    };
    require(std::ranges::equal(map.outputs, to, fits), "a derivation ends in the right variables");
}

std::vector<Value> derived(const DerivationBuilder& map, std::vector<Value> values) {
    derive(map.steps.view(), map.domains, values);
    std::vector<Value> outputs;
    for (const Variable x : map.outputs) outputs.push_back(values[x]);
    return outputs;
}

// Calls `visit` on the first assignment, and on a few more that are drawn at random.
void sample(std::span<const Value> domains, auto visit) {
    std::minstd_rand random;
    std::vector<Value> values(domains.size());
    for (int round = 0; round < sampled_assignments; ++round) {
        visit(values);
        for (std::size_t x = 0; x < values.size(); ++x) values[x] = random() % domains[x];
    }
}

bool all_defined(std::span<const Value> values) { return std::ranges::count(values, -1) == 0; }

void check_objective(int decimals, double rounding) {
    require(decimals >= 0 && decimals <= 38, "the scale is a power of ten that a Total holds");
    require(rounding >= 0 && std::isfinite(rounding), "the rounding is a distance");
}

auto arrays(const FunctionsBuilder& f) {
    return std::tie(f.scope_starts, f.scopes, f.tables, f.kinds, f.cost_starts, f.costs,
                    f.tuple_starts, f.tuples);
}

auto fields(const Parsed& m) {
    return std::tie(m.domains, m.upper_bound, m.name, m.offset, m.decimals, m.maximise, m.rounding,
                    m.variable_names, m.labels, m.function_names, m.origins, m.notes);
}

} // namespace

void require(bool holds, const char* claim) {
    if (holds) return;
    std::fprintf(stderr, "BROKEN: %s\n", claim);
    std::abort();
}

void check(const Functions& functions, std::span<const Value> domains) {
    check(functions, domains, Use::costs);
}

void check(const Parsed& model) {
    check(model.functions.view(), model.domains);
    check(model.definitions.view(), model.domains, Use::steps);
    check_objective(model.decimals, model.rounding.value_or(0));
    const std::size_t own = model.domains.size() - model.definitions.tables.size();
    require(model.labels.size() == model.variable_names.size() &&
                (model.labels.empty() || model.labels.size() == own),
            "all variables have names, or none");
    for (std::size_t x = 0; x < model.labels.size(); ++x)
        require(model.labels[x].empty() || model.labels[x].size() == model.domains[x],
                "all of a variable's values have names, or none");
    const auto named = [&](auto origin) { return below(origin, model.function_names.size()); };
    require(model.function_names.empty() ||
                (model.origins.size() == model.functions.tables.size() &&
                 std::ranges::all_of(model.origins, named)),
            "all functions have names, or none");
    if (own == model.domains.size()) return;
    sample(std::span(model.domains).first(own), [&](std::vector<Value> values) {
        derive(model.definitions.view(), model.domains, values);
        require(all_defined(values), "the file's variables determine the added ones");
    });
}

void check(const recover::Recovered& model) {
    const auto& file = model.file;
    check(model.functions.view(), model.domains);
    check(model.back, model.domains, file.sizes);
    check(model.forth, file.sizes, model.domains);
    check_objective(model.decimals, model.rounding);
    require(std::ranges::count(file.names, '\n') == file.sizes.size(), "variables have names");
    require(std::ranges::count(model.function_names, '\n') == model.functions.tables.size(),
            "functions have names");
    require(model.penalty_costs.empty() || model.penalty_costs.size() == file.sizes.size(),
            "all columns have a penalty, or none");

    const Network network{model.domains, model.functions.view(), model.upper_bound};
    const auto round_trip = [&](const std::vector<Value>& values) {
        const Score result = score(network, values);
        if (result.broken >= 0 || (model.upper_bound && result.total >= *model.upper_bound)) return;
        const auto shown = derived(model.back, values);
        require(all_defined(shown), "a solution gives each of the file's variables a value");
        const auto again = derived(model.forth, shown);
        for (std::size_t x = 0; x < values.size(); ++x)
            require(again[x] == values[x] || (again[x] < 0 && model.projection),
                    "the file's values lead back to it, but for the compiler's variables");
    };
    sample(model.domains, round_trip);
    // Few assignments of added variables are solutions, unless they are derived.
    sample(file.sizes, [&](const std::vector<Value>& shown) {
        if (const auto values = derived(model.forth, shown); all_defined(values))
            round_trip(values);
    });
}

bool same(const Parsed& a, const Parsed& b) {
    return fields(a) == fields(b) && arrays(a.functions) == arrays(b.functions) &&
           arrays(a.definitions) == arrays(b.definitions);
}

} // namespace gmfolio::fuzz
