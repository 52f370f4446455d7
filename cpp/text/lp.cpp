#include "text/linear_program.hpp"
#include "text/lp_lexer.hpp"
#include "text/name_index.hpp"

namespace gmfolio::recover {
namespace {

using Type = LpLexer::Type;
constexpr Decimal one{1, 0}, half{5, -1};

class LpParser {
public:
    explicit LpParser(std::string_view text) : token_(text) {}

    LinearProgram parse() {
        try {
            objective();
            while (section()) {
            }
        } catch (const Refusal& refusal) {
            throw Refusal("line " + std::to_string(token_.line) + ": " + refusal.what());
        }
        return std::move(program_);
    }

private:
    enum class Section { none, rows, bounds, general, binary, semi, sos, end };

    [[noreturn]] void expected(const std::string& what) const {
        if (token_.type == Type::end)
            throw InputError(token_.line, "the file ends where " + what + " should follow");
        throw InputError(token_.line, "expected " + what + ", found " + quote(token_.text));
    }

    bool accept(char symbol) {
        if (!token_.is(symbol)) return false;
        token_.advance();
        return true;
    }

    // The section that the current token opens, and how many tokens its heading has.
    std::pair<Section, int> heading() const {
        if (!token_.starts_line || token_.type != Type::name) return {Section::none, 0};
        const auto unless_name = [&](Section section) {
            const LpLexer next = token_.following();
            const bool used =
                !next.starts_line && (next.is(':') || next.is_relation() || next.is_word({"free"}));
            return std::pair(used ? Section::none : section, 1);
        };
        const auto words = [&](std::string_view first, std::string_view second) {
            return token_.is_word({first}) && token_.following().is_word({second});
        };
        if (words("subject", "to") || words("such", "that") || words("lazy", "constraints") ||
            words("user", "cuts"))
            return {Section::rows, 2};
        if (!seen_rows_ && token_.is_word({"st", "s.t.", "st."})) return unless_name(Section::rows);
        if (token_.is_word({"bounds", "bound"})) return unless_name(Section::bounds);
        if (token_.is_word({"general", "generals", "gen", "integer", "integers", "int"}))
            return unless_name(Section::general);
        if (token_.is_word({"binary", "binaries", "bin"})) return unless_name(Section::binary);
        if (token_.is_word({"semi"}) && token_.following().is('-')) return {Section::semi, 3};
        if (token_.is_word({"semi", "semis"})) return unless_name(Section::semi);
        if (token_.is_word({"sos"})) return unless_name(Section::sos);
        return token_.is_word({"end"}) ? unless_name(Section::end) : std::pair(Section::none, 0);
    }

    bool in_section() const { return token_.type != Type::end && heading().first == Section::none; }

    bool section() {
        const auto [section, length] = heading();
        if (section == Section::none)
            expected(token_.type == Type::end ? "'End'" : "'+', '-' or 'Subject To'");
        for (int i = 0; i < length; ++i) token_.advance();
        if (section == Section::end) {
            if (token_.type != Type::end) expected("nothing after 'End'");
            return false;
        }
        seen_rows_ |= section == Section::rows;
        if (section == Section::rows) accept(':');
        while (in_section()) {
            if (section == Section::semi)
                throw Refusal("semi-continuous variables such as " + quote(token_.text) +
                              " are not supported");
            if (section == Section::sos) throw Refusal("special ordered sets are not supported");
            if (section == Section::rows)
                row();
            else if (section == Section::bounds)
                bound();
            else
                integer(section == Section::binary);
        }
        return true;
    }

    std::int32_t column() {
        if (token_.type != Type::name) expected("a variable");
        const std::int32_t number = columns_.add(token_.text);
        if (number == std::ssize(program_.columns)) program_.columns.push_back({token_.text});
        token_.advance();
        return number;
    }

    std::string_view label() {
        if (!token_.before_colon() || (token_.type != Type::name && token_.type != Type::number))
            return {};
        const std::string_view name = token_.text;
        token_.advance();
        token_.advance();
        return name;
    }

    Decimal signs() {
        Decimal sign = one;
        for (; token_.is_sign(); token_.advance())
            if (token_.is('-')) sign = -sign;
        return sign;
    }

    // A number, where there is one, times `sign`.
    std::optional<Decimal> number(Decimal sign) {
        if (token_.type != Type::number) return {};
        const Decimal value = sign.digits < 0 ? -token_.number : token_.number;
        const char* end = token_.text.data() + token_.text.size();
        token_.advance();
        if (token_.text.data() == end && token_.text.starts_with(','))
            throw InputError(token_.line, "a number has a comma; write it as in 1234.5");
        return value;
    }

    Decimal limit() {
        const Decimal sign = signs();
        if (const auto value = number(sign)) return *value;
        if (!token_.is_word({"inf", "infinity"})) expected("a number");
        token_.advance();
        return sign * Decimal::unbounded();
    }

    // Calls add(coefficient, column) for each linear term; a constant's column is `none`.
    template <class Add> void sum(bool is_objective, Add add) {
        do {
            const Decimal sign = signs();
            if (accept('[')) {
                if (!is_objective) throw Refusal("quadratic constraints are not supported");
                quadratic(sign);
            } else if (const auto value = number(sign)) {
                const bool alone = token_.type != Type::name || !in_section();
                add(*value, alone ? LinearProgram::none : column());
            } else {
                add(sign, column());
            }
        } while (token_.is_sign());
    }

    void quadratic(Decimal factor) {
        const std::size_t start = program_.objective.size();
        while (!accept(']')) {
            if (program_.objective.size() > start && !token_.is_sign()) expected("'+', '-' or ']'");
            const Decimal sign = signs(), coefficient = number(sign).value_or(sign);
            const std::int32_t first = column();
            const bool square = accept('^');
            if (square)
                two();
            else if (!accept('*'))
                expected("'*' or '^'");
            program_.objective.push_back(
                {coefficient * factor * half, first, square ? first : column()});
        }
        // Readers differ on whether to halve without it.
        if (!accept('/')) expected("'/ 2' after the quadratic terms");
        two();
    }

    void two() {
        if (token_.type != Type::number || token_.number.approximate() != 2) expected("2");
        token_.advance();
    }

    void objective() {
        program_.maximize = token_.is_word({"maximize", "maximise", "maximum", "max"});
        if (!program_.maximize && !token_.is_word({"minimize", "minimise", "minimum", "min"}))
            expected("the opening 'Minimize' or 'Maximize'");
        token_.advance();
        if (token_.is(':'))
            throw InputError(token_.line, "this looks like lp_solve's format, not CPLEX LP; "
                                          "convert it with lp_solve -wfmps");
        if (token_.is_word({"multi"}) && token_.following().following().is_word({"objectives"}))
            throw Refusal("multiple objectives are not supported");
        label();
        if (!in_section()) return;
        sum(true, [&](Decimal coefficient, std::int32_t column) {
            program_.objective.push_back({coefficient, column});
        });
    }

    Type relation() {
        if (!token_.is_relation()) expected("'+', '-', '<=', '>=' or '='");
        const Type type = token_.type;
        token_.advance();
        return type;
    }

    // Applies `item RELATION value`, or `value RELATION item` if it is mirrored.
    static void apply(auto& item, Type relation, Decimal value, bool mirrored = false) {
        if (relation != (mirrored ? Type::at_least : Type::at_most)) item.lower = value;
        if (relation != (mirrored ? Type::at_most : Type::at_least)) item.upper = value;
    }

    // Whether `limit RELATION variables` lies ahead.
    bool limit_comes_first() const {
        LpLexer next = token_;
        while (next.is_sign()) next.advance();
        if (next.type != Type::number && !next.is_word({"inf", "infinity"})) return false;
        next.advance();
        if (!next.is_relation()) return false;
        next.advance();
        while (next.is_sign()) next.advance();
        if (next.type != Type::number) return true;
        next.advance();
        return next.type == Type::name && !next.starts_line;
    }

    void row() {
        LinearProgram::Row row{.name = {}, .line = token_.line};
        row.name = label();
        std::optional<Type> first;
        if (limit_comes_first()) {
            const Decimal value = limit();
            apply(row, *(first = relation()), value, true);
        }
        Decimal constant;
        const std::int32_t number = program_.rows.size();
        if (!token_.is_relation())
            sum(false, [&](Decimal coefficient, std::int32_t column) {
                if (column == LinearProgram::none)
                    constant = constant + coefficient;
                else
                    program_.entries.push_back({coefficient, number, column});
            });
        if (!first || token_.is_relation()) {
            if (first && (*first != token_.type || *first == Type::equal))
                expected("a range whose relations point the same way");
            const Type last = relation();
            apply(row, last, limit());
        }
        if (token_.type == Type::arrow) throw Refusal("indicator constraints are not supported");
        if (!token_.starts_line && token_.type != Type::end && !token_.before_colon())
            expected("a new line after the right-hand side, which must be one number");
        row.lower = row.lower + -constant;
        row.upper = row.upper + -constant;
        program_.rows.push_back(row);
    }

    void bound() {
        const bool limit_first = token_.type != Type::name || limit_comes_first();
        const Decimal value = limit_first ? limit() : Decimal{};
        const Type first = limit_first ? relation() : Type::end;
        const std::int32_t number = column();
        LinearProgram::Column& bounded = program_.columns[number];
        if (limit_first) apply(bounded, first, value, true);
        if (!limit_first && token_.is_word({"free"})) {
            bounded.lower = -(bounded.upper = Decimal::unbounded());
            token_.advance();
        } else if (token_.is_relation()) {
            const Type last = relation();
            apply(bounded, last, limit());
        } else if (!limit_first) {
            expected("'<=', '>=', '=' or 'free'");
        }
    }

    void integer(bool binary) {
        const std::int32_t number = column();
        program_.columns[number].integer = true;
        program_.columns[number].binary |= binary;
    }

    LpLexer token_;
    LinearProgram program_;
    NameIndex columns_;
    bool seen_rows_ = false;
};

} // namespace

LinearProgram parse_lp(std::string_view text) { return LpParser(text).parse(); }

} // namespace gmfolio::recover
