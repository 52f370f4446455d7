// A quick first solution, whose cost and effort describe a network to the selector.
#pragma once

#include "features/groups.hpp"

#include <vector>

namespace gmfolio::features {

struct Descent {
    std::vector<Value> values; // complete, but perhaps forbidden
    std::int64_t work = 0;     // scope entries read
};

// Assigns the variables greedily in order, then changes one at a time while that helps: fewer
// forbidden functions first, then a lower cost. Stops once `limit` work is done. Deterministic.
Descent descend(const Network& network, std::int64_t limit, Budget& budget);

} // namespace gmfolio::features
