#include "features/marginals.hpp"

namespace gmfolio::features {
namespace {

struct Choice {
    Cost weight = 0;
    double cost = 0;
};

// The totals when each variable takes its cheapest value, its weight priced at `multiplier`.
Choice choose(const Sample& sample, const Factor& factor, std::span<const double> extra,
              double multiplier) {
    const auto weights = factor.source.weights();
    Choice total;
    std::size_t i = 0;
    for (const Link& link : sample.scope(factor)) {
        Choice best{0, never};
        for (const auto end = i + sample.domain(link.variable); i < end; ++i)
            if (const double cost = extra[i] + multiplier * weights[i]; cost < best.cost)
                best = {weights[i], cost};
        total.weight += best.weight;
        total.cost += best.cost;
    }
    return total;
}

} // namespace

double best_multiplier(const Sample& sample, const Factor& factor, std::span<const double> extra) {
    const Cost lower = factor.source.lower(), upper = factor.source.upper();
    const Cost weight = choose(sample, factor, extra, 0).weight;
    if (lower <= weight && weight <= upper) return 0;
    const auto suffices = [&](double multiplier) {
        const Cost now = choose(sample, factor, extra, multiplier).weight;
        return weight > upper ? now <= upper : now >= lower;
    };
    const auto [lightest, heaviest] = std::ranges::minmax(factor.source.weights());
    double near = 0, far = (weight > upper ? 1 : -1) / std::max(1.0, double(heaviest) - lightest);
    for (int i = 0; i < 10 && !suffices(far); ++i) near = far, far *= 4;
    for (int i = 0; i < 10; ++i) {
        const double middle = (near + far) / 2;
        (suffices(middle) ? far : near) = middle;
    }
    return far;
}

double lagrangian(const Sample& sample, const Factor& factor, std::span<const double> extra,
                  double multiplier) {
    const Cost limit = multiplier > 0 ? factor.source.upper() : factor.source.lower();
    return choose(sample, factor, extra, multiplier).cost - multiplier * limit;
}

std::span<const double> Marginals::of(const Factor& factor, std::span<const double> extra) {
    in_ = extra;
    if (out_.size() < extra.size()) out_.resize(extra.size());
    std::fill_n(out_.begin(), extra.size(), never);
    if (factor.form == Form::dense)
        of_dense(sample_.table(factor).data(), sample_.scope(factor), 0, 0);
    else
        of_sparse(factor);
    return {out_.data(), extra.size()};
}

// `before` is the sum of `in_` over the variables already chosen. Returns the least cost of the
// rest.
double Marginals::of_dense(const double* table, std::span<const Link> scope, std::size_t at,
                           double before) {
    const Value size = sample_.domain(scope[0].variable);
    const double* in = &in_[at];
    double* out = &out_[at];
    const std::size_t stride = scope[0].key;
    double least = never;
    for (Value a = 0; a < size; ++a, table += stride) {
        if (in[a] == never) continue;
        double rest = never;
        if (scope.size() > 2) {
            rest = of_dense(table, scope.subspan(1), at + size, before + in[a]);
        } else {
            // The last variable has as many values as the stride of the one before it.
            const double chosen = before + in[a];
            for (std::size_t b = 0; b < stride; ++b) {
                const double cost = table[b] + in[size + b];
                out[size + b] = std::min(out[size + b], chosen + cost);
                rest = std::min(rest, cost);
            }
        }
        out[a] = std::min(out[a], before + in[a] + rest);
        least = std::min(least, in[a] + rest);
    }
    return least;
}

// Exact for clauses. A listed tuple that costs more than the default is priced at the default.
void Marginals::of_sparse(const Factor& factor) {
    const auto scope = sample_.scope(factor);
    const auto costs = sample_.table(factor);
    starts_.assign(1, 0);
    for (const Link& link : scope)
        starts_.push_back(starts_.back() + sample_.domain(link.variable));
    least_.resize(scope.size());
    const bool is_clause = factor.form == Form::clause;
    // The two least prices of leaving the clause's tuple, or else of paying for it.
    double total = 0, escapes[2] = {costs[0], costs[0]};
    std::size_t cheapest = scope.size();
    for (std::size_t i = 0; i < scope.size(); ++i) {
        double least = never, other = never;
        for (auto j = starts_[i]; j < starts_[i + 1]; ++j) {
            least = std::min(least, in_[j]);
            if (j - starts_[i] != scope[i].key) other = std::min(other, in_[j]);
        }
        total += least_[i] = least;
        if (other - least < escapes[0])
            escapes[1] = escapes[0], escapes[0] = other - least, cheapest = i;
        else
            escapes[1] = std::min(escapes[1], other - least);
    }
    for (std::size_t i = 0; i < scope.size(); ++i) {
        const double rest = total - least_[i] + (is_clause ? 0 : costs[0]);
        for (auto j = starts_[i]; j < starts_[i + 1]; ++j) out_[j] = in_[j] + rest;
        if (is_clause) out_[starts_[i] + scope[i].key] += escapes[i == cheapest];
    }
    for (std::size_t t = 1; t < costs.size(); ++t) {
        const auto tuple = factor.source.tuple(t - 1);
        double cost = costs[t];
        for (std::size_t i = 0; i < tuple.size(); ++i) cost += in_[starts_[i] + tuple[i]];
        for (std::size_t i = 0; i < tuple.size(); ++i)
            out_[starts_[i] + tuple[i]] = std::min(out_[starts_[i] + tuple[i]], cost);
    }
}

} // namespace gmfolio::features
