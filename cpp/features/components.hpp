#pragma once

#include "model/network.hpp"

#include <vector>

namespace gmfolio::features {

// Each variable's connected component, numbered from 0 in the order of their first variables.
std::vector<std::int32_t> component_labels(const Network& network);

} // namespace gmfolio::features
