#pragma once

#include "recover/decimal.hpp"
#include "text/words.hpp"

namespace gmfolio::recover {

// The tokens of the CPLEX LP format, one at a time. Copy it to look ahead.
class LpLexer {
public:
    enum class Type { end, name, number, at_most, at_least, equal, arrow, symbol };

    explicit LpLexer(std::string_view text) : rest_(text) {
        advance();
        starts_line = true;
    }

    Type type = Type::end;
    std::string_view text;
    Decimal number;
    std::size_t line = 1;
    bool starts_line = true;

    bool is(char symbol) const { return type == Type::symbol && text[0] == symbol; }
    bool is_sign() const { return is('+') || is('-'); }
    bool is_relation() const {
        return type == Type::at_most || type == Type::at_least || type == Type::equal;
    }
    bool is_word(std::initializer_list<std::string_view> spellings) const {
        return type == Type::name && is_one_of(text, spellings);
    }
    bool before_colon() const {
        const std::size_t next = rest_.find_first_not_of(" \t");
        return next != rest_.npos && rest_[next] == ':';
    }

    LpLexer following() const {
        LpLexer next = *this;
        next.advance();
        return next;
    }

    void advance() {
        skip_space();
        const std::string_view start = rest_;
        if (rest_.empty()) {
            type = Type::end;
        } else if (const auto taken = starts_number() ? Decimal::take(rest_) : std::nullopt) {
            type = Type::number;
            number = *taken;
        } else if (in_name(at(0)) && at(0) != '/') {
            type = Type::name;
            rest_.remove_prefix(name_length());
        } else {
            take_operator();
        }
        text = start.substr(0, start.size() - rest_.size());
    }

private:
    char at(std::size_t i) const { return i < rest_.size() ? rest_[i] : '\0'; }
    bool starts_number() const { return is_digit(at(0)) || at(0) == '.'; }

    static bool in_name(char c) {
        if (is_letter(c) || is_digit(c) || c == '_') return true;
        return static_cast<unsigned char>(c) > ' ' &&
               std::string_view("+-*^<>=:[]\\\x7f").find(c) == std::string_view::npos;
    }

    // Brackets belong to a name that they follow closely, as in Gurobi's x[1,-2].
    std::size_t name_length() const {
        for (std::size_t length = 0;; ++length) {
            if (at(length) == '[') {
                std::size_t close = length + 1;
                while (in_name(at(close)) || at(close) == '-') ++close;
                if (at(close) != ']') return length;
                length = close;
            } else if (!in_name(at(length))) {
                return length;
            }
        }
    }

    void take_operator() {
        const char first = at(0), second = at(1);
        std::size_t length = 1;
        type = Type::symbol;
        if (first == '<' || first == '>') {
            type = first == '<' ? Type::at_most : Type::at_least;
            length += second == '=';
        } else if (first == '=') {
            type = second == '<' ? Type::at_most : second == '>' ? Type::at_least : Type::equal;
            length += second == '<' || second == '>' || second == '=';
        } else if (first == '-' && second == '>') {
            type = Type::arrow;
            length = 2;
        }
        rest_.remove_prefix(length);
    }

    void skip_space() {
        const std::size_t before = line;
        while (is_blank(at(0)) || at(0) == '\\') {
            line += at(0) == '\n';
            rest_.remove_prefix(at(0) == '\\' ? std::min(rest_.find('\n'), rest_.size()) : 1);
        }
        starts_line = line != before;
        if (rest_.empty()) line = before;
    }

    std::string_view rest_;
};

} // namespace gmfolio::recover
