// The theory solver for a total order: exhaustive theory propagation by transitivity, explained lazily by paths.
#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "atoms.hpp"
#include "closure.hpp"
#include "trail.hpp"

namespace order {

class Theory {
public:
    static constexpr int COSTS = 8;  // The cost of a step in an explanation is below this.

    Theory(int points, std::vector<Edge> edges, size_t undo_bytes, int simd_bits)
        : edges_(std::move(edges)),
          atoms_(points, edges_),
          closure_(points, undo_bytes, simd_bits),
          implied_(edges_.size() + 1),
          arcs_(points),
          visits_(2 * points),
          below_(1, points),
          useful_(2 * points) {}

    int height(int point) const { return closure_.height(point); }

    // The literals of atoms that hold if the points have these values.
    Literals true_at(const std::vector<std::int64_t>& values) const {
        Literals found;
        for (Literal literal = 0; literal < Literal(edges_.size()); ++literal)
            if (const auto [from, to, strict] = edges_[literal]; from >= 0 && values[from] + strict <= values[to])
                found.push_back(literal);
        return found;
    }

    // Takes in a literal of the trail. Gives a literal that then follows but is false, if there is one.
    // As all that follows is assigned at once, an edge that would close a strict cycle never gets here.
    Literal take(Literal literal, Trail& trail) {
        const Edge& edge = edges_[literal];
        if (edge.from < 0 || closure_.implies(edge)) return NO_LITERAL;
        arcs_[edge.from].push_back({edge.to, edge.strict, literal, trail.origin(literal).place});
        taken_.push_back(literal);
        Literal *const first = implied_.data(), *const end = closure_.add(edge, atoms_, first), *last = first;
        for (const Literal* implied = first; implied != end; ++implied) {
            if (trail.fails(*implied)) return *implied;
            *last = *implied;
            last += trail.is_open(*last);
        }
        for (const Literal* implied = first; implied != last; ++implied) trail.assign(*implied, BY_PATH);
        return NO_LITERAL;
    }

    void open_level() { closure_.open_level(); }

    // Follows the trail, which has just gone back.
    void undo(const Trail& trail) {
        for (; !taken_.empty() && trail.is_open(taken_.back()); taken_.pop_back())
            arcs_[edges_[taken_.back()].from].pop_back();
        closure_.undo_to(trail.level(), [&] {
            std::vector<Edge> remaining;
            for (Literal literal : taken_) remaining.push_back(edges_[literal]);
            return remaining;
        });
    }

    // Appends the negated literals of a cheapest path that implies the literal, from the trail before `end`.
    // This is Dijkstra's search with a bucket for each distance. The closure keeps it to points that lead to the goal.
    template <class Cost>
    void explain(Literal literal, int end, Cost cost, Literals& out) {
        const Edge& goal = edges_[literal];
        closure_.beyond(DOWN, goal.to, below_[0]);
        const Word* leads_there[] = {below_[0], closure_.strictly(DOWN, goal.to)};
        const int start = state(goal.from, goal.strict);
        ++search_;
        for (auto& bucket : buckets_) bucket.clear();
        visits_[start] = {search_, 0, start, NO_LITERAL};
        buckets_[0].push_back(start);
        for (int distance = 0, farthest = 0; distance <= farthest; ++distance) {
            for (auto& bucket = buckets_[distance % COSTS]; !bucket.empty();) {
                int here = bucket.back();
                bucket.pop_back();
                if (visits_[here].distance != distance) continue;
                if (here == state(goal.to, false)) {
                    for (; here != start; here = visits_[here].previous) out.push_back(negated(visits_[here].step));
                    return;
                }
                const Arc** last = useful_.data();
                for (const Arc& arc : arcs_[here / 2]) {
                    *last = &arc;
                    last += contains(leads_there[here & 1 & !arc.strict], arc.to) & (arc.place < end);
                }
                for (const Arc** useful = useful_.data(); useful != last; ++useful) {
                    const Arc& arc = **useful;
                    int next = state(arc.to, here & 1 & !arc.strict), total = distance + cost(arc.literal);
                    if (visits_[next].search == search_ && visits_[next].distance <= total) continue;
                    visits_[next] = {search_, total, here, arc.literal};
                    buckets_[total % COSTS].push_back(next);
                    farthest = std::max(farthest, total);
                }
            }
        }
        throw std::logic_error("an implied comparison has no path");
    }

private:
    struct Arc {
        int to;
        bool strict;
        Literal literal;
        int place;
    };

    struct Visit {
        std::uint64_t search;
        int distance;
        int previous;
        Literal step;
    };

    // A point, and whether the path has yet to take a strict edge.
    static int state(int point, bool owes_strict) { return 2 * point + owes_strict; }

    std::vector<Edge> edges_;
    Atoms atoms_;
    Closure closure_;
    Literals implied_;                    // Room for what one edge implies.
    Literals taken_;                      // The literals whose edges were not implied when they came.
    std::vector<std::vector<Arc>> arcs_;  // The same, by the point that they leave.

    std::vector<Visit> visits_;
    Rows below_;
    std::vector<const Arc*> useful_;
    std::array<std::vector<int>, COSTS> buckets_;
    std::uint64_t search_ = 0;
};

}  // namespace order
