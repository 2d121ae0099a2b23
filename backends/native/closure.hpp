// The transitive closure of a graph of <= and < edges, as bit matrices that can be taken back level by level.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "trail.hpp"

namespace order {

// from < to if strict, else from <= to.
struct Edge {
    int from;
    int to;
    bool strict;
};

// 64 points of a row, in one SIMD register. Lane 0 has those that compare by <=, and lane 1 those that compare by <.
using Word = std::uint64_t;
using Cell = Word __attribute__((vector_size(16)));

inline bool any(Cell cell) { return cell[0] | cell[1]; }
inline Cell strictly(Cell cell) { return Cell{cell[0], cell[0]}; }  // The same points, seen across a < edge.
inline bool contains(const Cell* row, int point, bool strict) { return row[point >> 6][strict] >> (point & 63) & 1; }
inline void insert(Cell* row, int point, bool strict) { row[point >> 6][strict] |= Word{1} << (point & 63); }

// The edges that literals stand for, laid out like the closure.
class Atoms {
public:
    // `edges[literal]` has a negative `from` if the literal is no atom. No two literals have the same edge.
    Atoms(int points, const std::vector<Edge>& edges)
        : width_((points + 63) / 64), cells_(points * width_), firsts_(2 * cells_.size()) {
        for (const Edge& edge : edges)
            if (edge.from >= 0) insert(&cells_[edge.from * width_], edge.to, edge.strict);
        int count = 0;
        for (size_t word = 0; word < firsts_.size(); ++word) {
            firsts_[word] = count;
            count += __builtin_popcountll(cells_[word / 2][word % 2]);
        }
        literals_.resize(count);
        for (size_t literal = 0; literal < edges.size(); ++literal)
            if (edges[literal].from >= 0) literals_[rank(edges[literal])] = Literal(literal);
    }

    const Cell* row(int from) const { return &cells_[from * width_]; }
    Literal literal(const Edge& edge) const { return literals_[rank(edge)]; }

private:
    int rank(const Edge& edge) const {
        size_t cell = edge.from * width_ + (edge.to >> 6);
        Word earlier = cells_[cell][edge.strict] & ((Word{1} << (edge.to & 63)) - 1);
        return firsts_[2 * cell + edge.strict] + __builtin_popcountll(earlier);
    }

    size_t width_;
    std::vector<Cell> cells_;
    std::vector<int> firsts_;
    Literals literals_;
};

class Closure {
public:
    // Old rows are saved in about `undo_bytes`. When that is full, they are forgotten.
    Closure(int points, size_t undo_bytes)
        : points_(points),
          width_((points + 63) / 64),
          cells_(2 * points * width_),
          saved_in_(2 * points),
          most_saved_(undo_bytes / sizeof(Cell) / std::max<size_t>(width_, 1)),
          raised_(points),
          lowered_(points),
          gained_(width_) {
        reset();
    }

    const Cell* above(int point) const { return &cells_[point * width_]; }
    const Cell* below(int point) const { return &cells_[(points_ + point) * width_]; }
    bool implies(const Edge& edge) const { return contains(above(edge.from), edge.to, edge.strict); }

    // How many points lie strictly below. These numbers satisfy every edge.
    int height(int point) const { return count(below(point), true); }

    // Adds an edge that closes no cycle with a < in it, and reports the literal of each atom that newly follows.
    template <class Callback>
    void add(const Edge& edge, const Atoms& atoms, Callback follows) {
        raised_.gather(below(edge.from), below(edge.to), edge.strict, width_);
        lowered_.gather(above(edge.to), above(edge.from), edge.strict, width_);
        spread(raised_, 0, above(edge.to), [&](int point) { report(point, atoms, follows); });
        spread(lowered_, points_, below(edge.from), [](int) {});
    }

    void open_level() {
        if (saved_rows_.size() > most_saved_) forget();
        starts_.push_back(saved_rows_.size());
        ++epoch_;
    }

    // `remaining` gives the edges up to that level. It is called only if the saved rows do not reach back so far.
    template <class Edges>
    void undo_to(int level, Edges remaining) {
        if (level < forgotten_) {
            rebuild(remaining());
            starts_.resize(level);
            forget();
        } else {
            for (; saved_rows_.size() > starts_[level]; saved_rows_.pop_back())
                copy(&saved_cells_[(saved_rows_.size() - 1) * width_], row(saved_rows_.back()));
            starts_.resize(level);
        }
        ++epoch_;  // A row may now be saved a second time in its level, which does no harm.
    }

private:
    // The points on one side of a new edge that did not yet compare so with its far end.
    struct Side {
        explicit Side(int points) : by_strict(points), by_weak(points) {}

        void gather(const Cell* near, const Cell* far, bool strict, size_t width) {
            strict_count = weak_count = 0;
            for (size_t i = 0; i < width; ++i) {
                Word apart = near[i][!strict];
                for (Word rest = apart & ~far[i][1]; rest; rest &= rest - 1)
                    by_strict[strict_count++] = int(64 * i) + __builtin_ctzll(rest);
                for (Word rest = near[i][0] & ~apart & ~far[i][0]; rest; rest &= rest - 1)
                    by_weak[weak_count++] = int(64 * i) + __builtin_ctzll(rest);
            }
        }

        std::vector<int> by_strict, by_weak;
        int strict_count = 0, weak_count = 0;
    };

    Cell* row(int index) { return &cells_[index * width_]; }

    int count(const Cell* cells, bool strict) const {
        int total = 0;
        for (size_t i = 0; i < width_; ++i) total += __builtin_popcountll(cells[i][strict]);
        return total;
    }

    void copy(const Cell* from, Cell* to) const {
        for (size_t i = 0, width = width_; i < width; ++i) to[i] = from[i];
    }

    // Each point of the side comes to reach all that the edge's far end reaches, which is `source`.
    template <class Callback>
    void spread(const Side& side, int first_row, const Cell* source, Callback before) {
        auto merge = [&](const std::vector<int>& points, int count) {
            for (int k = 0; k < count; ++k) {
                before(points[k]);
                grow(first_row + points[k]);
            }
        };
        copy(source, gained_.data());
        merge(side.by_weak, side.weak_count);
        for (Cell& cell : gained_) cell = strictly(cell);
        merge(side.by_strict, side.strict_count);
    }

    void grow(int index) {
        if (saved_in_[index] != epoch_ && !starts_.empty()) save(index);
        Cell* cells = row(index);
        const Cell* gained = gained_.data();
        for (size_t i = 0, width = width_; i < width; ++i) cells[i] |= gained[i];
    }

    template <class Callback>
    void report(int point, const Atoms& atoms, Callback follows) const {
        const Cell *known = above(point), *wanted = atoms.row(point), *gained = gained_.data();
        Cell all_fresh{};
        for (size_t i = 0; i < width_; ++i) all_fresh |= gained[i] & ~known[i] & wanted[i];
        if (!any(all_fresh)) return;
        for (size_t i = 0; i < width_; ++i) {
            Cell fresh = gained[i] & ~known[i] & wanted[i];
            if (!any(fresh)) continue;
            for (bool strict : {false, true})
                for (Word rest = fresh[strict]; rest; rest &= rest - 1)
                    follows(atoms.literal({point, int(64 * i) + __builtin_ctzll(rest), strict}));
        }
    }

    void save(int index) {
        size_t end = saved_rows_.size() * width_;
        if (end + width_ > saved_cells_.size()) saved_cells_.resize(end + 64 * width_);
        copy(row(index), &saved_cells_[end]);
        saved_rows_.push_back(index);
        saved_in_[index] = epoch_;
    }

    void forget() {
        saved_rows_.clear();
        forgotten_ = int(starts_.size());
    }

    void reset() {
        std::fill(cells_.begin(), cells_.end(), Cell{});
        for (int point = 0; point < points_; ++point) {
            insert(row(point), point, false);
            insert(row(points_ + point), point, false);
        }
    }

    // The closure still implies all these edges, so its counts of points below sort them topologically.
    void rebuild(std::vector<Edge> edges) {
        std::vector<int> ranks(points_);
        for (int point = 0; point < points_; ++point) ranks[point] = count(below(point), false);
        reset();
        for (int first_row : {0, points_}) {
            sweep(edges, ranks, first_row);
            for (Edge& edge : edges) std::swap(edge.from, edge.to);
            for (int& rank : ranks) rank = -rank;
        }
    }

    // Fills one matrix from the highest rank down. Edges within a rank may form cycles, so they are repeated.
    void sweep(std::vector<Edge>& edges, const std::vector<int>& ranks, int first_row) {
        std::sort(edges.begin(), edges.end(),
                  [&](Edge one, Edge other) { return ranks[one.from] > ranks[other.from]; });
        for (auto first = edges.begin(), last = first; first != edges.end(); first = last) {
            last = std::find_if(first, edges.end(), [&](Edge edge) { return ranks[edge.from] != ranks[first->from]; });
            for (Cell fresh{1, 1}; any(fresh);) {
                fresh = Cell{};
                for (auto edge = first; edge != last; ++edge) {
                    Cell *cells = row(first_row + edge->from), *source = row(first_row + edge->to);
                    for (size_t i = 0; i < width_; ++i) {
                        Cell gained = edge->strict ? strictly(source[i]) : source[i];
                        fresh |= gained & ~cells[i];
                        cells[i] |= gained;
                    }
                }
            }
        }
    }

    int points_;
    size_t width_;
    std::vector<Cell> cells_;  // A row of what lies above each point, then a row of what lies below each.

    std::vector<Cell> saved_cells_;
    std::vector<int> saved_rows_;
    std::vector<size_t> starts_;  // Where the saved rows of each level start, from level 1.
    std::vector<std::uint64_t> saved_in_;
    std::uint64_t epoch_ = 0;
    size_t most_saved_;
    int forgotten_ = 0;  // How many levels have lost their saved rows.

    Side raised_, lowered_;
    std::vector<Cell> gained_;
};

}  // namespace order
