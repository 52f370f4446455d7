// Turns a FlatZinc model into a network of the variables that no others define.
#include "recover/constraints.hpp"
#include "recover/definitions.hpp"
#include "recover/recover.hpp"
#include "recover/value_maps.hpp"
#include "text/words.hpp"

namespace gmfolio::recover {
namespace {

class FlatZincRecovery {
public:
    FlatZincRecovery(const FlatZinc& model, const Poll& poll)
        : model_(model), bounds_(implied_bounds(model)),
          definitions_(choose_definitions(model, bounds_)), expressions_(poll),
          constraints_(model, expressions_) {}

    Recovered run() {
        keep_undefined_variables();
        try {
            define_variables();
            add_objective();
            add_constraints();
        } catch (const Refusal& refusal) {
            throw Refusal(name_of(expressions_.origin) + ": " + refusal.what());
        }
        Recovered network;
        network.maximize = model_.maximize;
        expressions_.enforce_tables();
        expressions_.assembler().finish(network, [&](Origin origin) { return name_of(origin); });
        map_values(model_, expressions_, kept_, constraints_.values, network);
        return network;
    }

private:
    // The declared domain of a sum, which waits until the objective is known.
    struct Pending {
        std::int32_t variable;
        Expression sum;
    };

    std::string name_of(Origin origin) const {
        if (origin == the_objective) return "the objective";
        const Constraint& constraint = model_.constraints[origin];
        constexpr int named_variables = 4;
        std::string names;
        int count = 0;
        const auto mention = [&](std::int32_t x) {
            if (++count > named_variables + 1) return;
            names += count > 1 ? ", " : "";
            names += count > named_variables ? "..." : model_.variables[x].name;
        };
        constraint.for_each_input(mention);
        if (!constraint.result.is_constant()) mention(constraint.result.variable);
        return "the constraint " + std::string(constraint.name) + "(" + names + ") on line " +
               std::to_string(constraint.line) + " of the FlatZinc";
    }

    void keep_undefined_variables() {
        for (std::int32_t x = 0; x < std::ssize(bounds_); ++x) {
            if (definitions_.constraint_of[x] != Definitions::none) continue;
            const IntegerSet values = model_.variables[x].domain & bounds_[x];
            if (values.empty()) throw Infeasible{};
            if (values.size() > largest_domain)
                throw Refusal(
                    "the variable " + quote(model_.variables[x].name) +
                    (values.hull().finite() ? " has too large a domain" : " is unbounded") +
                    ", and no constraint defines it; declare at most 2^20 values for it");
            if (values.size() == 1) {
                constraints_.values[x] = {values.hull().lower};
                continue;
            }
            constraints_.values[x] = expressions_.add_variable(values.values());
            kept_.push_back({x, constraints_.values[x].parts[0].variable});
        }
    }

    void define_variables() {
        double parts = 0;
        for (const std::int32_t x : definitions_.order) {
            expressions_.origin = definitions_.constraint_of[x];
            Expression value = constraints_.solve_for(model_.constraints[expressions_.origin], x);
            if ((parts += value.parts.size()) > entry_budget / 16)
                throw Refusal("the model's sums would pass 2^24 terms");
            const IntegerSet& declared = model_.variables[x].domain;
            const IntegerSet possible = declared & value.bounds;
            if (possible.empty()) throw Infeasible{};
            if (value.parts.size() <= 1 || possible.runs().size() > 1) {
                value = expressions_.restricted(value, declared);
            } else if (possible.hull() != value.bounds) {
                pending_.push_back({x, value});
                value.bounds = possible.hull();
            }
            constraints_.values[x] = std::move(value);
        }
    }

    void add_objective() {
        expressions_.origin = the_objective;
        Expression constant{model_.objective.constant};
        Expression* const objective = model_.objective.is_constant()
                                          ? &constant
                                          : &constraints_.values[model_.objective.variable];
        constraints_.minimize(expressions_.sum({{{model_.maximize ? -1 : 1, objective}}}));
    }

    void add_constraints() {
        for (auto& [x, sum] : pending_) {
            expressions_.origin = definitions_.constraint_of[x];
            constraints_.require({{{1, &sum}}}, model_.variables[x].domain);
        }
        std::vector<bool> defining(model_.constraints.size());
        for (const std::int32_t x : definitions_.order)
            defining[definitions_.constraint_of[x]] = true;
        for (Origin c = 0; c < std::ssize(defining); ++c) {
            expressions_.origin = c;
            if (!defining[c]) constraints_.enforce(model_.constraints[c]);
        }
    }

    const FlatZinc& model_;
    std::vector<Bounds> bounds_;
    Definitions definitions_;
    Expressions expressions_;
    Constraints constraints_;
    std::vector<Kept> kept_;
    std::vector<Pending> pending_;
};

} // namespace

Recovered recover(const FlatZinc& model, const Poll& poll) {
    try {
        return FlatZincRecovery(model, poll).run();
    } catch (const Infeasible&) {
        FileVariables variables;
        for (const auto& [name, operand, boolean] : model.shown) {
            const Bounds range =
                any_range(operand.is_constant() ? Bounds{operand.constant, operand.constant}
                                                : model.variables[operand.variable].domain.hull());
            variables.add(name, {&range, 1}, boolean);
        }
        return without_solutions(std::move(variables), model.maximize);
    }
}

} // namespace gmfolio::recover
