// The Python module `reductions.qualitative.presolve._native`.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <set>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "local_search.hpp"
#include "network.hpp"
#include "reinforcement.hpp"

namespace py = pybind11;

namespace {

using namespace closure;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

template <class T>
Array<T> array_of(const std::vector<T>& items) {
    return Array<T>(py::ssize_t(items.size()), items.data());
}

void look_for_signals() {
    py::gil_scoped_acquire held;
    if (PyErr_CheckSignals()) throw py::error_already_set();
}

template <class Work>
auto without_gil(Work work) {
    py::gil_scoped_release released;
    return work();
}

using Arrays = std::tuple<int, py::array_t<std::int32_t>, py::array_t<std::uint8_t>>;

// `_native.pyi` describes the methods.
struct Engine {
    virtual ~Engine() = default;
    virtual py::object close(const Arrays& arrays) const = 0;
    virtual py::object irredundant(const Arrays& arrays) const = 0;
    virtual py::object refute_locally(const Arrays& arrays) const = 0;
    virtual py::object scenario(const Arrays& arrays) const = 0;
    virtual py::object regions(const Arrays& arrays, const std::vector<int>& facts) const = 0;
};

template <class Label>
class EngineFor : public Engine {
public:
    EngineFor(const Array<bool>& table, const std::vector<int>& converses, int identity,
              const std::vector<int>& preferred, const py::list& above)
        : algebra_(int(converses.size()), converses.data(), table.data()),
          splitting_(preferred, labels(above)),
          identity_(identity) {}

    py::object close(const Arrays& arrays) const override {
        Network<Label> network = read(arrays);
        auto closure = without_gil([&] { return network.closed(); });
        if (!closure) return py::none();
        const int nodes = network.nodes();
        std::vector<std::int32_t> ends;
        std::vector<std::uint8_t> labels;
        for (int x = 0; x < nodes; ++x)
            for (int y = x + 1; y < nodes; ++y) {
                Label found = closure->label(x * nodes + y);
                if (found == algebra_.anything()) continue;
                ends.insert(ends.end(), {x, y});
                for (int bit = 0; bit < algebra_.size(); bit += 8) labels.push_back(found.byte(bit / 8));
            }
        return py::make_tuple(array_of(ends), array_of(labels));
    }

    py::object irredundant(const Arrays& arrays) const override {
        Network<Label> network = read(arrays);
        return py::cast(without_gil([&] { return network.irredundant(); }));
    }

    py::object refute_locally(const Arrays& arrays) const override {
        Network<Label> network = read(arrays);
        return py::cast(without_gil([&] { return network.refute_locally(); }));
    }

    py::object scenario(const Arrays& arrays) const override {
        Network<Label> network = read(arrays);
        Array<std::int16_t> found({network.nodes(), network.nodes()});
        std::int16_t* relations = found.mutable_data();
        Refutation refuted = without_gil([&] { return network.find_scenario(relations); });
        return refuted ? py::cast(*refuted) : py::object(found);
    }

    py::object regions(const Arrays& arrays, const std::vector<int>& facts) const override {
        if constexpr (Label::CAPACITY > 8) {
            throw std::invalid_argument("this is no calculus of regions");
        } else {
            require(int(facts.size()) == algebra_.size(), "a size is wrong");
            for (int own : facts) require(0 <= own && own < 2 * HAS_INSIDE, "a fact is out of range");
            Network<Label> network = read(arrays);
            const int nodes = network.nodes();
            Regions found(network.degrees());
            if (Refutation refuted = without_gil([&] { return network.find_regions(facts, found); }))
                return py::cast(*refuted);
            std::vector<std::int32_t> marks;
            std::vector<std::int64_t> bounds{0};
            for (int row = 0; row < 2 * nodes; ++row) {
                for (auto [start, end] : found.runs(row / 2, row % 2)) marks.insert(marks.end(), {start, end});
                bounds.push_back(std::int64_t(marks.size()));
            }
            return py::make_tuple(array_of(marks), array_of(bounds));
        }
    }

private:
    Label label(py::handle number) const {
        Label found{};
        py::object left = py::reinterpret_borrow<py::object>(number);
        for (int bit = 0; bit < algebra_.size(); bit += Label::WORD) {
            if (bit) left = left >> py::int_(Label::WORD);
            found.words[bit / Label::WORD] = PyLong_AsUnsignedLongLongMask(left.ptr());
        }
        if (PyErr_Occurred()) throw py::error_already_set();
        return found & algebra_.anything();
    }

    std::vector<Label> labels(const py::list& numbers) const {
        std::vector<Label> found;
        for (py::handle number : numbers) found.push_back(label(number));
        return found;
    }

    Network<Label> read(const Arrays& arrays) const {
        const int nodes = std::get<0>(arrays);
        const auto ends = std::get<1>(arrays).template unchecked<2>();
        const auto bytes = std::get<2>(arrays).template unchecked<2>();
        require(nodes >= 0 && ends.shape(1) == 2 && bytes.shape(0) == ends.shape(0) &&
                    bytes.shape(1) == (algebra_.size() + 7) / 8,
                "a size is wrong");
        std::vector<Constraint<Label>> found;
        found.reserve(ends.shape(0));
        Refutation loop;
        for (int number = 0; number < ends.shape(0); ++number) {
            const int one = ends(number, 0), other = ends(number, 1);
            require(0 <= one && one < nodes && 0 <= other && other < nodes, "a node is out of range");
            Label allowed{};
            for (int bit = 0; bit < algebra_.size(); bit += 8)
                allowed.words[bit / Label::WORD] |= std::uint64_t{bytes(number, bit / 8)} << bit % Label::WORD;
            allowed = allowed & algebra_.anything();
            if (one != other && !(allowed == algebra_.anything())) found.push_back({one, other, allowed, number});
            if (one == other && !allowed.has(identity_)) loop = std::vector<int>{number};
        }
        return {algebra_, splitting_, nodes, std::move(found), loop, look_for_signals};
    }

    Algebra<Label> algebra_;
    Splitting<Label> splitting_;
    int identity_;
};

std::unique_ptr<Engine> engine(const Array<bool>& table, const std::vector<int>& converses, int identity,
                               const std::vector<int>& preferred, const py::list& above) {
    const size_t size = converses.size();
    require(size_t(table.size()) == size * size * size && preferred.size() == size && above.size() == size,
            "a size is wrong");
    require(size_t(identity) < size, "a relation is out of range");
    for (size_t k = 0; k < size; ++k)
        require(size_t(converses[k]) < size && size_t(preferred[k]) < size, "a relation is out of range");
    require(std::set<int>(preferred.begin(), preferred.end()).size() == size, "a relation is preferred twice");
    auto made = [&](auto label) -> std::unique_ptr<Engine> {
        require(size <= size_t(label.CAPACITY), "too many relations");
        return std::make_unique<EngineFor<decltype(label)>>(table, converses, identity, preferred, above);
    };
    if (size <= 8) return made(Bits<std::uint8_t, 1>{});
    if (size <= 16) return made(Bits<std::uint16_t, 1>{});
    if (size <= 128) return made(Bits<std::uint64_t, 2>{});
    return made(Bits<std::uint64_t, 8>{});
}

std::vector<intervals::Constraint> constraints_among(size_t nodes, const Array<std::int32_t>& constraints) {
    const auto rows = constraints.unchecked<2>();
    require(rows.shape(1) == 3, "a size is wrong");
    std::vector<intervals::Constraint> listed;
    for (py::ssize_t row = 0; row < rows.shape(0); ++row) {
        const int one = rows(row, 0), other = rows(row, 1);
        require(size_t(one) < nodes && size_t(other) < nodes && one != other, "a node is out of range");
        listed.push_back({one, other, unsigned(rows(row, 2))});
    }
    return listed;
}

Array<std::int64_t> rows_of(const std::vector<intervals::Interval>& placed) {
    Array<std::int64_t> rows({py::ssize_t(placed.size()), py::ssize_t(2)});
    std::int64_t* out = rows.mutable_data();
    for (const intervals::Interval& interval : placed) out = std::copy(interval.begin(), interval.end(), out);
    return rows;
}

py::object local_search(const Array<std::int64_t>& start, const Array<std::int32_t>& constraints) {
    const auto at = start.unchecked<2>();
    require(at.shape(1) == 2, "a size is wrong");
    std::vector<intervals::Interval> placed;
    for (py::ssize_t node = 0; node < at.shape(0); ++node) {
        require(at(node, 0) < at(node, 1), "an interval is empty");
        placed.push_back({at(node, 0), at(node, 1)});
    }
    const auto listed = constraints_among(placed.size(), constraints);
    intervals::LocalSearch search(std::move(placed), listed);
    without_gil([&] { search.run(look_for_signals); });
    return py::make_tuple(rows_of(search.intervals()), array_of(search.broken()));
}

py::object propagate_beliefs(int nodes, const Array<std::int32_t>& constraints, std::uint64_t seed, int simd_bits) {
    require(size_t(nodes) <= intervals::MOST_BELIEVERS, "too many nodes");
    const auto listed = constraints_among(nodes, constraints);
    const intervals::Reinforcement reinforcement{nodes, listed, seed, look_for_signals};
    const intervals::Guess guess = without_gil([&] { return reinforcement.run(simd_bits); });
    return py::make_tuple(rows_of(guess.intervals), guess.broken);
}

}  // namespace

PYBIND11_MODULE(_native, module) {
    py::class_<Engine>(module, "Engine")
        .def(py::init(&engine))
        .def("close", &Engine::close)
        .def("irredundant", &Engine::irredundant)
        .def("refute_locally", &Engine::refute_locally)
        .def("scenario", &Engine::scenario)
        .def("regions", &Engine::regions);
    module.def("local_search", &local_search);
    module.def("propagate_beliefs", &propagate_beliefs);
}
