// The incremental transitive closure (after Italiano 1986) of a graph of <= and < edges, on rows of bits.
//
// Each point has two rows for each direction: the points that lie strictly beyond it, and some that lie weakly beyond
// it. Together they are all that lie beyond it. Long paths nearly always have a < edge, so the weak rows seldom change.
#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "atoms.hpp"
#include "bits.hpp"
#include "matrix.hpp"

namespace order {

enum Direction { UP, DOWN };

class Closure {
public:
    Closure(int points, size_t undo_bytes)
        : points_(points),
          width_(lines_for(points)),
          rows_(4 * size_t(points), width_, undo_bytes),
          sides_{Side(points), Side(points)},
          picked_(points) {
        reset(0);
    }

    const Line* strictly(Direction direction, int point) const { return rows_[strict_row(direction, point)]; }
    const Line* weakly(Direction direction, int point) const { return rows_[weak_row(direction, point)]; }

    // Writes all the points that lie that way, strictly or not.
    void beyond(Direction direction, int point, Line* out) const {
        for (size_t i = 0; i < width_; ++i) out[i] = strictly(direction, point)[i] | weakly(direction, point)[i];
    }

    bool implies(const Edge& edge) const {
        return contains(strictly(UP, edge.from), edge.to) | (contains(weakly(UP, edge.from), edge.to) & !edge.strict);
    }

    // How many points lie strictly below. These numbers satisfy every edge.
    int height(int point) const { return count(strictly(DOWN, point)); }

    // Reports at least each literal that newly follows, and may report NO_LITERAL.
    template <class Callback>
    void add(const Edge& edge, const Atoms& atoms, Callback follows) {
        assert(!implies({edge.to, edge.from, !edge.strict}));  // It closes no cycle with a < in it.
        gather(DOWN, edge.from, edge.to, edge.strict);
        gather(UP, edge.to, edge.from, edge.strict);
        const Side& behind = sides_[DOWN];
        auto both = [&](const Atoms::Pair& pair) {
            follows(pair.weak);
            follows(pair.strict);
        };
        report(behind.strict, sides_[UP].beyond.data(), strict_row(UP, 0), atoms, both);
        if (behind.weak.size) {
            report(behind.weak, strictly(UP, edge.to), strict_row(UP, 0), atoms, both);
            report(behind.weak, weakly(UP, edge.to), weak_row(UP, 0), atoms,
                   [&](const Atoms::Pair& pair) { follows(pair.weak); });
        }
        spread(UP, edge.to);
        spread(DOWN, edge.from);
    }

    void open_level() { rows_.open_level(); }

    // `remaining` gives the edges up to that level. It is called only if the saved rows do not reach back so far.
    template <class Edges>
    void undo_to(int level, Edges remaining) {
        if (rows_.remembers(level))
            rows_.undo_to(level);
        else
            rebuild(level, remaining());
    }

private:
    // One end of a new edge: all that lies beyond it, and which of those points are yet to compare with the other end.
    struct Side {
        explicit Side(int points) : beyond(lines_for(points)), strict(points), weak(points) {}

        std::vector<Line> beyond;
        Points strict, weak;
    };

    size_t strict_row(Direction direction, int point) const { return direction * points_ + point; }
    size_t weak_row(Direction direction, int point) const { return (2 + direction) * points_ + point; }

    int count(const Line* row) const {
        int total = 0;
        for (size_t i = 0; i < width_; ++i) total += row[i].count();
        return total;
    }

    void gather(Direction outward, int near, int far, bool strict) {
        Side& side = sides_[outward];
        beyond(outward, near, side.beyond.data());
        const Line *apart = strict ? side.beyond.data() : strictly(outward, near), *known = strictly(outward, far);
        side.strict.size = side.weak.size = 0;
        for (size_t i = 0; i < width_; ++i) {
            side.strict.append(apart[i] - known[i], i);
            if (strict) continue;
            Line weak = side.beyond[i] - apart[i] - known[i] - weakly(outward, far)[i];
            if (weak.any()) side.weak.append(weak, i);
        }
    }

    // The atoms between the points and what their rows are about to gain. Few rows have one, and which do cannot be
    // predicted, so they are picked out without a branch.
    template <class Callback>
    void report(const Points& points, const Line* gained, size_t first_row, const Atoms& atoms, Callback found) {
        for (size_t i = 0; i < width_; ++i) {
            const Line line = gained[i];
            auto fresh = [&](int point) { return (line - rows_[first_row + point][i]) & atoms.neighbours(point)[i]; };
            int* last = picked_.data();
            for (int point : points) {
                *last = point;
                last += fresh(point).any();
            }
            for (const int* point = picked_.data(); point != last; ++point)
                fresh(*point).each(i, [&](int other) { found(atoms.between(*point, other)); });
        }
    }

    // The points behind the edge come to reach all that its far end reaches.
    void spread(Direction direction, int far) {
        const Side& behind = sides_[!direction];
        rows_.merge(strict_row(direction, 0), behind.strict, sides_[direction].beyond.data());
        if (!behind.weak.size) return;
        rows_.merge(strict_row(direction, 0), behind.weak, strictly(direction, far));
        rows_.merge(weak_row(direction, 0), behind.weak, weakly(direction, far));
    }

    void reset(int level) {
        rows_.clear(level);
        for (int point = 0; point < points_; ++point)
            for (Direction direction : {UP, DOWN}) insert(rows_.unsaved(weak_row(direction, point)), point);
    }

    // The closure still implies all these edges, so its counts of points below sort them topologically.
    void rebuild(int level, std::vector<Edge> edges) {
        std::vector<int> ranks(points_);
        std::vector<Line> below(width_);
        for (int point = 0; point < points_; ++point) {
            beyond(DOWN, point, below.data());
            ranks[point] = count(below.data());
        }
        reset(level);
        for (Direction direction : {UP, DOWN}) {
            sweep(direction, edges, ranks);
            for (Edge& edge : edges) std::swap(edge.from, edge.to);
            for (int& rank : ranks) rank = -rank;
        }
    }

    // Fills the rows from the highest rank down. Edges within a rank may form cycles, so they are repeated.
    void sweep(Direction direction, std::vector<Edge>& edges, const std::vector<int>& ranks) {
        std::sort(edges.begin(), edges.end(), [&](Edge a, Edge b) { return ranks[a.from] > ranks[b.from]; });
        for (auto first = edges.begin(), last = first; first != edges.end(); first = last) {
            last = std::find_if(first, edges.end(), [&](Edge edge) { return ranks[edge.from] != ranks[first->from]; });
            for (bool grew = true; grew;) {
                grew = false;
                for (auto edge = first; edge != last; ++edge) {
                    size_t strict = strict_row(direction, edge->from), weak = weak_row(direction, edge->from);
                    grew |= absorb(strict, strictly(direction, edge->to));
                    grew |= absorb(edge->strict ? strict : weak, weakly(direction, edge->to));
                }
            }
        }
    }

    bool absorb(size_t row, const Line* gained) {
        Line *lines = rows_.unsaved(row), fresh{};
        for (size_t i = 0; i < width_; ++i) {
            fresh = fresh | (gained[i] - lines[i]);
            lines[i] = lines[i] | gained[i];
        }
        return fresh.any();
    }

    int points_;
    size_t width_;
    Matrix rows_;
    std::array<Side, 2> sides_;
    std::vector<int> picked_;
};

}  // namespace order
