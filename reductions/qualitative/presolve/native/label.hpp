// A label: a set of base relations, as the bits of `N` words.
#pragma once

#include <cstdint>

namespace closure {

template <class Word, int N>
struct Bits {
    static constexpr int WORD = 8 * sizeof(Word), CAPACITY = N * WORD;

    Word words[N];

    static Bits of(int relation) {
        Bits bits{};
        bits.words[relation / WORD] = Word(Word(1) << relation % WORD);
        return bits;
    }

    explicit operator bool() const {
        Word any = 0;
        for (Word word : words) any |= word;
        return any;
    }

    bool has(int relation) const { return words[relation / WORD] >> relation % WORD & 1; }
    std::uint8_t byte(unsigned k) const { return std::uint8_t(words[k / sizeof(Word)] >> 8 * k % WORD); }
    bool within(const Bits& other) const { return !(*this - other); }
    bool operator==(const Bits& other) const { return within(other) && other.within(*this); }

    int count() const {
        int count = 0;
        for (Word word : words) count += __builtin_popcountll(word);
        return count;
    }

    // Visits the relations in increasing order until `test` holds of one.
    template <class Test>
    bool any_of(Test test) const {
        for (int k = 0; k < N; ++k)
            for (std::uint64_t left = words[k]; left; left &= left - 1)
                if (test(k * WORD + __builtin_ctzll(left))) return true;
        return false;
    }

    template <class Visit>
    void for_each(Visit visit) const {
        any_of([&](int relation) { return visit(relation), false; });
    }

    Bits& operator|=(const Bits& other) { return *this = *this | other; }

    friend Bits operator|(Bits one, const Bits& other) {
        for (int k = 0; k < N; ++k) one.words[k] |= other.words[k];
        return one;
    }

    friend Bits operator&(Bits one, const Bits& other) {
        for (int k = 0; k < N; ++k) one.words[k] &= other.words[k];
        return one;
    }

    friend Bits operator-(Bits one, const Bits& other) {
        for (int k = 0; k < N; ++k) one.words[k] &= Word(~other.words[k]);
        return one;
    }
};

}  // namespace closure
