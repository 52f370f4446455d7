// The probabilistic formats. Costs are negated logarithms, as real slots (model/fixed_point.hpp).
#pragma once

#include "read/parsed.hpp"

namespace gmfolio {

Parsed read_uai(Text text);
Parsed read_lg(Text text);
// The names and labels are left in the trailer.
Parsed read_ergo(Text text);

// The integers of an evidence file, each followed by its line.
std::vector<std::int64_t> read_evidence_numbers(Text text);

} // namespace gmfolio
