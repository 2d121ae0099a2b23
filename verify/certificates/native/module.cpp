// The Python module `verify.certificates._native`.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstdint>
#include <stdexcept>

#include "checker.hpp"

namespace py = pybind11;

namespace {

using namespace certificate;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

Numbers numbers(const Array<int>& array) { return {array.data(), array.data() + array.size()}; }

// Each row of `atoms` is a Boolean, x, y and a bound.
Checker checker_for(int booleans, const Array<std::int64_t>& atoms) {
    if (booleans < 0 || atoms.ndim() != 2 || atoms.shape(1) != 4) throw std::invalid_argument("a size is wrong");
    Checker checker(booleans);
    auto at = atoms.unchecked<2>();
    for (py::ssize_t row = 0; row < at.shape(0); ++row)
        checker.define(at(row, 0), {at(row, 1), at(row, 2), at(row, 3)});
    return checker;
}

void add_premises(Checker& checker, const Array<int>& values, const Array<int>& lengths) {
    Numbers rest = numbers(values);
    for (int length : numbers(lengths)) checker.add_premise(rest.take(length));
}

}  // namespace

PYBIND11_MODULE(_native, module) {
    py::register_local_exception<Rejected>(module, "Rejected");
    py::class_<Checker>(module, "Checker")
        .def(py::init(&checker_for))
        .def("add_premises", &add_premises)
        .def("check", [](Checker& checker, const Array<int>& steps) { checker.check(numbers(steps)); })
        .def("refutes", [](Checker& checker, const Array<int>& assumed) { return checker.refutes(numbers(assumed)); });
}
