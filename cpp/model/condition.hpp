#pragma once

#include "model/builder.hpp"

namespace gmfolio {

// Removes the values that unary functions forbid (evidence is such a function), then the variables
// left with one value, and moves constants into the shift. Nothing, if there is nothing to remove.
// A network that this shows infeasible keeps a forbidden nullary function.
std::optional<Reformulation> condition(const Network& network);

} // namespace gmfolio
