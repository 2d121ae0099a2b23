// What is asked of the engine: to close a network, to find its redundant constraints, and to decide it.
#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "regions.hpp"
#include "search.hpp"

namespace closure {

// The numbers of constraints that cannot all hold, or nothing if there is a solution.
using Refutation = std::optional<std::vector<int>>;

template <class Label>
struct Constraint {
    int one, other;  // Two different nodes.
    Label label;
    int number;  // Its place in the input.
};

template <class Label>
class Network {
public:
    // `loop` has a constraint that denies a node its identity, if there is one.
    Network(const Algebra<Label>& algebra, const Splitting<Label>& splitting, int nodes,
            std::vector<Constraint<Label>> constraints, Refutation loop, Poll poll)
        : algebra_(algebra),
          splitting_(splitting),
          nodes_(nodes),
          constraints_(std::move(constraints)),
          loop_(std::move(loop)),
          poll_(poll) {}

    int nodes() const { return nodes_; }

    std::vector<int> degrees() const {
        std::vector<int> found(nodes_);
        for (const Constraint<Label>& constraint : constraints_) ++found[constraint.one], ++found[constraint.other];
        return found;
    }

    // The closure on the complete graph, unless a label becomes empty.
    std::optional<Closure<Label>> closed() const {
        Closure<Label> closure(algebra_, Graph(nodes_, true), poll_, false);
        if (!load(closure) || !closure.propagate()) return {};
        return closure;
    }

    // The numbers of constraints with the same closure as all, of which none follows from the closure of the others.
    // The closure of all must have no empty label.
    std::vector<int> irredundant() const {
        Closure<Label> closure(algebra_, Graph(nodes_, true), poll_);
        std::vector<bool> kept(constraints_.size(), true);
        closure.propagate();
        if (!kept.empty()) sift(closure, 0, kept.size(), kept);
        std::vector<int> numbers;
        for (size_t k = 0; k < kept.size(); ++k)
            if (kept[k]) numbers.push_back(constraints_[k].number);
        return numbers;
    }

    // A conflict that shows on the triangles of the constrained pairs. It takes no room for the other pairs.
    Refutation refute_locally() const {
        if (loop_) return loop_;
        Closure<Label> closure(algebra_, Graph(nodes_, false), poll_);
        return load(closure) && close_locally(closure) ? Refutation() : refutation(closure);
    }

    // A closed scenario on the complete graph, row by row. It is all that tables alone can give.
    Refutation find_scenario(std::int16_t* scenario) const {
        if (loop_) return loop_;
        Closure<Label> closure(algebra_, Graph(nodes_, true), poll_);
        if (!load(closure)) return refutation(closure);
        Search<Label> search(closure, splitting_);
        if (!search.solve()) return search.refutation();
        for (Arc arc = 0; arc < closure.graph().arcs(); ++arc)
            scenario[arc] = std::int16_t(splitting_.first_of(closure.label(arc)));
        return {};
    }

    // Closure on a chordal completion decides the tractable labels of RCC, but a completion can be far larger than its
    // graph. So it is built lazily, as by Glorian, Lagniez, Montmirail and Sioutis 2018: where the least regions of a
    // solution break a constraint, the cycle that is to blame is triangulated, and the search goes on. Once the chords
    // are a fair share of all pairs, the complete graph is the quicker completion.
    Refutation find_regions(const std::vector<int>& facts, Regions& regions, bool complete = false) const {
        if (loop_) return loop_;
        Closure<Label> closure(algebra_, Graph(nodes_, complete), poll_);
        if (!load(closure) || !(complete || close_locally(closure))) return refutation(closure);
        const int arcs = closure.graph().arcs();
        std::vector<Link> links;
        std::vector<Arc> linked;
        for (const Constraint<Label>& constraint : constraints_) {
            links.push_back({constraint.one, constraint.other, 0});
            linked.push_back(closure.join(constraint.one, constraint.other));
        }
        Search<Label> search(closure, splitting_);
        while (search.solve()) {
            for (size_t k = 0; k < links.size(); ++k)
                links[k].facts = facts[splitting_.first_of(closure.label(linked[k]))];
            regions.build(links);
            if (complete) return {};
            std::vector<std::vector<int>> cycles = broken(facts, links, regions);
            if (cycles.empty()) return {};
            search.go_back_to(0);
            for (const std::vector<int>& cycle : cycles)
                if (!triangulate(closure, cycle)) return search.refutation();
            if (std::int64_t(closure.graph().arcs() - arcs) * PAIRS_PER_CHORD > std::int64_t(nodes_) * nodes_ &&
                nodes_ <= Graph::MAX_COMPLETE)
                return find_regions(facts, regions, true);
            poll_();
        }
        return search.refutation();
    }

private:
    static constexpr int PAIRS_PER_CHORD = 16;
    static constexpr int STEPS_PER_LINK = 8;  // How long one round may look for cycles.

    static bool load(Closure<Label>& closure, const Constraint<Label>& constraint) {
        auto [one, other, label, number] = constraint;
        return closure.narrow(closure.join(one, other), label, {Reason::CONSTRAINT, number});
    }

    bool load(Closure<Label>& closure) const {
        for (const Constraint<Label>& constraint : constraints_)
            if (!load(closure, constraint)) return false;
        return true;
    }

    static std::vector<int> refutation(Closure<Label>& closure) {
        Clauses<Label> none(closure);
        return Analysis<Label>(closure, none).refutation();
    }

    // Keeps just the triangles that narrow a label, as a dense graph has too many to store.
    bool close_locally(Closure<Label>& closure) const {
        auto fails = [&](Triangle sides) {
            Label composed = algebra_.compose(closure.label(sides.first), closure.label(sides.second));
            return !closure.label(sides.direct).within(composed) && !closure.add(sides);
        };
        return !closure.graph().any_triangle(fails) && closure.propagate();
    }

    // The closure holds the kept constraints outside the range. Each half is sifted with the other half added, the
    // later one first, so that a constraint is added a logarithmic number of times.
    void sift(Closure<Label>& closure, size_t first, size_t last, std::vector<bool>& kept) const {
        if (last - first == 1) {
            auto [one, other, label, number] = constraints_[first];
            kept[first] = !closure.label(closure.join(one, other)).within(label);
            return;
        }
        auto half = [&](size_t start, size_t end, size_t added_start, size_t added_end) {
            const int level = closure.level();
            closure.open_level();
            for (size_t k = added_start; k < added_end; ++k)
                if (kept[k]) load(closure, constraints_[k]);
            if (!closure.propagate()) throw std::invalid_argument("the closure has an empty label");
            sift(closure, start, end, kept);
            closure.undo_to(level, [](Arc) {});
        };
        const size_t middle = (first + last) / 2;
        half(middle, last, first, middle);
        half(first, middle, middle, last);
    }

    // For some of the constraints that the regions break, a cycle through each that shows why.
    std::vector<std::vector<int>> broken(const std::vector<int>& facts, const std::vector<Link>& links,
                                         Regions& regions) const {
        int known = 0;  // The facts that the calculus speaks of.
        std::array<Label, 2 * HAS_INSIDE> described{};
        for (int relation = 0; relation < algebra_.size(); ++relation) {
            known |= facts[relation];
            described[facts[relation]] = Label::of(relation);
        }
        std::vector<std::vector<int>> cycles;
        const size_t budget = regions.effort() + STEPS_PER_LINK * links.size();
        for (size_t k = 0; k < links.size() && regions.effort() <= budget; ++k) {
            auto [x, y, given] = links[k];
            auto allows = [&](int held) { return bool(described[held & known] & constraints_[k].label); };
            const int asked = (allows(TOUCHES) ? 0 : TOUCHES) | (allows(TOUCHES | OVERLAPS) ? 0 : OVERLAPS);
            const int held = regions.facts(links[k], asked) & known;
            if (allows(held)) continue;
            assert(held & ~given);
            cycles.push_back(regions.walk(x, y, held & ~given));
        }
        return cycles;
    }

    // By a fan of chords from the first node. A node may come up twice.
    static bool triangulate(Closure<Label>& closure, const std::vector<int>& cycle) {
        for (size_t k = 1; k + 1 < cycle.size(); ++k) {
            int x = cycle[0], y = cycle[k], z = cycle[k + 1];
            if (x != y && x != z && !closure.add({closure.join(x, y), closure.join(y, z), closure.join(x, z)}))
                return false;
        }
        return true;
    }

    const Algebra<Label>& algebra_;
    const Splitting<Label>& splitting_;
    int nodes_;
    std::vector<Constraint<Label>> constraints_;
    Refutation loop_;
    Poll poll_;
};

}  // namespace closure
