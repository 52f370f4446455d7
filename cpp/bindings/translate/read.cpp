#include "bindings/convert.hpp"
#include "model/fixed_point.hpp"

using namespace gmfolio;
using namespace gmfolio::bindings;

namespace {

py::tuple fix_point(py::handle source, Array<Cost> slots, double constant, int decimals,
                    bool seek_exact) {
    const Functions functions = functions_of(source);
    const std::span<Cost> costs(slots.mutable_data(), slots.size());
    const Precision precision{decimals < 0 ? std::nullopt : std::optional(decimals), seek_exact};
    const FixedPoint fixed =
        without_gil([&] { return to_fixed_point(functions, costs, constant, precision); });
    return py::make_tuple(fixed.decimals, to_int(fixed.offset), fixed.rounding, fixed.exact);
}

} // namespace

PYBIND11_MODULE(_read, module) {
    translate_errors();
    module.def("fix_point", fix_point);
}
