// Cost shifting on a Sample, by the schedule of SRMP (Kolmogorov, 2015). Unlike dual/, it takes
// wide clauses, sparse tables and linear constraints as they are, and works in floating point.
#pragma once

#include "features/marginals.hpp"

namespace gmfolio::features {

class Shifting {
public:
    Shifting(const Sample& sample, Budget& budget);

    // Visits each variable once; rounds go forth and back in turn.
    void round();
    // `never`, if there is no solution.
    double bound();
    // All that the variable's values were charged at its last visit: `never` for one that arc
    // consistency removes.
    std::span<const double> beliefs(Variable x) const {
        return std::span(beliefs_).subspan(sample_.starts[x], sample_.domain(x));
    }
    // Gives each variable in turn its best value, given those before it.
    std::vector<Value> decode();

private:
    struct LinkState {
        std::size_t start;           // of its messages
        bool others[2] = {};         // whether the factor has an earlier variable, and a later one
        double escape_ahead = never; // like `escapes_`, over the variables still to be visited
    };

    void visit(Variable x);
    void collect(int link);
    double escape(int link) const;
    // The factor's variables' costs within it. Those before `assigned` must have their `values`.
    std::span<const double> load(const Factor& factor, Variable assigned = 0,
                                 const Value* values = nullptr);
    std::size_t place_in_factor(int link) const;

    const Sample& sample_;
    Budget& budget_;
    Marginals marginals_;
    // A message is what was moved from a factor to a value. Unaries include them.
    std::vector<double> unaries_, beliefs_, messages_, loaded_;
    std::vector<LinkState> links_;
    // By factor. For a clause: the least price at which a variable visited in this round
    // satisfies it. For a linear constraint: its Lagrange multiplier.
    std::vector<double> escapes_, multipliers_;
    bool forth_ = true, wiped_out_ = false;
};

} // namespace gmfolio::features
