#include "text/linear_program.hpp"
#include "text/name_index.hpp"
#include "text/words.hpp"

namespace gmfolio::recover {
namespace {

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}

class MpsParser {
public:
    MpsParser(std::string_view text, bool fixed) : rest_(text), fixed_(fixed) {}

    LinearProgram parse() {
        try {
            while (!ended_ && next_line())
                if (!heading()) data();
            if (!ended_) fail("the file ends before ENDATA");
            finish();
        } catch (const Refusal& refusal) {
            throw Refusal("line " + std::to_string(line_) + ": " + refusal.what());
        }
        return std::move(program_);
    }

private:
    using Reader = void (MpsParser::*)();
    struct RowData {
        char type;
        Decimal side{};
        std::optional<Decimal> range{};
    };
    // What BOUNDS has said of a column so far.
    enum class Stated : std::uint8_t { nothing, upper, lower };

    [[noreturn]] void fail(const std::string& cause) const { throw InputError(line_, cause); }

    bool next_line() {
        while (!rest_.empty()) {
            text_ = rest_.substr(0, rest_.find('\n'));
            rest_.remove_prefix(std::min(text_.size() + 1, rest_.size()));
            ++line_;
            if (!reader_ && is_one_of(trimmed(text_), {"*sense:maximize"})) {
                program_.maximize = true;
                program_.notes.push_back("maximising, as PuLP's comment *SENSE:Maximize asks");
            }
            if (text_.starts_with('*')) continue;
            split_freely();
            if (!fields_.empty()) return true;
        }
        return false;
    }

    void split_freely() {
        fields_.clear();
        for (std::size_t start = 0, end = 0; start < text_.size(); start = ++end) {
            while (end < text_.size() && !is_blank(text_[end])) ++end;
            if (end > start) fields_.push_back(text_.substr(start, end - start));
        }
    }

    void split_by_position() {
        fields_.clear();
        constexpr std::size_t starts[] = {1, 4, 14, 24, 39, 49, 61};
        for (std::size_t i = 0; i < 6 && starts[i] < text_.size(); ++i) {
            if (!is_blank(text_[starts[i] - 1])) fail("a field of fixed MPS is out of place");
            const auto field = trimmed(text_.substr(starts[i], starts[i + 1] - starts[i]));
            if (!field.empty()) fields_.push_back(field);
        }
    }

    bool heading() {
        if (is_blank(text_[0])) return false;
        const std::string_view word = fields_[0];
        const auto is = [&](std::initializer_list<std::string_view> spellings) {
            return is_one_of(word, spellings);
        };
        if (is({"name"}) && types_.empty()) {
            reader_ = nullptr;
            return true;
        }
        // Data may start in the first column too, and a set is often called RHS.
        if (fields_.size() > 2 || (fields_.size() == 2 && reader_ == &MpsParser::right_side))
            if (!is({"qcmatrix", "csection", "qsection", "objsense"})) return false;
        if (is({"objsense", "objsens", "objname"})) {
            reader_ = is({"objname"}) ? &MpsParser::objective_name : &MpsParser::sense;
            fields_.erase(fields_.begin());
            return fields_.empty();
        }
        if (is({"qsection"}) && fields_.size() == 2 && row(fields_[1]) != objective_)
            throw Refusal("quadratic constraints are not supported");
        if (is({"rows", "lazycons", "usercuts"}))
            reader_ = &MpsParser::declare_row;
        else if (is({"columns"}))
            reader_ = &MpsParser::column_entries;
        else if (is({"rhs", "ranges"}))
            reader_ = &MpsParser::right_side;
        else if (is({"bounds"}))
            reader_ = &MpsParser::bound;
        else if (is({"quadobj", "qsection", "qmatrix"}))
            reader_ = &MpsParser::quadratic;
        else if (is({"sos", "sets", "qcmatrix", "csection", "indicators", "gencons", "pwlobj"}))
            reader_ = &MpsParser::unsupported;
        else if (is({"endata"}))
            ended_ = true;
        else if (fields_.size() == 1 && reader_ != &MpsParser::sense &&
                 reader_ != &MpsParser::objective_name)
            fail("unknown section " + quote(word));
        else
            return false;
        section_ = word;
        set_.reset();
        return true;
    }

    void data() {
        if (!reader_) fail("expected a section such as NAME or ROWS, found " + quote(fields_[0]));
        if (fixed_ && reader_ != &MpsParser::sense) split_by_position();
        // A dollar sign in place of a row's name starts a comment.
        if (reader_ == &MpsParser::column_entries || reader_ == &MpsParser::right_side)
            if (fields_.size() > 3 && fields_[3][0] == '$' &&
                rows_.find(fields_[3]) == NameIndex::absent)
                fields_.resize(3);
        (this->*reader_)();
    }

    void expect_fields(std::size_t least, std::size_t most, const std::string& what) const {
        if (fields_.size() < least || fields_.size() > most) fail("expected " + what);
    }

    Decimal number(std::string_view word) const {
        std::string_view rest = word;
        if (word[0] == '-' || word[0] == '+') rest.remove_prefix(1);
        const bool infinite = is_one_of(rest, {"inf", "infinity"});
        const auto value = infinite ? Decimal::unbounded() : Decimal::take(rest);
        if (!value || (!infinite && !rest.empty())) fail("expected a number, found " + quote(word));
        return word[0] == '-' ? -*value : *value;
    }

    std::int32_t row(std::string_view name) const {
        const std::int32_t found = rows_.find(name);
        if (found == NameIndex::absent) fail("the row " + quote(name) + " is not in ROWS");
        return found;
    }

    std::int32_t column(std::string_view name) const {
        const std::int32_t found = columns_.find(name);
        if (found == NameIndex::absent) fail("the column " + quote(name) + " is not in COLUMNS");
        return found;
    }

    // Readers differ on whether a second set is ignored or added.
    void in_set(std::string_view name) {
        if (set_ && *set_ != name)
            fail(std::string(section_) + " has a second set, " + quote(name) + "; keep one");
        set_ = name;
    }

    void unsupported() { throw Refusal("the section " + quote(section_) + " is not supported"); }

    void sense() {
        expect_fields(1, 1, "MIN or MAX");
        program_.maximize = is_one_of(fields_[0], {"max", "maximize", "maximise"});
        if (!program_.maximize && !is_one_of(fields_[0], {"min", "minimize", "minimise"}))
            fail("expected MIN or MAX, found " + quote(fields_[0]));
    }

    void objective_name() {
        if (!types_.empty()) fail("OBJNAME must come before ROWS");
        expect_fields(1, 1, "the name of the objective's row");
        objective_name_ = fields_[0];
    }

    void declare_row() {
        expect_fields(2, 2, "a row's type and name");
        if (!is_one_of(fields_[0], {"n", "l", "g", "e"}))
            fail("expected the type N, L, G or E, found " + quote(fields_[0]));
        const char type = fields_[0][0] | 32;
        const std::int32_t number = rows_.add(fields_[1]);
        if (number != std::ssize(types_)) fail("the row " + quote(fields_[1]) + " comes twice");
        if (type == 'n' && objective_ < 0 && objective_name_.value_or(fields_[1]) == fields_[1])
            objective_ = number;
        types_.push_back({type});
        program_.rows.push_back({fields_[1], line_});
    }

    void column_entries() {
        if (fields_.size() == 3 && is_one_of(fields_[1], {"'marker'"})) {
            integers_ = is_one_of(fields_[2], {"'intorg'"});
            if (!integers_ && !is_one_of(fields_[2], {"'intend'"}))
                fail("expected 'INTORG' or 'INTEND', found " + quote(fields_[2]));
            return;
        }
        if (fields_.size() != 3) expect_fields(5, 5, "a column, then one or two rows with numbers");
        const std::int32_t index = columns_.add(fields_[0]);
        if (index == std::ssize(program_.columns)) {
            program_.columns.push_back({.name = fields_[0], .integer = integers_});
            stated_.push_back(Stated::nothing);
        }
        for (std::size_t i = 1; i < fields_.size(); i += 2) {
            const std::int32_t in = row(fields_[i]);
            const Decimal coefficient = number(fields_[i + 1]);
            if (in == objective_)
                program_.objective.push_back({coefficient, index});
            else if (types_[in].type != 'n')
                program_.entries.push_back({coefficient, in, index});
        }
    }

    void right_side() {
        expect_fields(2, 5, "one or two rows with numbers");
        const bool named = fields_.size() % 2;
        if (named) in_set(fields_[0]);
        for (std::size_t i = named; i < fields_.size(); i += 2) {
            RowData& data = types_[row(fields_[i])];
            if (is_one_of(section_, {"rhs"}))
                data.side = number(fields_[i + 1]);
            else
                data.range = number(fields_[i + 1]);
        }
    }

    void bound() {
        expect_fields(2, 4, "a bound's type, set, column and number");
        const auto is = [&](std::initializer_list<std::string_view> types) {
            return is_one_of(fields_[0], types);
        };
        const bool valued = is({"up", "lo", "fx", "li", "ui", "sc", "si"});
        if (!valued && !is({"fr", "mi", "pl", "bv"}))
            fail("unknown type of bound " + quote(fields_[0]));
        if (valued) expect_fields(3, 4, "a bound's type, set, column and number");
        const bool named =
            fields_.size() == 4 || (fields_.size() == 3 && !valued &&
                                    (columns_.find(fields_[2]) != NameIndex::absent ||
                                     columns_.find(fields_[1]) == NameIndex::absent));
        if (named) in_set(fields_[1]);
        const std::int32_t index = column(fields_[1 + named]);
        LinearProgram::Column& bounded = program_.columns[index];
        if (is({"sc", "si"}))
            throw Refusal("semi-continuous variables such as " + quote(bounded.name) +
                          " are not supported");

        const Decimal value = valued ? number(fields_.back()) : Decimal::unbounded();
        const bool sets_lower = is({"lo", "li", "fx", "fr", "mi"});
        if (sets_lower) bounded.lower = valued ? value : -value;
        if (is({"up", "ui", "fx", "fr", "pl"})) bounded.upper = value;
        bounded.integer |= is({"li", "ui", "bv"});
        bounded.binary |= is({"bv"});
        stated_[index] = std::max(stated_[index], sets_lower ? Stated::lower : Stated::upper);
    }

    // The objective has half of x'Qx. QMATRIX lists all of Q, and the others one triangle.
    void quadratic() {
        expect_fields(3, 3, "two columns and a number");
        const std::int32_t first = column(fields_[0]), second = column(fields_[1]);
        const bool halved = first == second || is_one_of(section_, {"qmatrix"});
        const Decimal value = number(fields_[2]);
        program_.objective.push_back({halved ? value * Decimal{5, -1} : value, first, second});
    }

    void finish() {
        if (objective_name_ && objective_ < 0)
            fail("OBJNAME names " + quote(*objective_name_) + ", which is no row of type N");
        if (objective_ >= 0) program_.objective.push_back({-types_[objective_].side});
        for (std::size_t r = 0; r < types_.size(); ++r) {
            const auto [type, side, range] = types_[r];
            LinearProgram::Row& row = program_.rows[r];
            if (type == 'l' || type == 'e') row.upper = side;
            if (type == 'g' || type == 'e') row.lower = side;
            if (!range || type == 'n') continue;
            const Decimal width = range->digits < 0 ? -*range : *range;
            if (type == 'l' || (type == 'e' && range->digits < 0))
                row.lower = side + -width;
            else
                row.upper = side + width;
        }
        apply_default_bounds();
    }

    // Readers differ on both rules, so the user is told.
    void apply_default_bounds() {
        std::string_view made_binary, made_negative;
        for (std::size_t c = 0; c < stated_.size(); ++c) {
            LinearProgram::Column& column = program_.columns[c];
            if (stated_[c] == Stated::nothing && column.integer) {
                column.binary = true;
                made_binary = column.name;
            } else if (stated_[c] == Stated::upper && column.upper.digits < 0) {
                column.lower = -Decimal::unbounded();
                made_negative = column.name;
            }
        }
        if (!made_binary.empty())
            program_.notes.push_back("integer columns without bounds, such as " +
                                     quote(made_binary) + ", are taken to be 0 or 1");
        if (!made_negative.empty())
            program_.notes.push_back("columns with only a negative upper bound, such as " +
                                     quote(made_negative) + ", are taken to have no lower bound");
    }

    std::string_view rest_, text_, section_;
    bool fixed_, ended_ = false, integers_ = false;
    std::size_t line_ = 0;
    std::vector<std::string_view> fields_;
    Reader reader_ = nullptr;
    std::optional<std::string_view> set_, objective_name_;
    std::int32_t objective_ = -1;
    NameIndex rows_, columns_;
    std::vector<RowData> types_;
    std::vector<Stated> stated_;
    LinearProgram program_;
};

} // namespace

LinearProgram parse_mps(std::string_view text) {
    try {
        return MpsParser(text, false).parse();
    } catch (const InputError& as_free) {
        try {
            return MpsParser(text, true).parse();
        } catch (const InputError& as_fixed) {
            throw as_fixed.line > as_free.line ? as_fixed : as_free;
        }
    }
}

} // namespace gmfolio::recover
