#include "budget.hpp"

#include "invariants.hpp"

#include <optional>

namespace gmfolio::fuzz {
namespace {

constexpr std::size_t allowance = 4 << 20;
// Above any table that the readers' limits allow: the size must have come from a header.
constexpr std::size_t never_needed = std::size_t{1} << 32;

thread_local std::optional<std::size_t> left;

} // namespace

Budget::Budget() { left = allowance; }
Budget::~Budget() { left.reset(); }

extern "C" void* __real__Znwm(std::size_t size);
extern "C" void* __wrap__Znwm(std::size_t size) {
    if (left) {
        require(size < never_needed, "no allocation trusts a header");
        if (size > *left) throw OverBudget();
        *left -= size;
    }
    return __real__Znwm(size);
}

} // namespace gmfolio::fuzz
