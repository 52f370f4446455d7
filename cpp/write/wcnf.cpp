#include "write/write.hpp"

namespace gmfolio::write {

void wcnf(Printer& out, encode::ClauseEncoder& encoder, Cost constant, std::optional<Total> top) {
    const std::int64_t propositions = std::max(encoder.size().variables, constant > 0 ? 1.0 : 0.0);
    const std::string hard = top ? to_string(*top) : "h";
    if (top) {
        const std::int64_t clauses = encoder.size().constraints + (constant > 0 ? 2 : 0);
        out << "p wcnf " << propositions << ' ' << clauses << ' ' << hard << '\n';
    }
    std::int32_t highest = 0;
    const auto print = [&](std::span<const std::int32_t> literals, Cost weight) {
        weight == forbidden ? out << hard : out << weight;
        for (const auto literal : literals) {
            out.put(32, [=](char* at) {
                at[0] = ' ';
                at[1] = '-';
                return Printer::put_digits(at + 1 + (literal < 0), std::abs(literal));
            });
            highest = std::max(highest, std::abs(literal));
        }
        out << " 0\n";
    };
    encoder.emit(print);
    // Many readers fail on an empty soft clause.
    if (constant > 0)
        for (const std::int32_t unit : {1, -1}) print({&unit, 1}, constant);
    // With no header, only a clause can say that the last proposition exists.
    if (!top && highest < propositions)
        out << "h " << propositions << ' ' << -propositions << " 0\n";
}

} // namespace gmfolio::write
