// Exact scoring. It shares no code with any solver, so that it can check them all.
#pragma once

#include "model/network.hpp"

#include <vector>

namespace gmfolio {

// `values` has a value, within its domain, for every variable.
Cost evaluate(const Function& function, std::span<const Value> domains,
              std::span<const Value> values);

struct Score {
    Total total = 0;
    std::int64_t broken = -1; // the first function that forbids the values
};

Score score(const Network& network, std::span<const Value> values);

// The sum of every function's largest finite cost: no solution costs more.
Total largest_total(const Functions& functions);

// Appends the result of each step to `values`. A step whose result is forbidden or outside its
// domain gives -1, and so does every step that reads it.
void derive(const Functions& steps, std::span<const Value> domains, std::vector<Value>& values);

// The full table of a dense or sparse function, last scope variable fastest.
void tabulate(const Function& function, std::span<const Value> domains, std::span<Cost> table);

} // namespace gmfolio
