// The instruction sets for loops over rows of bits, of which the widest that the processor has is chosen at run time.
#pragma once

#include "bits.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace order {

// `run` compiles a function, with all that it calls, for the instruction set. `list` writes the places of a word's
// bits, counted from `first`, and up to SLACK numbers more: a loop that stopped at the last would be mispredicted.
struct Portable {
    using Vector = Word __attribute__((vector_size(16), may_alias));
    static constexpr int SLACK = 32;

    template <class Function>
    [[gnu::flatten]] static void run(Function function) {
        function();
    }

    static bool any(const Vector& bits) { return bits[0] | bits[1]; }

    static Point* list(Word bits, int first, Point* out) {
        Point* const end = out + __builtin_popcountll(bits);
        do {
            for (int step = 0; step < 4; ++step, bits &= bits - 1)
                *out++ = Point(first + __builtin_ctzll(bits | Word{1} << 63));
        } while (bits);
        return end;
    }
};

#ifdef __x86_64__
#define ORDER_AVX2 gnu::target("avx2,bmi,popcnt")
#define ORDER_AVX512 gnu::target("avx512f,avx512bw,avx512vbmi2,bmi,bmi2,popcnt")

struct Avx2 : Portable {
    using Vector = Word __attribute__((vector_size(32), may_alias));

    template <class Function>
    [[gnu::flatten, ORDER_AVX2]] static void run(Function function) {
        function();
    }

    [[ORDER_AVX2]] static bool any(const Vector& bits) { return !_mm256_testz_si256(__m256i(bits), __m256i(bits)); }
};

struct Avx512 {
    using Vector = Word __attribute__((vector_size(64), may_alias));

    template <class Function>
    [[gnu::flatten, ORDER_AVX512]] static void run(Function function) {
        function();
    }

    [[ORDER_AVX512]] static bool any(const Vector& bits) {
        return _mm512_test_epi64_mask(__m512i(bits), __m512i(bits));
    }

    [[ORDER_AVX512]] static Point* list(Word bits, int first, Point* out) {
        using Points = Point __attribute__((vector_size(64)));
        const Points places = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                               16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
        for (int half : {0, 32}) {
            const __mmask32 mask = __mmask32(bits >> half);
            _mm512_storeu_si512(out, _mm512_maskz_compress_epi16(mask, __m512i(places + Point(first + half))));
            out += __builtin_popcount(mask);
        }
        return out;
    }
};
#endif

// An instruction set, and rows of so many lines. With 0 the width is known only at run time.
template <class Instructions, int LINES>
struct Simd : Instructions {
    using Vector = typename Instructions::Vector;

    static size_t words(const Rows& rows) { return LINES ? LINES * Line::WORDS : rows.words(); }
    static size_t vectors(const Rows& rows) { return words(rows) * sizeof(Word) / sizeof(Vector); }
    static Vector* of(Word* row) { return reinterpret_cast<Vector*>(row); }
    static const Vector* of(const Word* row) { return reinterpret_cast<const Vector*>(row); }
};

// Calls a function with the `Simd` that suits the processor and the rows.
class Dispatch {
public:
    Dispatch(int points, [[maybe_unused]] int most_bits) : lines_(lines_for(points)) {
#ifdef __x86_64__
        if (most_bits >= 256 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) bits_ = 256;
        if (most_bits >= 512 && __builtin_cpu_supports("avx512vbmi2")) bits_ = 512;
#endif
    }

    template <class Function>
    void operator()(Function function) const {
#ifdef __x86_64__
        if (bits_ == 512) return with<Avx512>(function);
        if (bits_ == 256) return with<Avx2>(function);
#endif
        with<Portable>(function);
    }

private:
    template <class Instructions, class Function>
    void with(Function function) const {
        if (lines_ == 1) return Instructions::run([&] { function(Simd<Instructions, 1>{}); });
        if (lines_ == 2) return Instructions::run([&] { function(Simd<Instructions, 2>{}); });
        Instructions::run([&] { function(Simd<Instructions, 0>{}); });
    }

    size_t lines_;
    [[maybe_unused]] int bits_ = 128;
};

}  // namespace order
