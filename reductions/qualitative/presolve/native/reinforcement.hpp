// A run of belief propagation whose reinforcement grows from nothing, and which ends with a decimation.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "beliefs.hpp"
#include "intervals.hpp"

namespace intervals {

struct Guess {
    std::vector<Interval> intervals;
    size_t broken;  // How many constraints they break.
};

struct Reinforcement {
    int nodes;
    const std::vector<Constraint>& constraints;
    std::uint64_t seed;
    std::function<void()> poll;  // It is called after each sweep, and may throw.

    // With the widest vectors that the processor has, up to so many bits.
    Guess run([[maybe_unused]] int most_bits) const {
#ifdef __x86_64__
        if (most_bits >= 512 && __builtin_cpu_supports("avx512bw")) return with_avx512();
        if (most_bits >= 256 && __builtin_cpu_supports("avx2")) return with_avx2();
#endif
        return with<Floats4>();
    }

private:
    using Floats4 = float __attribute__((vector_size(16)));
    using Floats8 = float __attribute__((vector_size(32)));
    using Floats16 = float __attribute__((vector_size(64)));

    static constexpr int SWEEPS = 150, STRONGEST = 310;

#ifdef __x86_64__
    [[gnu::flatten, gnu::target("avx512f,avx512bw")]] Guess with_avx512() const { return with<Floats16>(); }
    [[gnu::flatten, gnu::target("avx2")]] Guess with_avx2() const { return with<Floats8>(); }
#endif

    template <class Floats>
    Guess with() const {
        const auto beliefs = std::make_unique<Beliefs<Floats>>(nodes, constraints, seed);
        for (int sweep = 1; sweep <= SWEEPS; ++sweep) {
            beliefs->sweep(STRONGEST * sweep / SWEEPS);
            poll();
        }
        Guess guess{beliefs->decimate(), 0};
        for (const auto& [one, other, label] : constraints)
            guess.broken += breaks(forbidden(label), guess.intervals[one], guess.intervals[other]);
        return guess;
    }
};

}  // namespace intervals
