// The clause database: unit propagation by two watched literals, and reduction by LBD in three tiers (Oh 2015).
#pragma once

#include <algorithm>
#include <limits>
#include <new>
#include <utility>
#include <vector>

#include "proof.hpp"
#include "trail.hpp"

namespace order {

class Clauses {
public:
    // A clause of the input has no LBD, and is never dropped.
    static constexpr int NO_LBD = 0;

    struct View {
        const Literal *first, *last;
        const Literal* begin() const { return first; }
        const Literal* end() const { return last; }
    };

    explicit Clauses(int variables) : watches_(2 * size_t(variables)) {}

    View operator[](Reason clause) const {
        const Literal* first = &arena_[clause + HEADER];
        return {first, first + arena_[clause + SIZE]};
    }

    Name name(Reason clause) const { return arena_[clause + NAME]; }

    // The first two literals are watched.
    Reason add(const Literals& literals, int lbd, Name name) {
        assert(literals.size() >= 2);
        if (arena_.size() + HEADER + literals.size() > size_t(std::numeric_limits<Reason>::max()))
            throw std::bad_alloc();
        Reason clause = Reason(arena_.size());
        arena_.insert(arena_.end(), {int(literals.size()), lbd, 0, name});
        arena_.insert(arena_.end(), literals.begin(), literals.end());
        watches_[literals[0]].push_back({literals[1], clause, literals.size() == 2});
        watches_[literals[1]].push_back({literals[0], clause, literals.size() == 2});
        return clause;
    }

    // Notes that the clause took part in a conflict. `lbd` is called only if a lower one would matter.
    template <class Lbd>
    void used(Reason clause, Lbd lbd) {
        arena_[clause + IDLE] = 0;
        if (arena_[clause + LBD] > ALWAYS_KEPT) arena_[clause + LBD] = std::min(arena_[clause + LBD], lbd());
    }

    void prefetch(Literal failed) const { __builtin_prefetch(watches_[failed].data()); }

    // Assigns what the clauses force now that this literal is false. Gives a clause that is false, or GIVEN.
    Reason propagate(Literal failed, Trail& trail) {
        std::vector<Watch>& watches = watches_[failed];
        Watch *next = watches.data(), *kept = next, *const end = next + watches.size();
        Reason conflict = GIVEN;
        while (next != end) {
            Watch& watch = *kept++ = *next++;
            if (trail.holds(watch.blocker)) continue;
            if (!watch.binary) {
                Literal* literals = &arena_[watch.clause + HEADER];
                assert(literals[0] == failed || literals[1] == failed);
                watch.blocker = literals[0] ^ literals[1] ^ failed;
                if (trail.holds(watch.blocker)) continue;
                Literal *spare = literals + 2, *last = literals + arena_[watch.clause + SIZE];
                while (spare != last && trail.fails(*spare)) ++spare;
                if (spare != last) {
                    literals[0] = watch.blocker;
                    literals[1] = std::exchange(*spare, failed);
                    watches_[literals[1]].push_back(watch);
                    --kept;
                    continue;
                }
            }
            if (trail.fails(watch.blocker)) {
                conflict = watch.clause;
                while (next != end) *kept++ = *next++;
            } else {
                trail.assign(watch.blocker, watch.clause);
            }
        }
        watches.resize(kept - watches.data());
        return conflict;
    }

    // Drops the less useful half of the learnt clauses, and all that the trail settles. The trail is fully
    // propagated. Its reasons are void afterwards; nothing asks for those of level 0.
    void reduce(const Trail& trail, Proof& proof) {
        assert(trail.level() == 0);
        std::vector<std::pair<double, Reason>> candidates;
        for (Reason clause = 0; clause < Reason(arena_.size()); clause += HEADER + arena_[clause + SIZE]) {
            double lbd = arena_[clause + LBD];
            int idle = arena_[clause + IDLE]++;
            if (lbd > ALWAYS_KEPT && (lbd > KEPT_WHILE_USED || idle))
                candidates.push_back({lbd * lbd * (idle + 1), clause});
        }
        auto middle = candidates.begin() + candidates.size() / 2;
        std::nth_element(candidates.begin(), middle, candidates.end());
        for (; middle != candidates.end(); ++middle) arena_[middle->second + LBD] = DROPPED;

        std::vector<int> old = std::exchange(arena_, {});
        for (auto& watches : watches_) watches.clear();
        Literals open;
        for (const int* clause = old.data(); clause != old.data() + old.size(); clause += HEADER + clause[SIZE]) {
            View literals{clause + HEADER, clause + HEADER + clause[SIZE]};
            bool needless = clause[LBD] == DROPPED;
            open.clear();
            for (Literal literal : literals) {
                needless |= trail.holds(literal);
                if (trail.is_open(literal)) open.push_back(literal);
            }
            if (needless) {
                proof.forget(clause[NAME]);
                continue;
            }
            Reason moved = add(open, clause[LBD], clause[NAME]);
            arena_[moved + IDLE] = clause[IDLE];
        }
    }

private:
    enum { SIZE, LBD, IDLE, NAME, HEADER };  // What stands before a clause's literals. IDLE counts reductions.
    static constexpr int DROPPED = -1, ALWAYS_KEPT = 2, KEPT_WHILE_USED = 6;

    struct Watch {
        Literal blocker;  // If it holds, the clause need not be looked at.
        unsigned clause : 31;
        unsigned binary : 1;

        Watch() = default;
        Watch(Literal literal, Reason place, bool is_binary) : blocker(literal), clause(place), binary(is_binary) {}
    };

    std::vector<int> arena_;
    std::vector<std::vector<Watch>> watches_;
};

}  // namespace order
