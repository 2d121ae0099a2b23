// The Python module `reductions.qualitative.readers._native`, which `_native.pyi` describes.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace py = pybind11;

namespace {

// Scans the plain lines of a `.csp` file. It never reports a fault, but stops at any line that it is not sure of.
class Scanner {
public:
    Scanner(py::str text, py::ssize_t width, py::function parse)
        : text_(std::move(text)), width_(width), parse_(std::move(parse)) {
        if (width < 1) throw std::invalid_argument("the width is wrong");
    }

    py::tuple scan(py::ssize_t start, int line, int highest) {
        if (start < 0 || start > PyUnicode_GET_LENGTH(text_.ptr())) throw std::invalid_argument("the start is wrong");
        switch (PyUnicode_KIND(text_.ptr())) {
            case PyUnicode_1BYTE_KIND:
                return scan(PyUnicode_1BYTE_DATA(text_.ptr()), start, line, highest);
            case PyUnicode_2BYTE_KIND:
                return scan(PyUnicode_2BYTE_DATA(text_.ptr()), start, line, highest);
            default:
                return scan(PyUnicode_4BYTE_DATA(text_.ptr()), start, line, highest);
        }
    }

private:
    // Python ends a text with a zero, at which each of these stops.
    template <class Char>
    struct Cursor {
        const Char* at;

        bool takes(Char wanted) { return *at == wanted && (++at, true); }

        void skip_blanks() {
            while (*at == ' ' || *at == '\t') ++at;
        }

        bool takes_node(int highest, int& node) {
            skip_blanks();
            const Char* const first = at;
            for (node = 0; '0' <= *at && *at <= '9' && at - first < 9; ++at) node = 10 * node + int(*at - '0');
            return at != first && node <= highest && (*at == ' ' || *at == '\t' || *at == '(');
        }

        bool takes_words() {
            while (*at > ')' || (*at && *at != '(' && *at != ')' && *at != '#' && *at != '\n')) ++at;
            return *at == ')';
        }

        bool takes_line_end() {
            skip_blanks();
            if (takes('#'))
                while (*at && *at != '\n') ++at;
            return takes('\n');
        }
    };

    template <class Char>
    py::tuple scan(const Char* text, py::ssize_t start, int line, int highest) {
        std::vector<std::int32_t> ends, lines;
        std::vector<std::uint8_t> labels;
        for (Cursor<Char> cursor{text + start};; start = cursor.at - text, ++line) {
            if (cursor.takes_line_end()) continue;
            int one, other;
            if (!cursor.takes_node(highest, one) || !cursor.takes_node(highest, other)) break;
            cursor.skip_blanks();
            if (!cursor.takes('(')) break;
            const Char* const words = cursor.at;
            if (!cursor.takes_words()) break;
            const Char* const end = cursor.at++;
            if (!cursor.takes_line_end()) break;
            const std::string& label = label_of(words, end);
            if (label.empty()) break;
            for (int node : {one, other}) ends.push_back(node);
            for (char byte : label) labels.push_back(std::uint8_t(byte));
            lines.push_back(line);
        }
        const py::ssize_t count = py::ssize_t(lines.size());
        return py::make_tuple(start, line, py::array_t<std::int32_t>({count, py::ssize_t(2)}, ends.data()),
                              py::array_t<std::uint8_t>({count, width_}, labels.data()),
                              py::array_t<std::int32_t>(count, lines.data()));
    }

    template <class Char>
    const std::string& label_of(const Char* first, const Char* last) {
        const std::string_view spelling(reinterpret_cast<const char*>(first), (last - first) * sizeof(Char));
        if (const auto known = labels_.find(spelling); known != labels_.end()) return known->second;
        PyObject* words = PyUnicode_FromKindAndData(sizeof(Char), first, last - first);
        if (!words) throw py::error_already_set();
        std::string label = py::bytes(parse_(py::reinterpret_steal<py::str>(words)));
        if (!label.empty() && label.size() != size_t(width_)) throw std::invalid_argument("a size is wrong");
        return labels_[spelling] = std::move(label);
    }

    py::str text_;
    py::ssize_t width_;
    py::function parse_;
    std::unordered_map<std::string_view, std::string> labels_;  // By spelling.
};

}  // namespace

PYBIND11_MODULE(_native, module) {
    py::class_<Scanner>(module, "Scanner")
        .def(py::init<py::str, py::ssize_t, py::function>())
        .def("scan", [](Scanner& scanner, py::ssize_t start, int line, int highest) {
            return scanner.scan(start, line, highest);
        });
}
