// A Bloom filter of a region's cells, with the number of a pair as its hash. Up to `PAIRS` pairs, it is exact.
#pragma once

#include <cstdint>

namespace closure {

// One of the two twins of a pair.
struct Cell {
    int pair, side;
};

class Signature {
public:
    static constexpr int PAIRS = 512;

    void add(Cell cell) { sides_[cell.side][word(cell)] |= bit(cell); }
    bool has(Cell cell) const { return sides_[cell.side][word(cell)] & bit(cell); }

    // The cells of a part, and their twins too if it lies inside.
    void add(const Signature& part, bool inside) {
        for (int side : {0, 1})
            for (int k = 0; k < WORDS; ++k) sides_[side][k] |= part.sides_[side][k] | part.sides_[side ^ inside][k];
    }

    // Whether the other has one of these cells, or the twin of one.
    bool meets(const Signature& other, int twin) const {
        std::uint64_t shared = 0;
        for (int side : {0, 1})
            for (int k = 0; k < WORDS; ++k) shared |= sides_[side][k] & other.sides_[side ^ twin][k];
        return shared;
    }

    // The last such cell of the first side that has one. Its pair is -1 if there is none.
    Cell meeting(const Signature& other, int twin) const {
        for (int side : {0, 1})
            for (int k = WORDS; k--;)
                if (std::uint64_t shared = sides_[side][k] & other.sides_[side ^ twin][k])
                    return {64 * k + 63 - __builtin_clzll(shared), side};
        return {-1, 0};
    }

private:
    static constexpr int WORDS = PAIRS / 64;

    static unsigned word(Cell cell) { return unsigned(cell.pair) / 64 % WORDS; }
    static std::uint64_t bit(Cell cell) { return std::uint64_t(1) << unsigned(cell.pair) % 64; }

    std::uint64_t sides_[2][WORDS] = {};
};

}  // namespace closure
