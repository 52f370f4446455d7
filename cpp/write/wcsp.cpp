// toulbar2's two formats.
#include "write/write.hpp"

namespace gmfolio::write {
namespace {

// toulbar2 shares tables of two or three variables; a small one is not worth it.
bool may_share(const Function& function) {
    return (function.arity() == 2 || function.arity() == 3) && function.costs.size() > 8;
}

// By table: its last user if it has several, else -1.
std::vector<std::int32_t> last_sharers(const Functions& functions) {
    std::vector<std::int32_t> last(functions.kinds.size(), -1);
    std::vector<bool> seen(last.size());
    for (std::size_t f = 0; f < functions.size(); ++f) {
        const auto table = functions.tables[f];
        if (seen[table] && may_share(functions[f])) last[table] = f;
        seen[table] = true;
    }
    return last;
}

struct Commonest {
    Cost cost;
    std::size_t count;
};

// The commonest of 0, `top`, and the cost that has a majority if any has.
Commonest commonest(std::span<const Cost> costs, Cost top) {
    Cost leader = 0;
    std::size_t lead = 0, zeros = 0, tops = 0;
    for (const Cost stored : costs) {
        const Cost cost = std::min(stored, top);
        leader = lead == 0 ? cost : leader;
        lead += cost == leader ? 1 : -1;
        zeros += cost == 0;
        tops += cost == top;
    }
    Commonest best = tops > zeros ? Commonest{top, tops} : Commonest{0, zeros};
    const std::size_t count = std::ranges::count(costs, leader);
    return count > std::max<std::size_t>(best.count, 1) ? Commonest{leader, count} : best;
}

class WcspWriter {
public:
    WcspWriter(Printer& out, const Network& network, Total ceiling, Total bound)
        : out_(out), network_(network), top_(std::min<Total>(ceiling, forbidden)), bound_(bound) {}

    void functions() {
        const Functions& functions = network_.functions;
        const auto sharers = last_sharers(functions);
        std::vector<std::int32_t> numbers(sharers.size());
        std::int32_t defined = 0;
        for (std::size_t f = 0; f < functions.size(); ++f) {
            const Function function = functions[f];
            const auto table = functions.tables[f];
            const bool defines = sharers[table] >= 0 && numbers[table] == 0;
            if (defines) out_ << '-';
            out_ << function.arity() << ' ';
            for (const Variable x : function.scope) out_ << x << ' ';
            if (function.arity() == 0) {
                cost(function.costs.back()) << " 0\n";
            } else if (numbers[table] > 0) {
                cost(defaults_[numbers[table] - 1]) << ' ' << -numbers[table] << '\n';
            } else {
                const Cost usual =
                    function.kind == Kind::dense ? dense(function) : sparse(function);
                if (!defines) continue;
                numbers[table] = ++defined;
                defaults_.push_back(usual);
            }
        }
    }

private:
    Printer& cost(Cost stored) { return stored >= top_ ? out_ << bound_ : out_ << stored; }

    Cost sparse(const Function& function) {
        cost(function.default_cost()) << ' ' << function.tuple_count() << '\n';
        for (std::size_t t = 0; t < function.tuple_count(); ++t) {
            for (const Value a : function.tuple(t)) out_ << a << ' ';
            cost(function.tuple_cost(t)) << '\n';
        }
        return function.default_cost();
    }

    Cost dense(const Function& function) {
        const auto [usual, count] = commonest(function.costs, top_);
        cost(usual) << ' ' << function.costs.size() - count << '\n';
        tuple_.assign(function.arity(), 0);
        for (const Cost stored : function.costs) {
            if (std::min(stored, top_) != usual) {
                for (const Value a : tuple_) out_ << a << ' ';
                cost(stored) << '\n';
            }
            for (std::size_t i = tuple_.size();
                 i-- > 0 && ++tuple_[i] == network_.domains[function.scope[i]];)
                tuple_[i] = 0;
        }
        return usual;
    }

    Printer& out_;
    const Network& network_;
    Cost top_;
    Total bound_;
    std::vector<Cost> defaults_; // of the shared tables
    std::vector<Value> tuple_;
};

void print_name(Printer& out, const Texts& names, char letter, std::size_t number) {
    out << '"';
    names.empty() ? out << letter << number : out << names[number];
    out << '"';
}

} // namespace

void wcsp(Printer& out, const Network& network, const Objective& objective, Total ceiling,
          std::string_view name) {
    const auto domains = network.domains;
    const Total bound = objective.offset + ceiling;
    out << name << ' ' << domains.size() << ' ' << (domains.empty() ? 1 : std::ranges::max(domains))
        << ' ' << network.functions.size() + (objective.offset != 0) << ' ' << bound;
    for (std::size_t x = 0; x < domains.size(); ++x) out << (x ? ' ' : '\n') << domains[x];
    out << '\n';
    WcspWriter(out, network, ceiling, bound).functions();
    if (objective.offset != 0) out << "0 " << objective.offset << " 0\n";
}

void cfn(Printer& out, const Network& network, const Objective& objective, Total ceiling,
         const CfnNames& names) {
    // The bound's digits declare the precision.
    Decimal bound = objective(objective.offset + ceiling);
    bound.padded = true;
    out << "{\n\"problem\": {\"name\": \"" << names.problem << "\", \"mustbe\": \""
        << (objective.maximise ? '>' : '<') << bound << "\"},\n\"variables\": {";
    for (std::size_t x = 0; x < network.domains.size(); ++x) {
        print_name(out << (x ? ",\n  " : "\n  "), names.variables, 'x', x);
        out << ": ";
        const bool labelled = !names.values.empty() && !names.values[x].empty();
        labelled ? out << names.values[x] : out << network.domains[x];
    }
    out << "\n},\n\"functions\": {";

    // Older readers lack "inf". A cost that takes any total past the bound says the same.
    const Cost top = std::min<Total>(ceiling, forbidden);
    const auto cost = [&](Cost stored) { out << objective(stored >= top ? ceiling : stored); };
    const Functions& functions = network.functions;
    const auto sharers = last_sharers(functions);
    for (std::size_t f = 0; f < functions.size(); ++f) {
        const Function function = functions[f];
        print_name(out << (f ? ",\n  " : "\n  "), names.functions, 'f', f);
        out << ": {\"scope\": [";
        for (std::size_t i = 0; i < function.arity(); ++i)
            print_name(out << (i ? ", " : ""), names.variables, 'x', function.scope[i]);
        out << "], ";
        if (const auto owner = sharers[functions.tables[f]]; owner > std::int64_t(f)) {
            print_name(out << "\"costs\": ", names.functions, 'f', owner);
            out << '}';
            continue;
        }
        if (function.kind == Kind::dense || function.arity() == 0) {
            out << "\"costs\": [";
            const auto costs = function.arity() ? function.costs : function.costs.last(1);
            for (std::size_t i = 0; i < costs.size(); ++i) {
                if (i) out << ", ";
                cost(costs[i]);
            }
        } else {
            out << "\"defaultcost\": ";
            cost(function.default_cost());
            out << ", \"costs\": [";
            for (std::size_t t = 0; t < function.tuple_count(); ++t) {
                if (t) out << ", ";
                for (const Value a : function.tuple(t)) out << a << ", ";
                cost(function.tuple_cost(t));
            }
        }
        out << "]}";
    }
    if (objective.offset != 0)
        out << (functions.size() ? "," : "") << "\n  \"constant\": {\"scope\": [], \"costs\": ["
            << objective(objective.offset) << "]}";
    out << "\n}\n}\n";
}

} // namespace gmfolio::write
