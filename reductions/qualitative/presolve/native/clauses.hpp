// Learnt signed clauses, with two watched literals each. A literal says that an edge's relation is in a label.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <utility>
#include <vector>

#include "closure.hpp"

namespace closure {

template <class Label>
class Clauses {
public:
    struct Literal {
        Arc edge;
        Label label;
    };

    struct Clause {
        std::vector<Literal> literals;  // No two have the same edge. The first two are watched.
        int lbd;
        bool used = true;  // Whether it has been in a conflict since the last reduction.
    };

    explicit Clauses(Closure<Label>& closure) : closure_(closure) {}

    Clause& operator[](int number) { return clauses_[number]; }

    // All literals but the first must be false, and the second must have become so last. The first is made true.
    void assert_learnt(Clause clause) {
        int number = int(clauses_.size());
        clauses_.push_back(std::move(clause));
        watch(number);
        const Literal& first = clauses_[number].literals[0];
        assert(!is_false(first) && !closure_.label(first.edge).within(first.label));
        closure_.narrow(first.edge, first.label, {Reason::CLAUSE, number});
    }

    // Visits the clauses whose watched literal on this edge has become false. False means a conflict.
    bool propagate(Arc edge) {
        if (size_t(edge) >= watches_.size()) return true;
        std::vector<Watch>& watches = watches_[edge];
        const Label label = closure_.label(edge);
        for (size_t k = 0; k < watches.size();) {
            Watch& watch = watches[k++];
            if (watch.label & label || is_true(watch.blocker)) continue;
            std::vector<Literal>& literals = clauses_[watch.clause].literals;
            if (literals[0].edge == edge) std::swap(literals[0], literals[1]);
            watch.blocker = literals[0];
            if (is_true(literals[0])) continue;
            auto open = std::find_if(literals.begin() + 2, literals.end(), [&](auto& one) { return !is_false(one); });
            if (open != literals.end()) {
                std::swap(literals[1], *open);
                watches_[literals[1].edge].push_back({watch.clause, literals[1].label, literals[0]});
                watches[--k] = watches.back();
                watches.pop_back();
            } else if (!closure_.narrow(literals[0].edge, literals[0].label, {Reason::CLAUSE, watch.clause})) {
                return false;
            }
        }
        return true;
    }

    // Drops the half of the unused clauses that has the higher LBD (Audemard and Simon 2009). A dropped clause keeps
    // its number with no literals: the steps of level 0 that cite it rest on what `Analysis` has marked already.
    void reduce() {
        assert(closure_.level() == 0);
        std::vector<Clause*> unused;
        for (Clause& clause : clauses_)
            if (!std::exchange(clause.used, false) && clause.lbd > KEPT_LBD && !clause.literals.empty())
                unused.push_back(&clause);
        std::stable_sort(unused.begin(), unused.end(),
                         [](Clause* one, Clause* other) { return one->lbd > other->lbd; });
        unused.resize(unused.size() / 2);
        for (Clause* clause : unused) clause->literals = std::vector<Literal>();
        for (std::vector<Watch>& watches : watches_) watches.clear();
        for (int number = 0; number < int(clauses_.size()); ++number) watch(number);
    }

private:
    static constexpr int KEPT_LBD = 2;

    struct Watch {
        int clause;
        Label label;
        Literal blocker;
    };

    bool is_false(const Literal& literal) const { return !(closure_.label(literal.edge) & literal.label); }
    bool is_true(const Literal& literal) const { return closure_.label(literal.edge).within(literal.label); }

    void watch(int number) {
        const std::vector<Literal>& literals = clauses_[number].literals;
        if (literals.size() < 2) return;
        watches_.resize(closure_.graph().arcs());
        for (int k : {0, 1}) watches_[literals[k].edge].push_back({number, literals[k].label, literals[1 - k]});
    }

    Closure<Label>& closure_;
    std::vector<Clause> clauses_;
    std::vector<std::vector<Watch>> watches_;
};

}  // namespace closure
