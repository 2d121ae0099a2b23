// CDCL over labels, with algebraic closure as its propagator. A decision narrows a label to a tractable part.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "analysis.hpp"
#include "branching.hpp"
#include "clauses.hpp"
#include "closure.hpp"

namespace closure {

template <class Label>
class Search {
public:
    // The closure holds the input.
    Search(Closure<Label>& closure, const Splitting<Label>& splitting)
        : closure_(closure), clauses_(closure), analysis_(closure, clauses_), branching_(closure, splitting) {}
    Search(const Search&) = delete;

    // Whether the labels could be made tractable and closed. After `go_back_to(0)`, triangles may be added, and a
    // further call keeps what was learnt.
    bool solve() {
        for (;;) {
            if (!propagate()) {
                if (closure_.level() == 0) return false;
                learn();
            } else if (conflicts_ >= next_restart_) {
                restart();
            } else if (auto decision = branching_.pick()) {
                closure_.open_level();
                closure_.narrow(decision->edge, decision->part, {Reason::DECISION, 0});
            } else {
                return true;
            }
        }
    }

    void go_back_to(int level) {
        closure_.undo_to(level, [&](Arc edge) { branching_.undoing(edge); });
        propagated_ = std::min(propagated_, closure_.trail().size());
    }

    // After a conflict at level 0: the numbers of some constraints that are enough to conflict.
    std::vector<int> refutation() { return analysis_.refutation(); }

private:
    static constexpr std::uint64_t RESTART_UNIT = 20, REDUCTION_INTERVAL = 2000;

    // The clauses go first, as they are the cheaper.
    bool propagate() {
        for (;;) {
            while (propagated_ < closure_.trail().size())
                if (!clauses_.propagate(closure_.trail()[propagated_++].edge)) return false;
            if (closure_.is_closed()) return true;
            if (!closure_.propagate_one()) return false;
        }
    }

    void learn() {
        ++conflicts_;
        auto [clause, level] = analysis_.learn();
        go_back_to(level);
        branching_.bump(analysis_.involved());
        clauses_.assert_learnt(std::move(clause));
    }

    // The intervals follow Luby's sequence.
    void restart() {
        go_back_to(0);
        if (conflicts_ >= next_reduction_) {
            analysis_.secure_root();
            clauses_.reduce();
            next_reduction_ = conflicts_ + REDUCTION_INTERVAL;
        }
        next_restart_ = conflicts_ + RESTART_UNIT * luby(++restarts_);
    }

    static std::uint64_t luby(std::uint64_t term) {
        std::uint64_t half = std::uint64_t(1) << (63 - __builtin_clzll(term));
        return term + 1 == 2 * half ? half : luby(term + 1 - half);
    }

    Closure<Label>& closure_;
    Clauses<Label> clauses_;
    Analysis<Label> analysis_;
    Branching<Label> branching_;

    size_t propagated_ = 0;  // How much of the trail the clauses have seen.
    std::uint64_t conflicts_ = 0, restarts_ = 0;
    std::uint64_t next_restart_ = RESTART_UNIT, next_reduction_ = REDUCTION_INTERVAL;
};

}  // namespace closure
