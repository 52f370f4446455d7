// From the programs of other communities back to cost function networks. See docs/recovery.md.
#pragma once

#include "recover/recovered.hpp"
#include "text/flatzinc.hpp"
#include "text/linear_program.hpp"

namespace gmfolio::recover {

// `precision` is the most decimals that the objective keeps.
Recovered recover(const LinearProgram& file, std::optional<int> precision, const Poll& poll);

Recovered recover(const FlatZinc& model, const Poll& poll);

} // namespace gmfolio::recover
