// From real costs to the Network's integers.
#pragma once

#include "model/network.hpp"

#include <bit>

namespace gmfolio {

// Until they are converted, real costs live in a table's integer slots, so that no copy is made.
inline Cost as_slot(double real) { return std::bit_cast<Cost>(real); }
inline double as_real(Cost slot) { return std::bit_cast<double>(slot); }

// A real total is (offset + cost) / 10^decimals, give or take `rounding`.
struct FixedPoint {
    int decimals = 0;
    Total offset = 0;
    double rounding = 0;
    bool exact = false;
};

struct Precision {
    std::optional<int> decimals; // by default 9, or as many as keep the total below 2^58
    bool seek_exact = false;     // use fewer where every cost is a short decimal
};

// Converts `slots`, the array that `functions.costs` views, in place. Infinity becomes forbidden,
// each table's least cost moves to the offset, and linear constraints stay as they are.
FixedPoint to_fixed_point(const Functions& functions, std::span<Cost> slots, double constant,
                          Precision precision);

} // namespace gmfolio
