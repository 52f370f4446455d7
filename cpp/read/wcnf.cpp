#include "read/wcnf.hpp"

#include <algorithm>

namespace gmfolio {
namespace {

// Variables in no clause take memory that the file's length does not justify.
constexpr std::int64_t most_unused_variables = 1 << 24;

class ClauseReader {
public:
    explicit ClauseReader(Text text) : in_(std::move(text), {.line = 'c'}) {}

    Parsed run(bool needs_header) {
        if (in_.accept("p"))
            read_header();
        else if (needs_header)
            in_.expected("the line 'p cnf VARIABLES CLAUSES'");

        std::int64_t clauses = 0;
        Forecast forecast;
        for (; read_clause(); ++clauses) {
            if (clauses == promised_)
                in_.fail("there are more clauses than the " + to_text(clauses) + " of the p line");
            forecast.update(in_, model_.functions);
        }
        if (clauses < promised_)
            in_.fail("the p line promises " + to_text(promised_) +
                     " clauses, but the file ends after " + to_text(clauses));
        if (clauses == 0) model_.notes.push_back("the file has no clauses");

        const auto& scopes = model_.functions.scopes;
        if (promised_ < 0) variables_ = scopes.empty() ? 0 : std::ranges::max(scopes) + 1;
        if (variables_ > std::ssize(scopes) + most_unused_variables)
            throw InputError(0, "there are " + to_text(variables_) + " variables but only " +
                                    to_text(scopes.size()) + " literals; renumber the variables");
        model_.domains.assign(variables_, 2);
        return std::move(model_);
    }

private:
    struct Pattern {
        std::uint64_t signs = 0; // a leading 1, then a bit for each literal
        Cost weight = 0;
        std::int32_t table = 0;
    };

    void read_header() {
        weighted_ = in_.accept("wcnf");
        if (!weighted_ && !in_.accept("cnf")) in_.expected("cnf or wcnf");
        const auto count = [&](const char* what) {
            if (in_.line_ends()) in_.fail("the p line lacks " + std::string(what));
            return in_.integer(what, 0, largest_count);
        };
        variables_ = count("the number of variables");
        promised_ = count("the number of clauses");
        if (weighted_ && !in_.line_ends()) top_ = in_.amount("the weight of hard clauses");
        if (!in_.line_ends()) in_.expected("the end of the p line");
    }

    bool read_clause() {
        std::int64_t first = 0;
        Total weight = 1;
        bool hard = false;
        if (weighted_ && in_.quick_integer(first, 0, forbidden)) {
            weight = first;
        } else {
            int next = in_.peek();
            for (; next == 'c'; next = in_.peek()) in_.skip_line();
            // SATLIB's files end with the lines "%" and "0". The count shows that none is lost.
            if (next == Scanner::end || (next == '%' && promised_ >= 0)) return false;
            hard = weighted_ && next == 'h' && in_.accept("h");
            if (weighted_ && !hard) weight = in_.amount("a weight");
        }
        read_literals();
        if (hard || (top_ && weight >= *top_)) {
            add_clause(forbidden);
            return true;
        }
        if (weight >> 64) in_.fail("a soft clause's weight is 2^64 or more");
        // The largest int64 means forbidden, so such a weight is paid in parts.
        for (constexpr Cost part = Cost{1} << 62; weight >= forbidden; weight -= part)
            add_clause(part);
        add_clause(weight);
        return true;
    }

    void read_literals() {
        scope_.clear();
        falsifying_.clear();
        // One bit for each variable modulo 64: most clauses then need no search for repeats.
        std::uint64_t seen = 0, again = 0;
        while (const auto literal = in_.integer("a literal", -variables_, variables_)) {
            const Variable x = std::abs(literal) - 1;
            scope_.push_back(x);
            falsifying_.push_back(literal < 0);
            const std::uint64_t bit = std::uint64_t{1} << (x & 63);
            again |= seen & bit;
            seen |= bit;
        }
        always_true_ = false;
        if (again && repeated_variable(scope_)) merge_literals();
    }

    void merge_literals() {
        std::vector<std::pair<Variable, Value>> literals;
        for (std::size_t i = 0; i < scope_.size(); ++i)
            literals.emplace_back(scope_[i], falsifying_[i]);
        std::ranges::sort(literals);
        scope_.clear();
        falsifying_.clear();
        for (const auto& [x, value] : literals) {
            if (!scope_.empty() && scope_.back() == x) {
                always_true_ |= falsifying_.back() != value;
                continue;
            }
            scope_.push_back(x);
            falsifying_.push_back(value);
        }
    }

    // A clause that is always true stays, at no cost, so that function i is the file's clause i.
    void add_clause(Cost weight) {
        if (always_true_) weight = 0;
        model_.functions.add_function(scope_, scope_.size() < 64 ? shared_table(weight)
                                                                 : new_table(weight));
    }

    std::int32_t shared_table(Cost weight) {
        std::uint64_t signs = 1;
        for (const Value value : falsifying_) signs = signs << 1 | value;
        constexpr std::uint64_t odd = 0x9e3779b97f4a7c15;
        Pattern& recent = recent_[(signs * odd + weight) * odd >> (64 - pattern_bits)];
        if (recent.signs != signs || recent.weight != weight)
            recent = {signs, weight, new_table(weight)};
        return recent.table;
    }

    std::int32_t new_table(Cost weight) {
        if (scope_.empty()) return model_.functions.add_table(Kind::dense, {&weight, 1});
        return model_.functions.add_table(Kind::sparse, std::array{Cost{0}, weight}, falsifying_);
    }

    static constexpr int pattern_bits = 13;

    Scanner in_;
    Parsed model_;
    bool weighted_ = true, always_true_ = false;
    std::int64_t variables_ = largest_count, promised_ = -1;
    std::optional<Total> top_;
    std::vector<Variable> scope_;
    std::vector<Value> falsifying_;
    std::vector<Pattern> recent_ = std::vector<Pattern>(1 << pattern_bits);
};

} // namespace

Parsed read_wcnf(Text text) { return ClauseReader(std::move(text)).run(false); }

Parsed read_cnf(Text text) { return ClauseReader(std::move(text)).run(true); }

} // namespace gmfolio
