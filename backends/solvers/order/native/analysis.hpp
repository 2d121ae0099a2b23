// Conflict analysis: first-UIP learning with recursive minimization (Sörensson and Biere 2009), and assumption cores.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "branching.hpp"
#include "clauses.hpp"
#include "proof.hpp"
#include "theory.hpp"
#include "trail.hpp"

namespace order {

// A clause that is false; or, with the reason BY_PATH, a false literal that follows by transitivity.
struct Conflict {
    Reason reason;
    Literal literal;
};

class Analysis {
public:
    Analysis(int variables, const Trail& trail, Clauses& clauses, Theory& theory, Branching& branching, Proof& proof)
        : trail_(trail), clauses_(clauses), theory_(theory), branching_(branching), proof_(proof), marks_(variables) {}

    // The clause of the first unique implication point. That literal comes first, and the latest of the others second.
    const Literals& learn(const Conflict& conflict) {
        begin();
        resolve(conflict);
        minimize();
        assert(trail_.all_fail(learnt_) && trail_.origin(learnt_[0]).level == trail_.level());
        auto earlier = [&](Literal one, Literal other) {
            return trail_.origin(one).level < trail_.origin(other).level;
        };
        if (learnt_.size() > 1)
            std::iter_swap(&learnt_[1], std::max_element(learnt_.begin() + 1, learnt_.end(), earlier));
        return learnt_;
    }

    // The literal block distance (Audemard and Simon 2009): how many levels the literals span.
    template <class Range>
    int lbd(const Range& literals) {
        ++stamp_;
        int count = 0;
        for (Literal literal : literals)
            count += std::exchange(levels_[trail_.origin(literal).level].stamp, stamp_) != stamp_;
        return count;
    }

    // The false assumption, and those on the trail that made it so.
    Literals core(Literal failed) {
        begin();
        Literals found{failed};
        mark(failed, Mark::seen);
        for (int place = trail_.size() - 1; place >= 0 && trail_.origin(trail_[place]).level; --place) {
            Literal literal = trail_[place];
            if (marks_[variable(literal)] != Mark::seen) continue;
            if (trail_.origin(literal).reason == GIVEN) {
                found.push_back(literal);
                continue;
            }
            causes_.clear();
            push_causes(literal);
            cite(literal, 0);
            for (Literal cause : causes_) mark(cause, Mark::seen);
        }
        Literals clause(found.size());
        std::transform(found.begin(), found.end(), clause.begin(), negated);
        proof_.derive_once(clause);
        return found;
    }

    // Proves the literals that propagation has forced at level 0 since the last call, and then the empty clause if it
    // met a conflict.
    void prove_units(const std::optional<Conflict>& conflict) {
        assert(trail_.level() == 0);
        for (; proved_ < trail_.size(); ++proved_) {
            Literal unit = trail_[proved_];
            if (trail_.origin(unit).reason == GIVEN) continue;
            begin();
            push_causes(unit);
            cite(unit, 0);
            proof_.derive_once({unit});
        }
        if (!conflict) return;
        begin();
        push_conflict(*conflict);
        proof_.derive_once({});
    }

private:
    enum class Mark : std::uint8_t { none, seen, redundant, needed };
    static constexpr int MAX_DEPTH = 50;

    struct Level {
        std::uint64_t stamp;
        int first_place;  // Of the learnt clause's literals on this level.
    };

    void begin() {
        for (int v : marked_) marks_[v] = Mark::none;
        marked_.clear();
        causes_.clear();
        if (int(levels_.size()) <= trail_.level()) levels_.resize(trail_.level() + 1);
    }

    void mark(Literal literal, Mark value) {
        marks_[variable(literal)] = value;
        marked_.push_back(variable(literal));
    }

    // A path is the cheaper, the less it adds to the learnt clause and the lower the levels that it comes from.
    void push_path(Literal literal, int end) {
        const float scale = 4.0f / float(std::max(trail_.level(), 1));
        auto cost = [&](Literal step) {
            int level = trail_.origin(step).level;
            return ((level != 0) & (marks_[variable(step)] != Mark::seen)) * (1 + int(float(level) * scale));
        };
        theory_.explain(literal, end, cost, causes_);
    }

    // Appends the false literals that forced this true one.
    void push_causes(Literal literal) {
        const Trail::Origin& origin = trail_.origin(literal);
        assert(trail_.holds(literal) && origin.reason != GIVEN);
        if (origin.reason == BY_PATH) return push_path(literal, origin.place);
        for (Literal other : clauses_[origin.reason])
            if (other != literal) causes_.push_back(other);
    }

    // Gives the proof the reason for this true literal, whose causes are those from `first` on.
    void cite(Literal literal, size_t first) {
        if (!proof_) return;
        const Trail::Origin& origin = trail_.origin(literal);
        if (origin.reason == BY_PATH)
            proof_.cite_path(origin.place, literal, causes_.data() + first, causes_.data() + causes_.size());
        else
            proof_.cite(origin.place, clauses_.name(origin.reason));
    }

    void note_use(Reason reason) {
        if (reason >= 0) clauses_.used(reason, [&] { return lbd(clauses_[reason]); });
    }

    void push_conflict(const Conflict& conflict) {
        if (conflict.reason == BY_PATH) {
            causes_.push_back(conflict.literal);
            push_path(conflict.literal, trail_.size());
            if (proof_) proof_.cite_path(trail_.size(), causes_[0], &causes_[1], causes_.data() + causes_.size());
        } else {
            causes_.assign(clauses_[conflict.reason].begin(), clauses_[conflict.reason].end());
            if (proof_) proof_.cite(trail_.size(), clauses_.name(conflict.reason));
        }
    }

    void resolve(const Conflict& conflict) {
        push_conflict(conflict);
        note_use(conflict.reason);
        learnt_.assign(1, NO_LITERAL);
        for (int unresolved = 0, place = trail_.size();;) {
            assert(trail_.all_fail(causes_));
            for (Literal cause : causes_) {
                int level = trail_.origin(cause).level;
                if (!level || marks_[variable(cause)] == Mark::seen) continue;
                mark(cause, Mark::seen);
                branching_.bump(variable(cause), level, level == trail_.level());
                if (level == trail_.level())
                    ++unresolved;
                else
                    learnt_.push_back(cause);
            }
            causes_.clear();
            do --place;
            while (marks_[variable(trail_[place])] != Mark::seen);
            if (--unresolved == 0) {
                learnt_[0] = negated(trail_[place]);
                return;
            }
            note_use(trail_.origin(trail_[place]).reason);
            push_causes(trail_[place]);
            cite(trail_[place], 0);
        }
    }

    // Drops each literal that the others make false.
    void minimize() {
        ++stamp_;
        for (Literal literal : learnt_) {
            const Trail::Origin& origin = trail_.origin(literal);
            Level& level = levels_[origin.level];
            if (level.stamp != stamp_ || origin.place < level.first_place) level = {stamp_, origin.place};
        }
        auto dropped = [&](Literal literal) { return is_redundant(literal, 0); };
        learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(), dropped), learnt_.end());
    }

    bool is_redundant(Literal literal, int depth) {
        const Trail::Origin& origin = trail_.origin(literal);
        const Level& level = levels_[origin.level];
        if (origin.reason == GIVEN || depth > MAX_DEPTH || level.stamp != stamp_ || origin.place <= level.first_place)
            return false;
        const size_t first = causes_.size();
        push_causes(negated(literal));
        bool redundant = true;
        for (size_t k = first; redundant && k < causes_.size(); ++k) {
            Literal cause = causes_[k];
            if (!trail_.origin(cause).level) continue;
            if (marks_[variable(cause)] == Mark::none)
                mark(cause, is_redundant(cause, depth + 1) ? Mark::redundant : Mark::needed);
            redundant = marks_[variable(cause)] != Mark::needed;
        }
        if (redundant) cite(negated(literal), first);
        causes_.resize(first);
        return redundant;
    }

    const Trail& trail_;
    Clauses& clauses_;
    Theory& theory_;
    Branching& branching_;
    Proof& proof_;

    Literals learnt_, causes_;
    std::vector<Mark> marks_;
    std::vector<int> marked_;
    std::vector<Level> levels_;
    std::uint64_t stamp_ = 0;
    int proved_ = 0;  // How much of level 0 is in the proof.
};

}  // namespace order
