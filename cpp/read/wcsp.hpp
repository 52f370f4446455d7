// toulbar2's format for cost function networks.
#pragma once

#include "read/parsed.hpp"

namespace gmfolio {

Parsed read_wcsp(Text text);

} // namespace gmfolio
