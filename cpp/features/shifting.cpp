#include "features/shifting.hpp"

namespace gmfolio::features {
namespace {

// Decoding reads a factor once for each of its variables, so it reads a wide one only at the last.
constexpr int widest_lookahead = 8;
// In decoding, so that a value that breaks fewer factors wins.
constexpr double broken_cost = 1e9;

} // namespace

Shifting::Shifting(const Sample& sample, Budget& budget)
    : sample_(sample), budget_(budget), marginals_(sample), unaries_(sample.unaries),
      beliefs_(sample.unaries), escapes_(sample.factors.size()),
      multipliers_(sample.factors.size()) {
    std::size_t start = 0;
    for (const Factor& factor : sample.factors) {
        const auto [first, last] = std::ranges::minmax(sample.scope(factor), {}, &Link::variable);
        // A multiplier is set between rounds, from what all the constraint's variables gave it.
        const bool always = factor.form == Form::linear;
        for (const Link& link : sample.scope(factor)) {
            const bool later = link.variable < last.variable;
            links_.push_back({start,
                              {always || link.variable > first.variable, always || later},
                              later ? 0 : never});
            start += sample.domain(link.variable);
        }
    }
    messages_.resize(start);
}

void Shifting::round() {
    const Variable count = sample_.size();
    std::ranges::fill(escapes_, never);
    for (Variable i = 0; i < count && !wiped_out_; ++i) visit(forth_ ? i : count - 1 - i);
    for (std::size_t f = 0; f < multipliers_.size() && !wiped_out_; ++f)
        if (const Factor& factor = sample_.factors[f]; factor.form == Form::linear)
            multipliers_[f] = best_multiplier(sample_, factor, load(factor));
    forth_ = !forth_;
    budget_.spend(sample_.work);
}

// Takes all that the factors behind can spare, and hands it on to those ahead.
void Shifting::visit(Variable x) {
    int behind = 0, ahead = 0;
    for (const int l : sample_.links_of[x]) {
        ahead += links_[l].others[forth_];
        behind += links_[l].others[!forth_];
        if (links_[l].others[!forth_]) collect(l);
    }
    const auto unary = std::span(unaries_).subspan(sample_.starts[x], sample_.domain(x));
    std::ranges::copy(unary, beliefs_.begin() + sample_.starts[x]);
    const double* belief = beliefs(x).data();
    const double least = std::ranges::min(unary), part = 1.0 / std::max({1, ahead, behind});
    if ((wiped_out_ = least == never)) return;
    for (const int l : sample_.links_of[x]) {
        LinkState& link = links_[l];
        for (std::size_t a = 0; link.others[forth_] && a < unary.size(); ++a) {
            const double gift = belief[a] == never ? 0 : part * (belief[a] - least);
            messages_[link.start + a] -= gift;
            unary[a] -= gift;
        }
        const int f = sample_.links[l].factor;
        if (sample_.factors[f].form != Form::clause) continue;
        // What lies behind now will lie ahead in the next round.
        link.escape_ahead = escapes_[f];
        escapes_[f] = std::min(escapes_[f], escape(l));
    }
}

void Shifting::collect(int l) {
    const int f = sample_.links[l].factor;
    const Variable x = sample_.links[l].variable;
    const std::uint64_t key = sample_.links[l].key;
    const Factor& factor = sample_.factors[f];
    double* messages = &messages_[links_[l].start];
    double* unary = &unaries_[sample_.starts[x]];
    const auto take = [&](auto amount_of) {
        for (Value a = 0; a < sample_.domain(x); ++a) {
            const double amount = amount_of(a);
            unary[a] += amount;
            if (amount < never) messages[a] += amount;
        }
    };
    if (factor.form == Form::clause) {
        const double price =
            std::min({sample_.table(factor)[0], escapes_[f], links_[l].escape_ahead});
        take([&](Value a) { return (std::uint64_t(a) == key ? price : 0) - messages[a]; });
    } else if (factor.form == Form::linear) {
        const Cost* weights = &factor.source.weights()[key];
        const double multiplier = multipliers_[f];
        take([&](Value a) { return multiplier * weights[a] - messages[a]; });
    } else {
        const double* least = &marginals_.of(factor, load(factor))[place_in_factor(l)];
        take([&](Value a) { return least[a]; });
    }
}

// What it costs the variable, within a clause, to satisfy it.
double Shifting::escape(int l) const {
    const Link& link = sample_.links[l];
    double least = never, other = never;
    for (Value a = 0; a < sample_.domain(link.variable); ++a) {
        if (beliefs(link.variable)[a] == never) continue;
        const double cost = -messages_[links_[l].start + a];
        least = std::min(least, cost);
        if (std::uint64_t(a) != link.key) other = std::min(other, cost);
    }
    return other - least;
}

std::span<const double> Shifting::load(const Factor& factor, Variable assigned,
                                       const Value* values) {
    const double* messages = &messages_[links_[factor.first_link].start];
    std::size_t i = 0;
    for (const Link& link : sample_.scope(factor)) {
        const Variable x = link.variable;
        const auto belief = beliefs(x);
        if (loaded_.size() < i + belief.size()) loaded_.resize(i + belief.size());
        for (Value a = 0; a < std::ssize(belief); ++a, ++i)
            loaded_[i] = (x < assigned ? a == values[x] : belief[a] < never) ? -messages[i] : never;
    }
    return {loaded_.data(), i};
}

std::size_t Shifting::place_in_factor(int l) const {
    return links_[l].start - links_[sample_.factors[sample_.links[l].factor].first_link].start;
}

double Shifting::bound() {
    if (wiped_out_) return never;
    double sum = 0;
    for (Variable x = 0; x < sample_.size(); ++x)
        sum += std::ranges::min(std::span(unaries_).subspan(sample_.starts[x], sample_.domain(x)));
    for (std::size_t f = 0; f < sample_.factors.size(); ++f) {
        const Factor& factor = sample_.factors[f];
        const Value first = sample_.domain(sample_.scope(factor)[0].variable);
        sum += factor.form == Form::linear
                   ? lagrangian(sample_, factor, load(factor), multipliers_[f])
                   : std::ranges::min(marginals_.of(factor, load(factor)).first(first));
    }
    budget_.spend(sample_.work);
    return sum;
}

std::vector<Value> Shifting::decode() {
    std::vector<Value> values(sample_.size());
    if (wiped_out_) return values;
    std::vector<int> assigned(sample_.factors.size());
    std::vector<double> scores;
    for (Variable x = 0; x < sample_.size(); ++x) {
        scores.assign(unaries_.begin() + sample_.starts[x],
                      unaries_.begin() + sample_.starts[x + 1]);
        for (const int l : sample_.links_of[x]) {
            const Link& link = sample_.links[l];
            const Factor& factor = sample_.factors[link.factor];
            const bool is_last = ++assigned[link.factor] == factor.arity;
            if (factor.form == Form::linear || (factor.arity > widest_lookahead && !is_last)) {
                // Without the factor, the variable has back what it gave.
                for (Value a = 0; a < sample_.domain(x); ++a) {
                    scores[a] -= messages_[links_[l].start + a];
                    if (factor.form == Form::linear)
                        scores[a] +=
                            multipliers_[link.factor] * factor.source.weights()[link.key + a];
                }
                continue;
            }
            const auto least = marginals_.of(factor, load(factor, x, values.data()));
            for (Value a = 0; a < sample_.domain(x); ++a)
                scores[a] += std::min(least[place_in_factor(l) + a], broken_cost);
            budget_.spend(20 + 3 * least.size() + factor.cost_count);
        }
        values[x] = std::ranges::min_element(scores) - scores.begin();
    }
    return values;
}

} // namespace gmfolio::features
