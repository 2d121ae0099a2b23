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
    Atoms(int points, const std::vector<Edge>& edges) : width_(lines_for(points)), lines_(points * width_) {
        for (const Edge& edge : edges)
            if (edge.from >= 0) insert(&lines_[edge.from * width_], edge.to);
        int count = 0;
        for (const Line& line : lines_) {
            for (Word word : line.words) {
                firsts_.push_back(count);
                count += __builtin_popcountll(word);
            }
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
    const Line* neighbours(int point) const { return &lines_[point * width_]; }

    const Pair& between(int from, int neighbour) const { return pairs_[rank(from, neighbour)]; }

private:
    int rank(int from, unsigned to) const {
        Word earlier = word_of(neighbours(from), to) & ((Word{1} << to % 64) - 1);
        return firsts_[from * width_ * Line::WORDS + to / 64] + __builtin_popcountll(earlier);
    }

    size_t width_;
    std::vector<Line> lines_;
    std::vector<int> firsts_;  // For each word, how many bits come before it.
    std::vector<Pair> pairs_;
};

}  // namespace order
