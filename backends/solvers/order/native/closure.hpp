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
#include "simd.hpp"

namespace order {

enum Direction { UP, DOWN };

class Closure {
public:
    Closure(int points, size_t undo_bytes, int simd_bits)
        : points_(points),
          rows_(4 * size_t(points), points, undo_bytes),
          sides_{Side(points), Side(points)},
          fresh_(0, points),
          picked_(points + 1),
          dispatch_(points, simd_bits) {
        reset(0);
    }

    const Word* strictly(Direction direction, int point) const { return rows_[strict_row(direction, point)]; }
    const Word* weakly(Direction direction, int point) const { return rows_[weak_row(direction, point)]; }

    // Writes all the points that lie that way, strictly or not.
    void beyond(Direction direction, int point, Word* out) const {
        const Word *strict = strictly(direction, point), *weak = weakly(direction, point);
        for (size_t i = 0, words = fresh_.words(); i < words; ++i) out[i] = strict[i] | weak[i];
    }

    bool implies(const Edge& edge) const {
        return contains(strictly(UP, edge.from), edge.to) | (contains(weakly(UP, edge.from), edge.to) & !edge.strict);
    }

    // How many points lie strictly below. These numbers satisfy every edge.
    int height(int point) const { return count(strictly(DOWN, point)); }

    // Writes at least each literal that newly follows, and gives their end. There must be room for one more.
    Literal* add(const Edge& edge, const Atoms& atoms, Literal* implied) {
        assert(!implies({edge.to, edge.from, !edge.strict}));  // It closes no cycle with a < in it.
        dispatch_([&](auto simd) {
            using S = decltype(simd);
            gather<S>(DOWN, edge.from, edge.to, edge.strict);
            gather<S>(UP, edge.to, edge.from, edge.strict);
            fresh_.reserve(sides_[DOWN].strict.size + sides_[DOWN].weak.size + 1);
            const size_t picked = spread<S, UP>(edge.to, atoms);
            spread<S, DOWN>(edge.from, atoms);
            implied = report<S>(picked, atoms, implied);
        });
        return implied;
    }

    void open_level() { rows_.open_level(); }

    // `remaining` gives the edges up to that level. It is called only if the saved rows do not reach back so far.
    template <class Edges>
    void undo_to(int level, Edges remaining) {
        if (rows_.remembers(level))
            dispatch_([&](auto simd) { rows_.undo_to<decltype(simd)>(level); });
        else
            rebuild(level, remaining());
    }

private:
    // Some points, with room for `list` to write past the last.
    struct Points {
        explicit Points(int most) : items(most + Portable::SLACK) {}

        const Point* begin() const { return items.data(); }
        const Point* end() const { return items.data() + size; }

        std::vector<Point> items;
        size_t size = 0;
    };

    // One end of a new edge: all that lies beyond it, and which of those points are yet to compare with the other end.
    struct Side {
        explicit Side(int points) : beyond(1, points), strict(points), weak(points) {}

        Rows beyond;
        Points strict, weak;
    };

    size_t strict_row(Direction direction, int point) const { return direction * points_ + point; }
    size_t weak_row(Direction direction, int point) const { return (2 + direction) * points_ + point; }

    int count(const Word* row) const {
        int total = 0;
        for (size_t i = 0; i < fresh_.words(); ++i) total += __builtin_popcountll(row[i]);
        return total;
    }

    template <class S>
    void gather(Direction outward, int near, int far, bool strict) {
        Side& side = sides_[outward];
        const Word *apart = strictly(outward, near), *close = weakly(outward, near);
        const Word *known = strictly(outward, far), *known_close = weakly(outward, far);
        for (size_t i = 0; i < S::vectors(fresh_); ++i) S::of(side.beyond[0])[i] = S::of(apart)[i] | S::of(close)[i];
        const int words = (points_ + 63) / 64;
        const Word all = -Word{strict};
        Point* out = side.strict.items.data();
        for (int i = 0; i < words; ++i) out = S::list((apart[i] | (close[i] & all)) & ~known[i], 64 * i, out);
        side.strict.size = out - side.strict.begin();
        out = side.weak.items.data();
        if (!strict)
            for (int i = 0; i < words; ++i)
                out = S::list(close[i] & ~(apart[i] | known[i] | known_close[i]), 64 * i, out);
        side.weak.size = out - side.weak.begin();
    }

    // The points behind the edge come to reach all that its far end reaches. Upward, this picks those that so gain a
    // neighbour, and gives their number. Few do, and which cannot be predicted, so it takes no branch.
    template <class S, Direction direction>
    size_t spread(int far, const Atoms& atoms) {
        using Vector = typename S::Vector;
        const Side& behind = sides_[!direction];
        const size_t width = S::vectors(fresh_), strict_rows = strict_row(direction, 0),
                     weak_rows = weak_row(direction, 0);
        const Vector *all = S::of(sides_[direction].beyond[0]), *neighbours = S::of(atoms.neighbours(0));
        const Vector *strict = S::of(strictly(direction, far)), *weak = S::of(weakly(direction, far));
        Vector* const fresh = S::of(fresh_[0]);
        Point* const points = picked_.data();
        size_t picked = 0;
        Matrix::Writer<S> writer(rows_, behind.strict.size + 2 * behind.weak.size);
        auto keep = [&](size_t i, const Vector& added) {
            if (direction == UP) fresh[picked * width + i] = added;
        };
        auto keep_too = [&](size_t i, const Vector& added) {
            if (direction == UP) fresh[picked * width + i] |= added;
        };
        auto pick = [&](size_t point) {
            if (direction == DOWN) return;
            Vector any{};
            for (size_t i = 0; i < width; ++i) any |= fresh[picked * width + i] &= neighbours[point * width + i];
            points[picked] = Point(point);
            picked += S::any(any);
        };
        for (const size_t point : behind.strict) {
            writer.merge(strict_rows + point, all, keep);
            pick(point);
        }
        for (const size_t point : behind.weak) {
            writer.merge(strict_rows + point, strict, keep);
            writer.merge(weak_rows + point, weak, keep_too);
            pick(point);
        }
        return picked;
    }

    // Writes the literals of the fresh pairs. One loop serves all rows and words, so that only its end is mispredicted.
    template <class S>
    Literal* report(size_t picked, const Atoms& atoms, Literal* implied) {
        const size_t words = S::words(fresh_);
        Word* const fresh = fresh_[0];
        if (spots_.size() <= picked * words) spots_.resize(picked * words + 1);
        unsigned* last = spots_.data();
        for (size_t spot = 0; spot < picked * words; ++spot) {
            *last = spot;
            last += fresh[spot] != 0;
        }
        for (const unsigned* spot = spots_.data(); spot != last;) {
            Word& bits = fresh[*spot];
            const int from = picked_[*spot / words], to = 64 * (*spot % words) + __builtin_ctzll(bits);
            bits &= bits - 1;
            spot += !bits;
            const Atoms::Pair pair = atoms.between(from, to);
            *implied = pair.weak;
            implied += pair.weak != NO_LITERAL;
            *implied = pair.strict;
            implied += (pair.strict != NO_LITERAL) & contains(strictly(UP, from), to);
        }
        return implied;
    }

    void reset(int level) {
        rows_.clear(level);
        for (int point = 0; point < points_; ++point)
            for (Direction direction : {UP, DOWN}) insert(rows_.unsaved(weak_row(direction, point)), point);
    }

    // The closure still implies all these edges, so its counts of points below sort them topologically.
    void rebuild(int level, std::vector<Edge> edges) {
        std::vector<int> ranks(points_);
        std::vector<Word> below(fresh_.words());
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

    bool absorb(size_t row, const Word* gained) {
        Word *bits = rows_.unsaved(row), added = 0;
        for (size_t i = 0, words = fresh_.words(); i < words; ++i) {
            added |= gained[i] & ~bits[i];
            bits[i] |= gained[i];
        }
        return added;
    }

    int points_;
    Matrix rows_;
    std::array<Side, 2> sides_;
    Rows fresh_;  // For each picked point, the neighbours that it has just come to reach.
    std::vector<Point> picked_;
    std::vector<unsigned> spots_;  // The words of those rows that have a bit.
    Dispatch dispatch_;
};

}  // namespace order
