#include "features/portion.hpp"

#include <algorithm>

namespace gmfolio::features {
namespace {

constexpr double most_scope_entries = 400'000;
constexpr std::size_t most_bins = 4096;

} // namespace

Portion::Portion(const Network& whole, Budget& budget) : network(whole) {
    const Functions& functions = whole.functions;
    std::int64_t room = budget.effort * most_scope_entries;
    if (std::ssize(functions.scopes) <= room) return;

    // A function's bin is that of its last variable.
    int shift = 0;
    while (whole.domains.size() >> shift >= most_bins) ++shift;
    const auto each_function = [&](auto visit) {
        for (std::size_t f = 0; f < functions.size(); ++f) {
            const auto scope = scope_of(functions, f);
            Variable last = 0;
            for (const Variable x : scope) last = std::max(last, x);
            visit(f, scope, last >> shift);
            budget.spend(2 * scope.size());
        }
    };
    std::vector<std::int64_t> entries(most_bins);
    each_function([&](std::size_t, auto scope, int bin) { entries[bin] += scope.size(); });
    int last_bin = 0;
    while (entries[last_bin] < room) room -= entries[last_bin++];
    each_function([&](std::size_t f, auto scope, int bin) {
        if (bin > last_bin || (bin == last_bin && room <= 0)) return;
        if (bin == last_bin) room -= scope.size();
        for (const Variable x : scope) scopes_.push_back(x);
        scope_starts_.push_back(scopes_.size());
        tables_.push_back(functions.tables[f]);
    });
    network.domains =
        whole.domains.first(std::min(whole.domains.size(), std::size_t(last_bin + 1) << shift));
    network.functions.scope_starts = scope_starts_;
    network.functions.scopes = scopes_;
    network.functions.tables = tables_;
}

} // namespace gmfolio::features
