#include "bindings/convert.hpp"
#include "features/descent.hpp"

using namespace gmfolio;
using namespace gmfolio::bindings;

PYBIND11_MODULE(_features, module) {
    module.def("descend", [](py::handle source, std::int64_t budget) {
        const Network network = network_of(source);
        Descent descent = without_gil([&] { return descend(network, budget); });
        return py::make_tuple(to_array(std::move(descent.values)), descent.work);
    });
}
