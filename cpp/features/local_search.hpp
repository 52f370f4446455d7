#pragma once

#include "features/sample.hpp"

namespace gmfolio::features {

// How good an assignment of a Sample is.
struct Outcome {
    int broken = 0;  // tables and constraints that forbid it
    double cost = 0; // in the others
    int paying = 0;  // the tables in which that is not 0

    bool beats(const Outcome& other) const {
        return broken != other.broken ? broken < other.broken : cost < other.cost;
    }
};

// The best that about `work` of annealing finds from `values`. It stops on reaching `bound`.
Outcome search_locally(const Sample& sample, std::vector<Value> values, double bound, Work work,
                       Budget& budget);

} // namespace gmfolio::features
