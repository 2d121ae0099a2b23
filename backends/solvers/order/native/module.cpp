// The Python module `backends.solvers.order._native`. Literals cross this border as signed numbers, as in the IR.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <set>
#include <stdexcept>
#include <utility>
#include <vector>

#include "portfolio.hpp"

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
    // Each row of `atoms` is a literal, x and y, and says that the literal holds exactly if x <= y. Unless `proof` is
    // None, `solve` calls it with each stretch of the proof. Unless `guess` is None, it takes a seed, and gives None
    // or the two fields of a `Guess`.
    Solver(int booleans, int points, const Array<std::int32_t>& atoms, size_t undo_bytes, int simd_bits, int threads,
           py::object proof, py::object guess)
        : booleans_(booleans),
          points_(points),
          proof_(std::move(proof)),
          guess_(std::move(guess)),
          searches_(booleans, points, edges(atoms), {undo_bytes, simd_bits, !proof_.is_none(), guesser()},
                    std::max(threads, 1)) {}

    // Each row is two literals that stand for the same comparison.
    void equate(const Array<std::int32_t>& twins) {
        auto rows = twins.unchecked<2>();
        require(rows.shape(1) == 2, "a size is wrong");
        for (py::ssize_t row = 0; row < rows.shape(0); ++row)
            for (int side : {0, 1})
                searches_.add_clause({literal(rows(row, side)), negated(literal(rows(row, !side)))}, true);
    }

    void add_clauses(const Array<std::int32_t>& values, const Array<std::int64_t>& bounds) {
        auto at = bounds.unchecked<1>();
        for (py::ssize_t row = 1; row < at.size(); ++row) {
            require(0 <= at(row - 1) && at(row - 1) <= at(row) && at(row) <= values.size(), "a row is out of range");
            searches_.add_clause(literals(values.data() + at(row - 1), values.data() + at(row)));
        }
    }

    bool solve(const Array<std::int32_t>& assumptions) {
        Literals assumed = literals(assumptions.data(), assumptions.data() + assumptions.size());
        auto poll = [&] {
            py::gil_scoped_acquire held;
            if (PyErr_CheckSignals()) throw py::error_already_set();
            if (proof_.is_none()) return;
            std::vector<int>& steps = searches_.winner().proof_steps();
            if (steps.empty()) return;
            Array<std::int32_t> stretch(py::ssize_t(steps.size()), steps.data());
            steps.clear();
            proof_(stretch);
        };
        py::gil_scoped_release released;
        const bool found = searches_.solve(assumed, poll);
        poll();
        return found;
    }

    Array<bool> booleans() const {
        return filled<bool>(booleans_ + 1,
                            [&](int boolean) { return boolean && searches_.winner().holds(literal(boolean)); });
    }

    Array<std::int64_t> heights() const {
        return filled<std::int64_t>(points_, [&](int point) { return searches_.winner().height(point); });
    }

    Array<std::int32_t> decisions() const { return numbers(searches_.winner().decisions()); }
    Array<std::int32_t> core() const { return numbers(searches_.winner().core()); }
    std::uint64_t conflicts() const { return searches_.winner().conflicts(); }

private:
    template <class T, class Item>
    static Array<T> filled(int size, Item item) {
        Array<T> array(size);
        for (int k = 0; k < size; ++k) array.mutable_data()[k] = item(k);
        return array;
    }

    static Array<std::int32_t> numbers(const Literals& literals) {
        return filled<std::int32_t>(int(literals.size()), [&](int k) { return number(literals[k]); });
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
        require(booleans_ >= 0 && 0 <= points_ && points_ <= UINT16_MAX && atoms.ndim() == 2 && atoms.shape(1) == 3,
                "a size is wrong");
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

    Guesser guesser() const {
        if (guess_.is_none()) return nullptr;
        return [this](std::uint64_t seed) -> std::optional<Guess> {
            py::gil_scoped_acquire held;
            const py::object given = guess_(seed);
            if (given.is_none()) return std::nullopt;
            const auto [values, broken] = given.cast<std::pair<Array<std::int64_t>, int>>();
            require(values.size() == points_, "a size is wrong");
            return Guess{{values.data(), values.data() + points_}, broken};
        };
    }

    int booleans_, points_;
    py::object proof_, guess_;
    Portfolio searches_;
};

}  // namespace

PYBIND11_MODULE(_native, module) {
    py::class_<Solver>(module, "Solver")
        .def(py::init<int, int, const Array<std::int32_t>&, size_t, int, int, py::object, py::object>())
        .def("equate", &Solver::equate)
        .def("add_clauses", &Solver::add_clauses)
        .def("solve", &Solver::solve)
        .def("booleans", &Solver::booleans)
        .def("heights", &Solver::heights)
        .def("decisions", &Solver::decisions)
        .def("core", &Solver::core)
        .def("conflicts", &Solver::conflicts);
}
