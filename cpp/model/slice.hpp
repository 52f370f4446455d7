#pragma once

#include <cstddef>
#include <vector>

namespace gmfolio {

// Lists where the entries of a slice lie in a dense table. Start from {0} and call this for each
// scope variable in turn: of its `domain` values the slice keeps `kept`, the i-th being value(i).
template <class Position, class KeptValue>
void extend_slice(std::vector<Position>& positions, std::size_t domain, std::size_t kept,
                  KeptValue value) {
    const std::size_t count = positions.size();
    positions.resize(count * kept);
    // Backwards, so that each position is read before it is overwritten.
    for (std::size_t i = count; i-- > 0;) {
        const Position base = positions[i] * domain;
        for (std::size_t a = 0; a < kept; ++a) positions[i * kept + a] = base + value(a);
    }
}

} // namespace gmfolio
