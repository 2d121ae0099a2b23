// The pairs that have a label, and the triangles on which labels are composed.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "lists.hpp"

namespace closure {

// An ordered pair of nodes. Of an arc and its reverse, the one with the lower number is the edge.
using Arc = int;

// The arcs from x to y, from y to z and from x to z.
struct Triangle {
    Arc first, second, direct;
};

// A complete graph stores nothing. A sparse one has just the edges and triangles that were added to it.
class Graph {
public:
    // For an arc from x to y: the arcs from y and from x to a third node.
    struct Corner {
        Arc from_head, from_tail;
    };

    static constexpr int MAX_COMPLETE = 46'000;  // Arcs are numbered by ints.

    Graph(int nodes, bool complete) : nodes_(nodes), complete_(complete) {
        if (complete && nodes > MAX_COMPLETE) throw std::length_error("too many nodes for a complete graph");
    }

    int nodes() const { return nodes_; }
    bool is_complete() const { return complete_; }
    int arcs() const { return complete_ ? nodes_ * nodes_ : int(heads_.size()); }

    int head(Arc arc) const { return complete_ ? arc % nodes_ : heads_[arc]; }
    int tail(Arc arc) const { return complete_ ? arc / nodes_ : heads_[arc ^ 1]; }
    Arc reverse(Arc arc) const { return complete_ ? head(arc) * nodes_ + tail(arc) : arc ^ 1; }
    bool is_edge(Arc arc) const { return arc < reverse(arc); }

    const std::vector<Corner>& corners(Arc edge) const { return corners_[edge / 2]; }

    // The arc between two nodes, which is added if it is new.
    Arc join(int x, int y) {
        assert(x != y);
        if (complete_) return x * nodes_ + y;
        auto [low, high] = std::minmax(x, y);
        if (heads_.size() >= edges_.size()) rehash();
        Arc& edge = edges_[slot(low, high)];
        if (edge == VACANT) {
            edge = arcs();
            heads_.insert(heads_.end(), {high, low});
            corners_.emplace_back();
        }
        return edge + (x > y);
    }

    // False if the triangle was there already.
    bool add(Triangle triangle) {
        auto [xy, yz, xz] = triangle;
        assert(!complete_ && head(xy) == tail(yz) && tail(xy) == tail(xz) && head(yz) == head(xz));
        std::pair<Arc, Corner> sides[] = {{xy, {yz, xz}}, {yz, {xz ^ 1, xy ^ 1}}, {xz, {yz ^ 1, xy}}};
        for (auto& [arc, corner] : sides)
            if (arc & 1) std::swap(corner.from_head, corner.from_tail);
        auto fewer = [&](auto& one, auto& other) { return corners(one.first).size() < corners(other.first).size(); };
        auto [side, wanted] = *std::min_element(sides, sides + 3, fewer);
        for (Corner corner : corners(side))
            if (corner.from_head == wanted.from_head) return false;
        for (auto& [arc, corner] : sides) corners_[arc / 2].push_back(corner);
        return true;
    }

    // Lists the triangles that the edges of a sparse graph form, after Chiba and Nishizeki, until `test` holds of one.
    template <class Test>
    bool any_triangle(Test test) const {
        std::vector<int> degrees(nodes_), closing(nodes_, -1);
        for (int node : heads_) ++degrees[node];
        auto rank = [&](int node) { return std::int64_t(degrees[node]) << 32 | node; };
        Lists<Arc> rising(degrees);
        for (Arc edge = 0; edge < arcs(); edge += 2) {
            const Arc arc = edge + (rank(tail(edge)) > rank(head(edge)));
            rising.add(tail(arc), arc);
        }
        for (int node = 0; node < nodes_; ++node) {
            const Span<Arc> out = rising[node];
            for (Arc direct : out) closing[head(direct)] = direct;
            for (Arc first : out)
                for (Arc second : rising[head(first)])
                    if (Arc direct = closing[head(second)]; direct >= 0 && test(Triangle{first, second, direct}))
                        return true;
            for (Arc direct : out) closing[head(direct)] = -1;
        }
        return false;
    }

private:
    static constexpr Arc VACANT = -1;

    // Where the edge is or belongs, by linear probing.
    size_t slot(int low, int high) const {
        size_t at = (std::uint64_t(low) * nodes_ + high) * 0x9e3779b97f4a7c15 >> (__builtin_clzll(edges_.size()) + 1);
        while (edges_[at] != VACANT && (heads_[edges_[at]] != high || heads_[edges_[at] + 1] != low))
            at = (at + 1) & (edges_.size() - 1);
        return at;
    }

    void rehash() {
        edges_.assign(std::max<size_t>(4 * edges_.size(), 1024), VACANT);
        for (Arc edge = 0; edge < arcs(); edge += 2) edges_[slot(tail(edge), head(edge))] = edge;
    }

    int nodes_;
    bool complete_;
    std::vector<int> heads_;
    std::vector<std::vector<Corner>> corners_;
    std::vector<Arc> edges_;  // A hash table, at most half full.
};

}  // namespace closure
