// Belief propagation (Pearl 1982) for networks of intervals, with reinforcement (Braunstein and Zecchina 2006).
//
// The endpoints lie on a short grid. A belief or a message has a weight for each cell, which is an interval on that
// grid. Weights are kept as logarithms, in 128ths of a bit: but for a constant, that is near the top half of a float.
// Only sums are taken in floats, and in one order, so the result is the same for any number of lanes.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include "intervals.hpp"

namespace intervals {

constexpr size_t MOST_BELIEVERS = 100'000;  // So that the sum of a node's messages does not overflow.

// `Floats` is a GNU vector.
template <class Floats>
class Beliefs {
public:
    // No two constraints are on one pair of nodes.
    Beliefs(int nodes, const std::vector<Constraint>& constraints, std::uint64_t seed)
        : arcs_(nodes), messages_(constraints.size()), fields_(nodes) {
        for (int number = 0; number < int(constraints.size()); ++number) {
            const auto [one, other, label] = constraints[number];
            arcs_[one].push_back({number, label});
            arcs_[other].push_back({number, converse(label)});
        }
        Random random{seed};
        for (int row = 0, cell = 0; row < GRID; ++row) {
            for (int start = 0; start < width(row) * LANES; ++start, ++cell) {
                cells_[cell] = {start, start + row + 1};
                outside_[cell] = start + row < GRID ? 0 : OUTSIDE;
                if (outside_[cell]) continue;
                for (Logs& field : fields_) field[cell] = std::int16_t(random() % NOISE);
            }
        }
    }

    // Each node in turn hears its neighbours and answers them. It adds so many 1024ths of its belief to the next.
    void sweep(int reinforcement) {
        for (size_t node = 0; node < arcs_.size(); ++node) {
            believe(node, reinforcement);
            for (const Arc& arc : arcs_[node]) answer(messages_[arc.constraint], arc.label);
        }
    }

    // A sweep in which each node settles on its likeliest cell, and answers for that alone.
    std::vector<Interval> decimate() {
        std::vector<Interval> settled;
        for (size_t node = 0; node < arcs_.size(); ++node) {
            believe(node, 0);
            const size_t likeliest = std::find(belief_.begin(), belief_.end(), 0) - belief_.begin();
            settled.push_back(cells_[likeliest]);
            belief_.fill(OUTSIDE);
            belief_[likeliest] = 0;
            for (const Arc& arc : arcs_[node]) answer(messages_[arc.constraint], arc.label);
        }
        return settled;
    }

private:
    // The grid runs from 0 to GRID. The cells stand in rows by length, from the shortest, and in a row by their start.
    // A row is filled up to whole vectors with cells outside the grid.
    static constexpr int GRID = 32, LANES = sizeof(Floats) / sizeof(float), WIDEST = GRID / LANES;
    static constexpr int VECTORS = LANES * WIDEST * (WIDEST + 1) / 2, CELLS = VECTORS * LANES;
    static constexpr int width(int row) { return WIDEST - row / LANES; }

    static constexpr int BIT = 128, ONE = 127 * BIT, NOISE = 16;
    static constexpr int BROKEN = -50 * BIT;  // The least in a message: a constraint may be broken, at this price.
    static constexpr int FAINTEST = -100 * BIT, OUTSIDE = -(1 << 30);

    struct alignas(64) Logs : std::array<std::int16_t, CELLS> {};

    struct Arc {
        int constraint;
        unsigned label;
    };

    typedef std::int32_t Bits __attribute__((may_alias));
    static Bits* bits(Floats* weights) { return reinterpret_cast<Bits*>(weights); }

    // The belief is scaled so that its greatest logarithm is 0.
    void believe(size_t node, int reinforcement) {
        Logs& field = fields_[node];
        for (int cell = 0; cell < CELLS; ++cell) belief_[cell] = outside_[cell] + field[cell];
        for (const Arc& arc : arcs_[node]) {
            const Logs& message = messages_[arc.constraint];
            for (int cell = 0; cell < CELLS; ++cell) belief_[cell] += message[cell];
            asm("" ::: "memory");  // GCC would jam two rounds into one loop, and then not vectorize it.
        }
        int top = OUTSIDE;
        for (int log : belief_) top = std::max(top, log);
        for (int cell = 0; cell < CELLS; ++cell) {
            belief_[cell] -= top;
            field[cell] = std::int16_t(std::max(belief_[cell], FAINTEST) * reinforcement >> 10);
        }
    }

    // The two ends of a constraint speak in turn, so the answer takes the place of what was heard. For each cell of the
    // neighbour, it is the share of the belief, less what was heard, in the cells that the label then allows.
    void answer(Logs& message, unsigned label) {
        for (int cell = 0; cell < CELLS; ++cell) {
            const int log = belief_[cell] - message[cell];
            bits(weights_)[cell] = (log > FAINTEST ? log + ONE : 0) << 16;
        }
        for (int r = 0; r < RELATIONS; ++r) allows_[r] = float(label >> r & 1);
        sum_longer();
        const float total = sum_apart();
        sum_shorter();
        std::int32_t whole;
        std::memcpy(&whole, &total, sizeof whole);
        for (int cell = 0; cell < CELLS; ++cell)
            message[cell] = std::int16_t(std::max((bits(sums_)[cell] - whole) >> 16, BROKEN));
    }

    // The lanes of two vectors side by side, from the one at FIRST on.
    template <int FIRST>
    static void take(const Floats* two, Floats& out) {
        shuffle<FIRST>(two[0], two[1], out, std::make_integer_sequence<int, LANES>{});
    }

    template <int FIRST, int... LANE>
    static void shuffle(const Floats& low, const Floats& high, Floats& out, std::integer_sequence<int, LANE...>) {
#ifdef __clang__
        out = __builtin_shufflevector(low, high, (FIRST + LANE)...);
#else
        out = __builtin_shuffle(low, high, decltype(low < high){(FIRST + LANE)...});
#endif
    }

    // Goes from the longest row to the shortest, with running sums of the cells in three relations to those of the row.
    // A sum for one start stays in its lane, and a sum for one end moves by a lane in each row.
    void sum_longer() {
        Floats si[WIDEST]{}, fi[WIDEST + 1]{}, di[WIDEST + 1]{};
        int v = VECTORS;
#pragma GCC unroll 8
        for (int vectors = 1; vectors <= WIDEST; ++vectors) {
#pragma GCC unroll 1
            for (int row = 0; row < LANES; ++row) {
#pragma GCC unroll 8
                for (int k = vectors - 1; k >= 0; --k) {
                    const Floats weight = weights_[--v];
                    Floats same_end, around;
                    take<LANES - 1>(fi + k, same_end);
                    take<LANES - 1>(di + k, around);
                    sums_[v] =
                        allows_[EQ] * weight + allows_[SI] * si[k] + allows_[FI] * same_end + allows_[DI] * around;
                    ending_inside_[v] = allows_[S] * weight + allows_[O] * same_end;
                    started_[v] = si[k];
                    fi[k + 1] = same_end + weight;
                    di[k + 1] = around + si[k];
                    si[k] += weight;
                }
            }
        }
        std::memcpy(by_start_, si, sizeof by_start_);
        std::memcpy(by_end_, fi + 1, sizeof by_end_);
    }

    // The relations that depend on one endpoint alone. Gives the sum of all weights.
    float sum_apart() {
        float before = 0, after = 0;
        for (int start = 1, end = GRID - 1; start < GRID; ++start, --end) {
            const float meeting = by_end_[start - 1], met = by_start_[end];
            at_start_[start] = allows_[B] * before + allows_[M] * meeting;
            at_end_[end] = allows_[BI] * after + allows_[MI] * met;
            before += meeting;
            after += met;
        }
        return after + by_start_[0];
    }

    // Goes back up for the other relations. `inside` has those in which a cell starts, overlaps or is during this one.
    void sum_shorter() {
        Floats inside[WIDEST], f[WIDEST + 1]{}, oi[WIDEST + 1]{};
        for (int k = 0; k < WIDEST; ++k) std::memcpy(inside + k, at_start_ + k * LANES, sizeof(Floats));
        int v = 0, length = 1;
#pragma GCC unroll 8
        for (int vectors = WIDEST; vectors > 0; --vectors) {
#pragma GCC unroll 1
            for (int row = 0; row < LANES; ++row, ++length) {
#pragma GCC unroll 8
                for (int k = 0; k < vectors; ++k, ++v) {
                    Floats same_end, across_end, later;
                    take<1>(f + k, same_end);
                    take<1>(oi + k, across_end);
                    std::memcpy(&later, at_end_ + k * LANES + length, sizeof later);
                    sums_[v] += inside[k] + later + allows_[F] * same_end + allows_[OI] * across_end;
                    inside[k] += ending_inside_[v] + allows_[D] * same_end;
                    f[k] = same_end + weights_[v];
                    oi[k] = across_end + started_[v];
                }
            }
        }
    }

    std::vector<std::vector<Arc>> arcs_;
    std::vector<Logs> messages_, fields_;
    std::array<Interval, CELLS> cells_;
    alignas(64) std::array<int, CELLS> outside_, belief_;

    // For the answer at hand.
    alignas(64) Floats weights_[VECTORS], sums_[VECTORS], ending_inside_[VECTORS], started_[VECTORS];
    float by_start_[GRID], by_end_[GRID], at_start_[GRID]{}, at_end_[GRID + LANES]{}, allows_[RELATIONS];
};

}  // namespace intervals
