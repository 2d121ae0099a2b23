// Sets of points as rows of bits. A row is whole cache lines, so that loops over it compile to a few SIMD steps.
#pragma once

#include <cstdint>
#include <vector>

namespace order {

using Word = std::uint64_t;

struct alignas(64) Line {
    static constexpr int WORDS = 8, BITS = 64 * WORDS;
    Word words[WORDS];

    // Two words in a SIMD register. Compilers do not see this for themselves.
    using Pair = Word __attribute__((vector_size(16), may_alias));
    const Pair& pair(int k) const { return reinterpret_cast<const Pair*>(words)[k]; }

    template <class Operation>
    Line with(const Line& other, Operation operation) const {
        Line result;
        for (int k = 0; k < WORDS / 2; ++k)
            reinterpret_cast<Pair*>(result.words)[k] = operation(pair(k), other.pair(k));
        return result;
    }

    Line operator|(const Line& other) const {
        return with(other, [](Pair a, Pair b) { return a | b; });
    }
    Line operator&(const Line& other) const {
        return with(other, [](Pair a, Pair b) { return a & b; });
    }
    Line operator-(const Line& other) const {
        return with(other, [](Pair a, Pair b) { return a & ~b; });
    }

    bool any() const {
        Pair all = pair(0) | pair(1) | pair(2) | pair(3);
        return all[0] | all[1];
    }

    int count() const {
        int total = 0;
        for (Word word : words) total += __builtin_popcountll(word);
        return total;
    }

    // Calls `visit` with each point, where the line is at this place in its row.
    template <class Visit>
    void each(size_t place, Visit visit) const {
        unsigned used = 0;
        for (int k = 0; k < WORDS; ++k) used |= unsigned(words[k] != 0) << k;
        for (; used; used &= used - 1) {
            int k = __builtin_ctz(used);
            for (Word rest = words[k]; rest; rest &= rest - 1)
                visit(int(place) * BITS + 64 * k + __builtin_ctzll(rest));
        }
    }
};

// The points of a row, one by one.
struct Points {
    explicit Points(int most) : items(most + 4) {}

    const int* begin() const { return items.data(); }
    const int* end() const { return items.data() + size; }

    // Writes four at a time, and so up to four too many: a loop that stops at the last is mispredicted for every word.
    void append(const Line& line, size_t place) {
        int* out = items.data() + size;
        for (int k = 0; k < Line::WORDS; ++k) {
            Word rest = line.words[k];
            int* end = out + __builtin_popcountll(rest);
            do {
                for (int step = 0; step < 4; ++step, rest &= rest - 1)
                    *out++ = int(place) * Line::BITS + 64 * k + __builtin_ctzll(rest | Word{1} << 63);
            } while (rest);
            out = end;
        }
        size = out - items.data();
    }

    std::vector<int> items;
    size_t size = 0;
};

inline size_t lines_for(int points) { return (size_t(points) + Line::BITS - 1) / Line::BITS; }

inline const Word& word_of(const Line* row, unsigned point) {
    return row[point / Line::BITS].words[point / 64 % Line::WORDS];
}
inline bool contains(const Line* row, unsigned point) { return word_of(row, point) >> point % 64 & 1; }
inline void insert(Line* row, unsigned point) {
    row[point / Line::BITS].words[point / 64 % Line::WORDS] |= Word{1} << point % 64;
}

}  // namespace order
