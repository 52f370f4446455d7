// The direct encoding: a row for each tuple that has a cost.
#include "recover/encodings.hpp"
#include "text/name_index.hpp"
#include "text/words.hpp"

namespace gmfolio::recover {
namespace {

// The letters before a name's index, as p in p12 or t in t_0_5. Empty if there is no index.
std::string_view family_of(std::string_view name) {
    const std::size_t length = std::ranges::find_if_not(name, is_letter) - name.begin();
    return name.substr(0, length == name.size() ? 0 : length);
}

class PenaltyFinder {
public:
    explicit PenaltyFinder(IntegerProgram& program)
        : program_(program), occurrences_(program), costly_(program.columns.size()) {
        for (const Term& term : program.objective.terms)
            costly_[term.variable] = term.coefficient > 0;
        for (const auto& product : program.objective.products)
            costly_[product.first] = costly_[product.second] = false;
    }

    // Takes all the columns, or none if one of them is no penalty or two share a row.
    void take_together(std::span<const std::int32_t> columns) {
        const std::size_t before = found.size();
        std::vector<std::int32_t> rows;
        for (const std::int32_t column : columns) {
            if (!add(column)) return found.resize(before);
            rows.push_back(found.back().row);
        }
        std::ranges::sort(rows);
        if (std::ranges::adjacent_find(rows) != rows.end()) return found.resize(before);
        for (const std::int32_t row : rows) program_.rows[row].drop();
    }

    std::vector<Penalty> found;

private:
    bool add(std::int32_t column) {
        const auto& [whole, outer, integer] = program_.columns[column];
        if (!costly_[column] || occurrences_[column].size() != 1) return false;
        if (outer.lower != 0 || !whole.contains(zero_one)) return false;
        const std::int32_t row = occurrences_[column][0];
        std::vector<Literal> literals;
        if (!breaking_literals(program_.rows[row], literals)) return false;
        const auto own = std::ranges::find(literals, column, &Literal::column);
        if (own->value) return false;
        literals.erase(own);
        for (const Literal& literal : literals) {
            const auto& other = program_.columns[literal.column];
            if (!other.integer || !zero_one.contains(other.whole)) return false;
        }
        found.push_back({column, row, std::move(literals)});
        return true;
    }

    IntegerProgram& program_;
    Occurrences occurrences_;
    std::vector<bool> costly_;
};

} // namespace

bool breaking_literals(const IntegerProgram::Row& row, std::vector<Literal>& literals) {
    if (row.terms.empty() || row.sides.finite()) return false;
    const int sign = row.sides.has_lower() ? 1 : -1;
    Total least = 0;
    literals.clear();
    for (const Term& term : row.terms) {
        if (magnitude(term.coefficient) != 1) return false;
        literals.push_back({term.variable, sign * term.coefficient < 0});
        least -= literals.back().value;
    }
    return (sign > 0 ? row.sides.lower : -row.sides.upper) == least + 1;
}

// An integer column of this shape may as well be a decision of the user's, whose dearer value
// belongs among the m best solutions. So it is taken only if all that are named like it fit.
std::vector<Penalty> take_penalties(IntegerProgram& program, const LinearProgram& file) {
    PenaltyFinder finder(program);
    NameIndex names;
    std::vector<std::vector<std::int32_t>> families;
    for (std::int32_t c = 0; c < std::ssize(program.columns); ++c) {
        const std::string_view family = family_of(file.columns[c].name);
        if (!program.columns[c].integer) {
            finder.take_together({&c, 1});
        } else if (!family.empty() && !program.columns[c].fixed()) {
            const std::int32_t number = names.add(family);
            families.resize(names.size());
            families[number].push_back(c);
        }
    }
    // Encoders write the tuple variables after the others.
    for (auto family = families.rbegin(); family != families.rend(); ++family)
        finder.take_together(*family);
    return std::move(finder.found);
}

} // namespace gmfolio::recover
