#pragma once

#include "recover/expressions.hpp"
#include "text/flatzinc.hpp"

namespace gmfolio::recover {

// A variable of the model that is a variable of the network, with the table of its values.
struct Kept {
    std::int32_t variable, table;
};

// Fills in the file's variables and the ways between them and the network's, whose first
// variables are those kept. `values` has the expression of each variable of the model.
void map_values(const FlatZinc& model, const Expressions& expressions, std::span<const Kept> kept,
                std::span<const Expression> values, Recovered& network);

} // namespace gmfolio::recover
