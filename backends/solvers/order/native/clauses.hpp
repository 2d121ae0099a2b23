// The clauses of two literals or more, with unit propagation by watched literals.
#pragma once

#include <algorithm>
#include <limits>
#include <new>
#include <utility>
#include <vector>

#include "trail.hpp"

namespace order {

class Clauses {
public:
    // The glue of a learnt clause is how many levels it spans. A clause of the input has none, and is never dropped.
    static constexpr int NO_GLUE = 0;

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

    // The first two literals are watched.
    Reason add(const Literals& literals, int glue) {
        if (arena_.size() + HEADER + literals.size() > size_t(std::numeric_limits<Reason>::max()))
            throw std::bad_alloc();
        Reason clause = Reason(arena_.size());
        arena_.insert(arena_.end(), {int(literals.size()), glue, 0});
        arena_.insert(arena_.end(), literals.begin(), literals.end());
        watches_[literals[0]].push_back({literals[1], clause, literals.size() == 2});
        watches_[literals[1]].push_back({literals[0], clause, literals.size() == 2});
        return clause;
    }

    // Notes that the clause took part in a conflict. `glue` is called only if a lower one would matter.
    template <class Glue>
    void used(Reason clause, Glue glue) {
        arena_[clause + IDLE] = 0;
        if (arena_[clause + GLUE] > ALWAYS_KEPT) arena_[clause + GLUE] = std::min(arena_[clause + GLUE], glue());
    }

    void prefetch(Literal failed) const { __builtin_prefetch(watches_[failed].data()); }

    // Assigns what the clauses force now that this literal is false. Gives a clause that is false, or GIVEN.
    Reason propagate(Literal failed, Trail& trail) {
        std::vector<Watch>& watches = watches_[failed];
        Watch *next = watches.data(), *kept = next, *const end = next + watches.size();
        Reason conflict = GIVEN;
        while (next != end) {
            Watch& watch = *kept++ = *next++;
            if (trail.holds(watch.other)) continue;
            if (!watch.binary) {
                Literal* literals = &arena_[watch.clause + HEADER];
                watch.other = literals[0] ^ literals[1] ^ failed;
                if (trail.holds(watch.other)) continue;
                Literal *spare = literals + 2, *last = literals + arena_[watch.clause + SIZE];
                while (spare != last && trail.fails(*spare)) ++spare;
                if (spare != last) {
                    literals[0] = watch.other;
                    literals[1] = std::exchange(*spare, failed);
                    watches_[literals[1]].push_back(watch);
                    --kept;
                    continue;
                }
            }
            if (trail.fails(watch.other)) {
                conflict = watch.clause;
                while (next != end) *kept++ = *next++;
            } else {
                trail.assign(watch.other, watch.clause);
            }
        }
        watches.resize(kept - watches.data());
        return conflict;
    }

    // Drops the less useful half of the learnt clauses, and all that the trail settles. The trail is at level 0 and
    // fully propagated. Its reasons are void afterwards; nothing asks for those of level 0.
    void reduce(const Trail& trail) {
        std::vector<std::pair<double, Reason>> candidates;
        for (Reason clause = 0; clause < Reason(arena_.size()); clause += HEADER + arena_[clause + SIZE]) {
            double glue = arena_[clause + GLUE];
            int idle = arena_[clause + IDLE]++;
            if (glue > ALWAYS_KEPT && (glue > KEPT_WHILE_USED || idle))
                candidates.push_back({glue * glue * (idle + 1), clause});
        }
        auto middle = candidates.begin() + candidates.size() / 2;
        std::nth_element(candidates.begin(), middle, candidates.end());
        for (; middle != candidates.end(); ++middle) arena_[middle->second + GLUE] = DROPPED;

        std::vector<int> old = std::exchange(arena_, {});
        for (auto& watches : watches_) watches.clear();
        Literals open;
        for (const int* clause = old.data(); clause != old.data() + old.size(); clause += HEADER + clause[SIZE]) {
            View literals{clause + HEADER, clause + HEADER + clause[SIZE]};
            bool needless = clause[GLUE] == DROPPED;
            open.clear();
            for (Literal literal : literals) {
                needless |= trail.holds(literal);
                if (trail.is_open(literal)) open.push_back(literal);
            }
            if (needless) continue;
            Reason moved = add(open, clause[GLUE]);
            arena_[moved + IDLE] = clause[IDLE];
        }
    }

private:
    enum { SIZE, GLUE, IDLE, HEADER };  // What stands before a clause's literals. IDLE counts reductions.
    static constexpr int DROPPED = -1, ALWAYS_KEPT = 2, KEPT_WHILE_USED = 6;

    struct Watch {
        Literal other;  // If it holds, the clause need not be looked at.
        unsigned clause : 31;
        unsigned binary : 1;

        Watch() = default;
        Watch(Literal literal, Reason place, bool is_binary) : other(literal), clause(place), binary(is_binary) {}
    };

    std::vector<int> arena_;
    std::vector<std::vector<Watch>> watches_;
};

}  // namespace order
