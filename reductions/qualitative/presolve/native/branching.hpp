// Which label to split next, and how: VSIDS divided by the size of the label, and phase saving.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <optional>
#include <queue>
#include <utility>
#include <vector>

#include "closure.hpp"

namespace closure {

// A label is tractable if it has a least relation, that is, one that all its others are `above`. Closure decides
// networks of such labels, with each least relation as the solution. With nothing known, only base relations are.
template <class Label>
class Splitting {
public:
    // `preferred` has all relations, none before one that it is above.
    Splitting(std::vector<int> preferred, std::vector<Label> above)
        : preferred_(std::move(preferred)), above_(std::move(above)), ranks_((above_.size() + 7) / 8 * 256, NONE) {
        for (size_t rank = preferred_.size(); rank--;)
            for (int byte = 0; byte < 256; ++byte)
                if (byte >> preferred_[rank] % 8 & 1) ranks_[preferred_[rank] / 8 * 256 + byte] = short(rank);
    }

    // Of a label that is not empty.
    int first_of(Label label) const {
        short rank = NONE;
        for (size_t k = 0; k < ranks_.size() / 256; ++k) rank = std::min(rank, ranks_[256 * k + label.byte(k)]);
        assert(rank != NONE);
        return preferred_[rank];
    }

    bool is_tractable(Label label) const { return label.within(above_[first_of(label)]); }

    // The largest tractable part that has the relation.
    Label part(Label label, int relation) const {
        for (int least : preferred_)
            if (label.has(least) && above_[least].has(relation)) return label & above_[least];
        return {};
    }

private:
    static constexpr short NONE = Label::CAPACITY;

    std::vector<int> preferred_;
    std::vector<Label> above_;
    std::vector<short> ranks_;  // By byte of a label and its value: the first place in `preferred_` of its relations.
};

template <class Label>
class Branching {
public:
    struct Decision {
        Arc edge;
        Label part;
    };

    // Only the edges that the graph has now are ever split. The constrained ones go first.
    Branching(const Closure<Label>& closure, const Splitting<Label>& splitting)
        : closure_(closure), splitting_(splitting), edges_(closure.graph().arcs()) {
        for (Arc arc = 0; arc < Arc(edges_.size()); ++arc)
            if (closure.graph().is_edge(arc) && closure.latest(arc) >= 0) edges_[arc].activity = 1;
        rebuild();
    }

    // Nothing if every label is tractable.
    std::optional<Decision> pick() {
        for (; seen_ < closure_.trail().size(); ++seen_) touch(closure_.trail()[seen_].edge);
        if (heap_.size() > 2 * edges_.size()) rebuild();
        for (Arc edge : touched_) offer(edge);
        touched_.clear();
        for (; !heap_.empty(); heap_.pop()) {
            auto [score, edge] = heap_.top();
            if (score != edges_[edge].offered) continue;
            Label label = closure_.label(edge);
            if (!splitting_.is_tractable(label)) {
                int phase = edges_[edge].phase;
                if (phase < 0 || !label.has(phase)) phase = splitting_.first_of(label);
                return Decision{edge, splitting_.part(label, phase)};
            }
            edges_[edge].offered = 0;
        }
        return {};
    }

    void undoing(Arc edge) {
        seen_ = std::min(seen_, closure_.trail().size() - 1);
        if (size_t(edge) >= edges_.size() || edges_[edge].touched) return;
        if (Label label = closure_.label(edge); splitting_.is_tractable(label))
            edges_[edge].phase = short(splitting_.first_of(label));
        touch(edge);
    }

    void bump(const std::vector<Arc>& involved) {
        for (Arc edge : involved)
            if (size_t(edge) < edges_.size()) edges_[edge].activity += increment_, touch(edge);
        if ((increment_ /= DECAY) < 1e30f) return;
        for (Edge& edge : edges_) edge.activity = std::max(edge.activity / increment_, IDLE);
        increment_ = 1;
        rebuild();
    }

private:
    static constexpr float DECAY = 0.97f, IDLE = 1e-20f;

    struct Edge {
        float activity = IDLE;
        float offered = 0;  // The score of its one entry in the heap that counts, or 0.
        short phase = -1;
        bool touched = false;
    };

    void touch(Arc edge) {
        if (size_t(edge) < edges_.size() && !std::exchange(edges_[edge].touched, true)) touched_.push_back(edge);
    }

    void offer(Arc edge) {
        edges_[edge].touched = false;
        Label label = closure_.label(edge);
        if (splitting_.is_tractable(label)) return;
        float score = edges_[edge].activity / float(label.count());
        if (std::exchange(edges_[edge].offered, score) != score) heap_.push({score, edge});
    }

    void rebuild() {
        heap_ = {};
        for (Arc arc = 0; arc < Arc(edges_.size()); ++arc) {
            edges_[arc].offered = 0;
            if (closure_.graph().is_edge(arc)) offer(arc);
        }
    }

    const Closure<Label>& closure_;
    const Splitting<Label>& splitting_;
    std::vector<Edge> edges_;
    std::priority_queue<std::pair<float, Arc>> heap_;
    std::vector<Arc> touched_;  // The edges whose scores may have changed.
    size_t seen_ = 0;           // How much of the trail has been touched.
    float increment_ = 1;
};

}  // namespace closure
