// Networks of intervals, as the searches for a model see them.
#pragma once

#include <array>
#include <cstdint>

namespace intervals {

using Value = std::int64_t;
using Interval = std::array<Value, 2>;

// Bit r of the label allows the relation r of `one` to `other`.
struct Constraint {
    int one, other;
    unsigned label;
};

// Allen's relations. Read backwards, they are the converses.
enum Relation { B, M, O, FI, DI, S, EQ, SI, D, F, OI, MI, BI, RELATIONS };

inline unsigned converse(unsigned label) {
    unsigned found = 0;
    for (int r = 0; r < RELATIONS; ++r) found |= (label >> r & 1) << (BI - r);
    return found;
}

// An endpoint is in one of five zones: before another interval, at its start, inside it, at its end, or after it.
constexpr int ZONES = 5;

inline int zone(Value x, const Interval& other) {
    return (x >= other[0]) + (x > other[0]) + (x >= other[1]) + (x > other[1]);
}

// What the label rules out: a bit for each zone of the start, times each zone of the end.
inline unsigned forbidden(unsigned label) {
    constexpr int ENDS[RELATIONS][2] = {{0, 0}, {0, 1}, {0, 2}, {0, 3}, {0, 4}, {1, 2}, {1, 3},
                                        {1, 4}, {2, 2}, {2, 3}, {2, 4}, {3, 4}, {4, 4}};
    unsigned found = 0;
    for (int r = 0; r < RELATIONS; ++r)
        if (!(label >> r & 1)) found |= 1u << (ZONES * ENDS[r][0] + ENDS[r][1]);
    return found;
}

inline bool breaks(unsigned forbidden, const Interval& one, const Interval& other) {
    return forbidden >> (ZONES * zone(one[0], other) + zone(one[1], other)) & 1;
}

// SplitMix64 (Steele, Lea and Flood 2014), which is the same on every platform.
struct Random {
    std::uint64_t operator()() {
        std::uint64_t bits = state += 0x9e3779b97f4a7c15;
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
        return bits ^ bits >> 31;
    }

    std::uint64_t state = 0;
};

}  // namespace intervals
