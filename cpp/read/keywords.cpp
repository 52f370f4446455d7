#include "read/keywords.hpp"

#include "read/globals.hpp"

#include <algorithm>

namespace gmfolio {
namespace {

constexpr std::int64_t largest_weight = (std::int64_t{1} << 62) - 1;
constexpr std::int64_t most_automaton_states = 1 << 16;

class ParameterReader {
public:
    ParameterReader(Scanner& in, const KeywordSyntax& syntax, std::span<const Value> domains,
                    const Keyword& keyword)
        : in_(in), syntax_(syntax), domains_(domains), name_(keyword.name), scope_(keyword.scope) {}

    std::function<void(Gadget&)> run() {
        if (scope_.empty()) fail("needs at least one variable");
        std::function<void(Gadget&)> build;
        group("params", [&] { build = dispatch(); });
        return build;
    }

private:
    std::function<void(Gadget&)> dispatch() {
        const auto is = [&](auto... names) { return ((name_ == names) || ...); };
        if (is(">=", ">", "<=", "<", "=")) return gap();
        if (is("disj", "sdisj")) return disjunction();
        if (is("salldiff", "salldiffdp")) return all_different();
        if (is("sgcc", "sgccdp")) return cardinality();
        if (is("samong", "samongdp")) return among();
        if (is("ssame")) return same();
        if (is("sregular")) return regular();
        if (is("max", "smaxdp")) return maximum();
        if (is("knapsack")) return knapsack();
        if (is("clique")) return clique();
        fail("is not supported");
    }

    Gap gap() {
        check_arithmetic();
        const Total constant = signed_number("a constant"), slack = signed_number("a largest gap");
        if (name_[0] == '<') return {Gap::Form::negated, constant - (name_ == "<"), slack};
        return {name_ == "=" ? Gap::Form::absolute : Gap::Form::plain, constant + (name_ == ">"),
                slack};
    }

    Disjunction disjunction() {
        check_arithmetic();
        Disjunction function{{signed_number("a duration"), signed_number("a duration")}};
        if (name_ == "disj") {
            function.penalty = cost();
        } else {
            function.last = {signed_number("a last value"), signed_number("a last value")};
            function.omission = {cost(), cost()};
        }
        return function;
    }

    AllDifferent all_different() {
        return {metric({"var", "dec", "decbi"}) != "var", cost("cost")};
    }

    Cardinality cardinality() {
        const std::string measure = metric({"var", "dec", "wdec"});
        const Total unit = cost("cost");
        Cardinality function;
        if (measure == "var" && name_ == "sgcc") function.joint_cost = unit;
        list("bounds", [&] {
            group(nullptr, [&] {
                const Value a = value();
                Quota& quota = function.quotas.emplace_back(bounded_quota(unit));
                quota.values = {a};
                if (measure != "wdec") return;
                quota.shortage_cost = cost();
                quota.excess_cost = cost();
            });
        });
        return function;
    }

    Quota among() {
        metric({"var"});
        Quota quota = bounded_quota(cost("cost"));
        quota.values = sorted_values("values");
        return quota;
    }

    Quota bounded_quota(Total unit) {
        tag("min");
        const auto low = in_.integer("a least count", 0, largest_domain);
        tag("max");
        return {{}, low, in_.integer("a greatest count", low, largest_count), unit, unit};
    }

    Same same() {
        Same function{std::vector<int>(scope_.size()), cost("cost")};
        const std::array lengths{length(), length()};
        std::int64_t difference = 0;
        for (const int sign : {1, -1})
            list(sign > 0 ? "vars1" : "vars2", lengths[sign < 0], [&] {
                function.balance[position()] += sign;
                difference += sign;
            });
        if (difference != 0) fail("needs two lists of the same length");
        return function;
    }

    Regular regular() {
        metric({"var"});
        Regular function;
        function.cost = cost("cost");
        tag("nb_states");
        function.states = in_.integer("a number of states", 1, most_automaton_states);
        const auto state = [&] { return in_.integer("a state", 0, function.states - 1); };
        list("starts", [&] { function.starts.push_back(state()); });
        list("ends", [&] { function.ends.push_back(state()); });
        list("transitions", [&] {
            group(nullptr, [&] { function.transitions.push_back({state(), value(), state()}); });
        });
        return function;
    }

    Maximum maximum() {
        Maximum function{cost("defaultcost"), {}};
        list("tuples", [&] {
            group(nullptr, [&] {
                const std::pair<Variable, Value> choice{position(), value()};
                function.costs[choice] = cost();
            });
        });
        return function;
    }

    Knapsack knapsack() {
        if (std::ranges::any_of(scope_, [&](Variable x) { return domains_[x] != 2; }))
            fail("needs variables with two values");
        tag("capacity");
        Knapsack function{signed_number("a capacity"), {}};
        list("weights", scope_.size(),
             [&] { function.weights.push_back(signed_number("a weight")); });
        if (function.weights.size() != scope_.size()) fail("needs a weight for each variable");
        return function;
    }

    Clique clique() {
        tag("rhs");
        Clique function{in_.integer("a right-hand side", 1, largest_count), {}};
        list("values", scope_.size(), [&] { function.values.push_back(sorted_values(nullptr)); });
        if (function.values.size() != scope_.size()) fail("needs values for each variable");
        return function;
    }

    [[noreturn]] void fail(const std::string& cause) const {
        in_.fail("the keyword function " + cited(name_) + " " + cause);
    }

    void check_arithmetic() const {
        if (scope_.size() != 2) fail("needs two variables");
        if (syntax_.no_arithmetic) fail(syntax_.no_arithmetic);
    }

    void tag(const char* name) {
        if (syntax_.bracketed && name) in_.accept(name);
    }

    void group(const char* name, const std::function<void()>& content) {
        tag(name);
        if (syntax_.bracketed && !in_.accept("{")) in_.expected("an opening bracket");
        content();
        if (syntax_.bracketed && !in_.accept("}")) in_.expected("a closing bracket");
    }

    std::int64_t length() {
        return syntax_.bracketed ? 0 : in_.integer("a count", 0, largest_count);
    }

    // Without brackets, the list has `count` items.
    void list(const char* name, std::int64_t count, const std::function<void()>& item) {
        group(name, [&] {
            while (syntax_.bracketed ? in_.peek() != '}' : count-- > 0) item();
        });
    }
    void list(const char* name, const std::function<void()>& item) { list(name, length(), item); }

    std::string metric(std::initializer_list<std::string_view> known) {
        tag("metric");
        const std::string measure(in_.word("a metric"));
        if (std::ranges::count(known, measure) == 0)
            fail("is not supported with the metric " + cited(measure));
        return measure;
    }

    Total cost(const char* name = nullptr) {
        tag(name);
        const Cost cost = syntax_.cost();
        if (cost == forbidden) return unbounded;
        if (syntax_.no_soft_costs) fail(syntax_.no_soft_costs);
        if (cost < 0) fail("cannot have a negative cost");
        return cost;
    }

    Cost signed_number(const char* what) {
        return in_.integer(what, -largest_weight, largest_weight);
    }

    Value value() { return in_.integer("a value", 0, largest_domain); }

    std::vector<Value> sorted_values(const char* name) {
        std::vector<Value> values;
        list(name, [&] { values.push_back(value()); });
        std::ranges::sort(values);
        return values;
    }

    Variable position() {
        const auto found = std::ranges::find(scope_, syntax_.variable());
        if (found == scope_.end()) fail("names a variable outside its scope");
        return found - scope_.begin();
    }

    Scanner& in_;
    const KeywordSyntax& syntax_;
    std::span<const Value> domains_;
    const std::string& name_;
    const std::vector<Variable>& scope_;
};

} // namespace

void read_parameters(Scanner& in, const KeywordSyntax& syntax, std::span<const Value> domains,
                     Keyword& keyword) {
    keyword.build = ParameterReader(in, syntax, domains, keyword).run();
}

} // namespace gmfolio
