// The comparisons that literals stand for, looked up by their two points.
#pragma once

#include <vector>

#include "bits.hpp"
#include "trail.hpp"

namespace order {

// from < to if strict, else from <= to.
struct Edge {
    int from;
    int to;
    bool strict;
};

class Atoms {
public:
    struct Pair {
        Literal weak = NO_LITERAL;
        Literal strict = NO_LITERAL;
    };

    // `edges[literal]` has a negative `from` if the literal is no atom. No two literals have the same edge.
    Atoms(int points, const std::vector<Edge>& edges) : neighbours_(points, points) {
        for (const Edge& edge : edges)
            if (edge.from >= 0) insert(neighbours_[edge.from], edge.to);
        int count = 0;
        for (const Word* word = neighbours_[0]; word != neighbours_[points]; ++word) {
            firsts_.push_back(count);
            count += __builtin_popcountll(*word);
        }
        pairs_.resize(count);
        for (size_t literal = 0; literal < edges.size(); ++literal) {
            if (const Edge& edge = edges[literal]; edge.from >= 0) {
                Pair& pair = pairs_[rank(edge.from, edge.to)];
                (edge.strict ? pair.strict : pair.weak) = Literal(literal);
            }
        }
    }

    // The points that some atom compares with this one.
    const Word* neighbours(int point) const { return neighbours_[point]; }

    const Pair& between(int from, int neighbour) const { return pairs_[rank(from, neighbour)]; }

private:
    int rank(int from, unsigned to) const {
        Word earlier = neighbours_[from][to / 64] & ((Word{1} << to % 64) - 1);
        return firsts_[from * neighbours_.words() + to / 64] + __builtin_popcountll(earlier);
    }

    Rows neighbours_;
    std::vector<int> firsts_;  // For each word, how many bits come before it.
    std::vector<Pair> pairs_;
};

}  // namespace order
