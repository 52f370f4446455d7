#include "model/evaluate.hpp"
#include "write/write.hpp"

#include <cmath>
#include <numbers>

namespace gmfolio::write {
namespace {

// Prints exp(x), with enough digits to tell apart the costs of an objective.
class Exponential {
public:
    explicit Exponential(int places)
        : digits_(places <= 9 ? 12 : 16), unit_(std::llround(std::pow(10.0, digits_ - 1))) {}

    void print(Printer& out, double x) const {
        int exponent = int(x * std::numbers::log10e + 1000) - 1000; // rounded down
        std::uint64_t mantissa = std::exp(x - exponent * std::numbers::ln10) * unit_ + 0.5;
        if (mantissa >= 10 * unit_) mantissa = unit_, ++exponent;
        out.put(64, [&](char* at) {
            char* end = Printer::put_digits(at + 1, std::max(mantissa, unit_));
            at[0] = at[1];
            at[1] = '.';
            end = Printer::without_zeros(end);
            // Written in any case, which is faster than a branch that cannot be predicted.
            end[0] = 'e';
            end[1] = '-';
            char* after = Printer::put_digits(end + 1 + (exponent < 0), std::abs(exponent));
            return exponent == 0 ? end : after;
        });
    }

private:
    int digits_;
    std::uint64_t unit_;
};

} // namespace

void uai(Printer& out, const Network& network, const Objective& objective, Total ceiling,
         bool logarithms) {
    const Functions& functions = network.functions;
    out << "MARKOV\n" << network.domains.size() << '\n';
    for (std::size_t x = 0; x < network.domains.size(); ++x) {
        if (x) out << ' ';
        out << network.domains[x];
    }
    out << '\n' << functions.size() << '\n';
    for (std::size_t f = 0; f < functions.size(); ++f) {
        out << functions[f].arity();
        for (const Variable x : functions[f].scope) out << ' ' << x;
        out << '\n';
    }

    const Cost impossible = std::min<Total>(ceiling, forbidden);
    const double unit = std::pow(10.0, -objective.places);
    const Exponential exponential(objective.places);
    std::vector<Cost> buffer;
    Total unspent = objective.offset;
    for (std::size_t f = 0; f < functions.size(); ++f) {
        const Function function = functions[f];
        auto costs = function.costs;
        if (function.kind == Kind::sparse) {
            buffer.resize(static_cast<std::size_t>(tuple_space(function.scope, network.domains)));
            tabulate(function, network.domains, buffer);
            costs = buffer;
        }
        // The tables share the offset, since one entry could not hold its exponential.
        const Total share = unspent == 0 ? 0 : unspent / Total(functions.size() - f);
        unspent -= share;
        const double real_share = share;
        out << '\n' << costs.size();
        const Value width = function.arity() ? network.domains[function.scope.back()] : 1;
        for (std::size_t row = 0; row < costs.size(); row += width) {
            out << '\n';
            for (const Cost cost : costs.subspan(row, width)) {
                out << ' ';
                if (cost >= impossible)
                    out << (logarithms ? "-1e300" : "0");
                else if (logarithms)
                    out << objective(share + cost);
                else
                    exponential.print(out, -(real_share + cost) * unit);
            }
        }
        out << '\n';
    }
}

} // namespace gmfolio::write
