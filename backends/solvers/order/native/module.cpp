// The Python module `backends.solvers.order._native`. Literals cross this border as signed numbers, as in the IR.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstdint>
#include <cstdlib>
#include <set>
#include <stdexcept>
#include <utility>
#include <vector>

#include "search.hpp"

namespace py = pybind11;

namespace {

using namespace order;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

class Solver {
public:
    // Each row of `atoms` is a literal, x and y, and says that the literal holds exactly if x <= y.
    Solver(int booleans, int points, const Array<std::int32_t>& atoms, size_t undo_bytes)
        : booleans_(booleans), points_(points), search_(booleans, points, edges(atoms), undo_bytes) {}

    void add_clauses(const Array<std::int32_t>& values, const Array<std::int64_t>& bounds) {
        auto at = bounds.unchecked<1>();
        for (py::ssize_t row = 1; row < at.size(); ++row) {
            require(0 <= at(row - 1) && at(row - 1) <= at(row) && at(row) <= values.size(), "a row is out of range");
            search_.add_clause(literals(values.data() + at(row - 1), values.data() + at(row)));
        }
    }

    bool solve(const Array<std::int32_t>& assumptions) {
        Literals assumed = literals(assumptions.data(), assumptions.data() + assumptions.size());
        py::gil_scoped_release released;
        return search_.solve(assumed, [] {
            py::gil_scoped_acquire held;
            if (PyErr_CheckSignals()) throw py::error_already_set();
        });
    }

    Array<bool> booleans() const {
        return filled<bool>(booleans_ + 1, [&](int boolean) { return boolean && search_.holds(literal(boolean)); });
    }

    Array<std::int64_t> heights() const {
        return filled<std::int64_t>(points_, [&](int point) { return search_.height(point); });
    }

    Array<std::int32_t> decisions() const { return numbers(search_.decisions()); }
    Array<std::int32_t> core() const { return numbers(search_.core()); }
    std::uint64_t conflicts() const { return search_.conflicts(); }

private:
    template <class T, class Item>
    static Array<T> filled(int size, Item item) {
        Array<T> array(size);
        for (int k = 0; k < size; ++k) array.mutable_data()[k] = item(k);
        return array;
    }

    static Array<std::int32_t> numbers(const Literals& literals) {
        auto number = [&](int k) { return (variable(literals[k]) + 1) * (literals[k] & 1 ? -1 : 1); };
        return filled<std::int32_t>(int(literals.size()), number);
    }

    Literal literal(std::int32_t number) const {
        require(number != 0 && -booleans_ <= number && number <= booleans_, "a literal is out of range");
        return 2 * (std::abs(number) - 1) + (number < 0);
    }

    Literals literals(const std::int32_t* first, const std::int32_t* last) const {
        Literals found;
        found.reserve(last - first);
        for (; first != last; ++first) found.push_back(literal(*first));
        return found;
    }

    std::vector<Edge> edges(const Array<std::int32_t>& atoms) const {
        require(booleans_ >= 0 && points_ >= 0 && atoms.ndim() == 2 && atoms.shape(1) == 3, "a size is wrong");
        std::vector<Edge> found(2 * size_t(booleans_), {-1, -1, false});
        std::set<std::pair<int, int>> pairs;
        auto rows = atoms.unchecked<2>();
        for (py::ssize_t row = 0; row < rows.shape(0); ++row) {
            Literal weak = literal(rows(row, 0));
            int x = rows(row, 1), y = rows(row, 2);
            require(0 <= x && x < points_ && 0 <= y && y < points_ && x != y, "an atom needs two of the points");
            require(found[weak].from < 0 && pairs.insert({x, y}).second, "an atom or its Boolean is repeated");
            found[weak] = {x, y, false};
            found[negated(weak)] = {y, x, true};
        }
        return found;
    }

    int booleans_, points_;
    Search search_;
};

}  // namespace

PYBIND11_MODULE(_native, module) {
    py::class_<Solver>(module, "Solver")
        .def(py::init<int, int, const Array<std::int32_t>&, size_t>())
        .def("add_clauses", &Solver::add_clauses)
        .def("solve", &Solver::solve)
        .def("booleans", &Solver::booleans)
        .def("heights", &Solver::heights)
        .def("decisions", &Solver::decisions)
        .def("core", &Solver::core)
        .def("conflicts", &Solver::conflicts);
}
