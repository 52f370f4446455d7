// Steps that make a Problem smaller or its bound higher before any search.
#pragma once

#include "engine/answers.hpp"

namespace gmfolio::engine {

// Moves costs into the constant by dual ascent on the local polytope, until that stops paying or
// the work count reaches `until`.
void shift_costs(Problem& problem, Cost top, Control& control, Work until);

// Forbids, in every table, each value that no solution below `top` has. With `keep_one`, also
// those that another value dominates. Returns how many it forbade.
std::size_t prune_values(Problem& problem, Cost top, bool keep_one, Control& control);

// Drops forbidden values, and eliminates the variables that are left with one. With `keep_one`,
// also those that go without making the tables larger. Returns whether anything went.
bool shrink(Stage& stage, Cost top, bool keep_one, Control& control);

} // namespace gmfolio::engine
