// Algebraic closure (path consistency), incrementally. The tightest label is propagated first, as van Beek and
// Manchak 1996 advise. A trail records each narrowing with its reason, so that it can be undone and explained.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <utility>
#include <vector>

#include "algebra.hpp"
#include "graph.hpp"

namespace closure {

// Is called now and then, and may throw to end the work.
using Poll = void (*)();

// The two arcs that were composed. Or else a `Kind` and the number of the input constraint or of the clause.
struct Reason {
    enum Kind { DECISION = -1, CONSTRAINT = -2, CLAUSE = -3 };
    int first, second;
};

template <class Label>
class Closure {
public:
    struct Step {
        Arc edge;
        int earlier;  // The place on the trail of the edge's previous step, or -1.
        int level;
        Reason reason;
        Label removed;
    };

    // A narrowing to `allowed` that would have left the edge no relation.
    struct Conflict {
        Arc edge;
        Reason reason;
        Label allowed;
    };

    // Without `recorded` there is no trail.
    Closure(const Algebra<Label>& algebra, Graph graph, Poll poll, bool recorded = true)
        : algebra_(algebra), graph_(std::move(graph)), poll_(poll), recorded_(recorded), queues_(algebra.size() + 1) {
        grow();
        // In some tables, even two unconstrained pairs constrain the third.
        Label anything = algebra.anything();
        if (!anything.within(algebra.compose(anything, anything)))
            for (Arc arc = 0; arc < graph_.arcs(); ++arc)
                if (graph_.is_edge(arc)) enqueue(arc);
    }

    const Algebra<Label>& algebra() const { return algebra_; }
    const Graph& graph() const { return graph_; }
    const std::vector<Step>& trail() const { return trail_; }
    const Conflict& conflict() const { return conflict_; }
    Label label(Arc arc) const { return labels_[arc]; }
    int latest(Arc edge) const { return latest_[edge]; }
    int level() const { return int(starts_.size()); }
    bool is_closed() const { return tightest_ == queues_.size(); }

    Arc join(int x, int y) {
        Arc arc = graph_.join(x, y);
        grow();
        return arc;
    }

    // Here and below, false means a conflict.
    bool narrow(Arc arc, Label allowed, Reason reason) {
        if (labels_[arc].within(allowed)) return true;
        Arc back = graph_.reverse(arc);
        if (back < arc) {
            std::swap(arc, back);
            allowed = algebra_.converse(allowed);
            if (reason.first >= 0) reason = {graph_.reverse(reason.second), graph_.reverse(reason.first)};
        }
        Label before = labels_[arc], after = before & allowed;
        if (!after) {
            conflict_ = {arc, reason, allowed};
            return false;
        }
        if (recorded_)
            trail_.push_back({arc, std::exchange(latest_[arc], int(trail_.size())), level(), reason, before - after});
        labels_[arc] = after;
        labels_[back] = algebra_.converse(after);
        enqueue(arc);
        return true;
    }

    // From now on, closure holds on this triangle too.
    bool add(Triangle triangle) {
        assert(level() == 0);
        auto [xy, yz, xz] = triangle;
        return !graph_.add(triangle) || (revise(xy, yz, xz) && revise(xz, yz ^ 1, xy) && revise(xy ^ 1, xz, yz));
    }

    // Composes the tightest waiting label with its neighbours. An edge waits under the size that its label had.
    bool propagate_one() {
        assert(!is_closed());
        if (++polls_ % POLL_INTERVAL == 0) poll_();
        Queue& queue = queues_[tightest_];
        Arc edge = queue.edges[queue.next++];
        bool is_current = size_t(labels_[edge].count()) == tightest_;
        if (queue.next == queue.edges.size()) queue.clear();
        while (!is_closed() && queues_[tightest_].edges.empty()) ++tightest_;
        if (!is_current) return true;
        if (graph_.is_complete()) return revise_row(edge) && revise_row(graph_.reverse(edge));
        typename Algebra<Label>::Composer forward(algebra_, labels_[edge]), backward(algebra_, labels_[edge ^ 1]);
        for (auto [from_head, from_tail] : graph_.corners(edge))
            if (!narrow(from_tail, forward(labels_[from_head], labels_[from_tail]), {edge, from_head}) ||
                !narrow(from_head, backward(labels_[from_tail], labels_[from_head]), {edge ^ 1, from_tail}))
                return false;
        return true;
    }

    bool propagate() {
        while (!is_closed())
            if (!propagate_one()) return false;
        return true;
    }

    void open_level() {
        assert(recorded_ && is_closed());
        starts_.push_back(trail_.size());
    }

    // `undoing` sees each edge just before its label grows back.
    template <class Visit>
    void undo_to(int level, Visit undoing) {
        if (this->level() <= level) return;
        for (; trail_.size() > starts_[level]; trail_.pop_back()) {
            const Step& step = trail_.back();
            undoing(step.edge);
            labels_[graph_.reverse(step.edge)] = algebra_.converse(labels_[step.edge] |= step.removed);
            latest_[step.edge] = step.earlier;
        }
        starts_.resize(level);
        for (; !is_closed(); ++tightest_) queues_[tightest_].clear();
    }

private:
    static constexpr int BLOCK = 16, SPARE = 1024, POLL_INTERVAL = 1 << 14;

    struct Queue {
        std::vector<Arc> edges;
        size_t next = 0;

        void clear() {
            edges.clear();
            next = 0;
        }
    };

    // The labels are padded, so that a block may start at any arc. A sparse graph gets room for more edges.
    void grow() {
        const size_t arcs = graph_.arcs();
        if (labels_.size() >= arcs + BLOCK) return;
        labels_.resize(arcs + BLOCK + (graph_.is_complete() ? 0 : arcs / 4 + SPARE), algebra_.anything());
        if (recorded_) latest_.resize(labels_.size(), -1);
    }

    void enqueue(Arc edge) {
        size_t size = labels_[edge].count();
        queues_[size].edges.push_back(edge);
        tightest_ = std::min(tightest_, size);
    }

    bool revise(Arc first, Arc second, Arc direct) {
        return narrow(direct, algebra_.compose(labels_[first], labels_[second]), {first, second});
    }

    // Most pairs of a large network tell nothing when composed, and a vectorised test skips whole blocks of them.
    bool revise_row(Arc arc) {
        const int nodes = graph_.nodes(), x = graph_.tail(arc), y = graph_.head(arc);
        const Label *from_x = &labels_[x * nodes], *from_y = &labels_[y * nodes];
        typename Algebra<Label>::Composer composer(algebra_, labels_[arc]);
        for (int start = 0; start < nodes; start += BLOCK) {
            if (composer.all_vacuous(from_y + start, BLOCK)) continue;
            for (int z = start, end = std::min(start + BLOCK, nodes); z < end; ++z) {
                Label allowed = composer(from_y[z], from_x[z]);
                if (from_x[z].within(allowed) || z == x || z == y) continue;
                if (!narrow(x * nodes + z, allowed, {arc, y * nodes + z})) return false;
            }
        }
        return true;
    }

    const Algebra<Label>& algebra_;
    Graph graph_;
    Poll poll_;
    size_t polls_ = 0;
    bool recorded_;
    std::vector<Label> labels_;  // By arc.
    std::vector<int> latest_;    // By edge: the place of its last step.
    std::vector<Step> trail_;
    std::vector<size_t> starts_;  // Where each decision level starts on the trail.
    std::vector<Queue> queues_;
    size_t tightest_ = queues_.size();
    Conflict conflict_{};
};

}  // namespace closure
