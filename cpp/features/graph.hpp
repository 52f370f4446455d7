#pragma once

#include "features/groups.hpp"

namespace gmfolio::features {

// Joins the variables that share a function. A wide function that solvers would turn into a chain
// joins them by a path, which also keeps the graph's size linear in the network's.
struct Graph {
    std::vector<std::size_t> starts;
    std::vector<Variable> neighbours;

    Variable size() const { return starts.size() - 1; }
    std::span<const Variable> operator[](Variable x) const {
        return {neighbours.data() + starts[x], neighbours.data() + starts[x + 1]};
    }
};

Graph graph_of(const Network& network, Budget& budget);

} // namespace gmfolio::features
