// Sets of points as rows of bits. A row is whole cache lines, so that a loop over it is a few SIMD steps.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace order {

using Word = std::uint64_t;
using Point = std::uint16_t;

struct alignas(64) Line {
    static constexpr int WORDS = 8, BITS = 64 * WORDS;
    Word words[WORDS];
};

inline size_t lines_for(int points) { return (size_t(points) + Line::BITS - 1) / Line::BITS; }

inline bool contains(const Word* row, unsigned point) { return row[point / 64] >> point % 64 & 1; }
inline void insert(Word* row, unsigned point) { row[point / 64] |= Word{1} << point % 64; }

// Rows of one width, side by side.
class Rows {
public:
    Rows(size_t count, int points) : words_(lines_for(points) * Line::WORDS) { reserve(count); }

    size_t words() const { return words_; }
    Word* operator[](size_t row) { return reinterpret_cast<Word*>(lines_.data()) + row * words_; }
    const Word* operator[](size_t row) const { return reinterpret_cast<const Word*>(lines_.data()) + row * words_; }

    void reserve(size_t count) {
        if (lines_.size() * Line::WORDS < count * words_) lines_.resize(count * words_ / Line::WORDS);
    }

    void clear() { lines_.assign(lines_.size(), Line{}); }

private:
    size_t words_;
    std::vector<Line> lines_;
};

}  // namespace order
