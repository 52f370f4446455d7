// Minimising over one factor. Throughout, `extra` has a cost for each value of each of its
// variables in turn, which is added to the factor's own.
#pragma once

#include "features/sample.hpp"

namespace gmfolio::features {

class Marginals {
public:
    explicit Marginals(const Sample& sample) : sample_(sample) {}

    // For each place in `extra`, the least cost of a tuple with that value. Valid until the next
    // call. The factor is not linear.
    std::span<const double> of(const Factor& factor, std::span<const double> extra);

private:
    double of_dense(const double* table, std::span<const Link> scope, std::size_t at,
                    double before);
    void of_sparse(const Factor& factor);

    const Sample& sample_;
    std::span<const double> in_;
    std::vector<double> out_, least_;
    std::vector<std::size_t> starts_;
};

// The Lagrange multiplier that bounds a linear constraint best, and the bound that one gives.
double best_multiplier(const Sample& sample, const Factor& factor, std::span<const double> extra);
double lagrangian(const Sample& sample, const Factor& factor, std::span<const double> extra,
                  double multiplier);

} // namespace gmfolio::features
