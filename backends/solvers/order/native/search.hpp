// CDCL(T) (Nieuwenhuis, Oliveras and Tinelli 2006) over clauses whose atoms compare points, with Luby restarts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "analysis.hpp"
#include "branching.hpp"
#include "clauses.hpp"
#include "guesses.hpp"
#include "modes.hpp"
#include "proof.hpp"
#include "theory.hpp"
#include "trail.hpp"

namespace order {

struct Options {
    size_t undo_bytes;
    int simd_bits;
    bool proving;
    Guesser guesser;  // It may be empty.
    bool sharing = false;
    unsigned seed = 0;
    double bias = 1;  // As in `Modes`.
};

// A learnt clause on its way to another search.
struct Shared {
    Literals literals;
    int lbd;
};

class Search {
public:
    // `edges` has an entry for each literal, as `Atoms` describes.
    Search(int variables, int points, std::vector<Edge> edges, const Options& options)
        : options_(options),
          modes_(options.bias),
          guesses_(options.guesser, variables, points, options.seed),
          proof_(options.proving),
          trail_(variables),
          clauses_(variables),
          theory_(points, std::move(edges), options.undo_bytes, options.simd_bits),
          branching_(variables, options.seed),
          analysis_(variables, trail_, clauses_, theory_, branching_, proof_) {}
    Search(const Search&) = delete;

    // A lemma is no part of the input: it holds by transitivity, as `Proof::lemma` describes.
    void add_clause(Literals literals, bool is_lemma = false) {
        const Literal* first = literals.data();
        const Name name = is_lemma ? proof_.lemma(*first, first + 1, first + literals.size()) : proof_.input();
        attach(std::move(literals), Clauses::NO_LBD, name);
    }

    // `poll` is called now and then, and may throw to end the search. The assumptions that the last call began with too
    // stay on the trail.
    bool solve(const Literals& assumptions, const std::function<void()>& poll) {
        const auto kept = std::mismatch(assumed_.begin(), assumed_.end(), assumptions.begin(), assumptions.end());
        backtrack(int(kept.first - assumed_.begin()));
        assumed_ = assumptions;
        core_.clear();
        branching_.forget_target();
        for (std::uint64_t steps = 1; !refuted_; ++steps) {
            if (steps % POLL_INTERVAL == 0) poll();
            const std::optional<Conflict> conflict = propagate();
            if (proof_ && trail_.level() == 0) analysis_.prove_units(conflict);
            if (conflict) {
                learn(*conflict);
            } else if (conflicts_ >= next_reduction_) {
                reduce();
            } else if (conflicts_ >= next_restart_ || modes_.is_over()) {
                restart();
            } else if (trail_.level() < int(assumptions.size())) {
                Literal assumed = assumptions[trail_.level()];
                if (trail_.fails(assumed)) {
                    core_ = analysis_.core(assumed);
                    return false;
                }
                decide(assumed);
            } else if (Literal picked = branching_.pick(trail_); picked != NO_LITERAL) {
                decide(picked);
            } else {
                assert(propagated_ == trail_.size());
                return true;
            }
        }
        return false;
    }

    // After `solve` gave true.
    bool holds(Literal literal) const { return trail_.holds(literal); }
    int height(int point) const { return theory_.height(point); }
    Literals decisions() const { return trail_.decisions(); }

    // After `solve` gave false.
    const Literals& core() const { return core_; }

    std::vector<int>& proof_steps() { return proof_.steps; }
    std::uint64_t conflicts() const { return conflicts_; }

    // With `sharing`, `poll` takes learnt clauses from the first, and puts those of other searches in the second.
    std::vector<Shared> exported, imported;

private:
    static constexpr std::uint64_t POLL_INTERVAL = 256, RESTART_UNIT = 50, FIRST_REDUCTION = 2000,
                                   REDUCTION_GROWTH = 100;

    static constexpr int MOST_SHARED_LBD = 16;

    void attach(Literals literals, int lbd, Name name) {
        backtrack(0);
        std::sort(literals.begin(), literals.end());
        Literals open;
        for (Literal literal : literals) {
            if (trail_.holds(literal) || (!open.empty() && open.back() == negated(literal))) return;
            if (trail_.is_open(literal) && (open.empty() || open.back() != literal)) open.push_back(literal);
        }
        if (open.size() > 1) {
            clauses_.add(open, lbd, name);
            return;
        }
        if (proof_) proof_.cite(0, name);
        proof_.derive_once(open);
        if (open.empty())
            refuted_ = true;
        else
            trail_.assign(open[0], GIVEN);
    }

    // The clauses go first, as they are the cheaper. Then come the edges that were active in recent conflicts: they
    // often end the level before the others have to be added.
    std::optional<Conflict> propagate() {
        active_.clear();
        idle_.clear();
        for (size_t actives = 0, idles = 0;;) {
            while (propagated_ < trail_.size()) {
                Literal literal = trail_[propagated_++];
                if (propagated_ < trail_.size()) clauses_.prefetch(negated(trail_[propagated_]));
                if (trail_.origin(literal).reason != BY_PATH)
                    (branching_.is_active(variable(literal)) ? active_ : idle_).push_back(literal);
                if (Reason clause = clauses_.propagate(negated(literal), trail_); clause != GIVEN)
                    return Conflict{clause, NO_LITERAL};
            }
            if (actives == active_.size() && idles == idle_.size()) return std::nullopt;
            Literal next = actives < active_.size() ? active_[actives++] : idle_[idles++];
            if (Literal broken = theory_.take(next, trail_); broken != NO_LITERAL) return Conflict{BY_PATH, broken};
        }
    }

    // An assumption that holds already gets an empty level.
    void decide(Literal literal) {
        trail_.open_level();
        theory_.open_level();
        if (trail_.is_open(literal)) trail_.assign(literal, GIVEN);
    }

    void backtrack(int level) {
        if (trail_.level() <= level) return;
        undone_ += trail_.size();
        trail_.undo_to(level, [&](Literal literal) { branching_.undone(literal); });
        undone_ -= trail_.size();
        theory_.undo(trail_);
        propagated_ = trail_.size();
    }

    void learn(const Conflict& conflict) {
        ++conflicts_;
        if (trail_.level() == 0) {
            refuted_ = true;
            return;
        }
        branching_.offer_target(trail_, trail_.start_of_level());
        const Literals& learnt = analysis_.learn(conflict);
        int lbd = analysis_.lbd(learnt);
        modes_.count_conflict(branching_.mode(), lbd);
        if (branching_.mode() == SATISFY) guesses_.count_conflict();
        if (options_.sharing && lbd <= MOST_SHARED_LBD) exported.push_back({learnt, lbd});
        if (learnt.size() > 1) {
            backtrack(trail_.origin(learnt[1]).level);
            trail_.assign(learnt[0], clauses_.add(learnt, lbd, proof_.derive(learnt)));
        } else {
            backtrack(0);
            proof_.derive_once(learnt);
            trail_.assign(learnt[0], GIVEN);
        }
        branching_.decay();
    }

    // The intervals are Luby's 1, 1, 2, 1, 1, 2, 4, ... times the unit, by Knuth's reluctant doubling.
    void restart() {
        backtrack(int(assumed_.size()));
        branching_.lower_record();
        for (Shared& clause : std::exchange(imported, {})) attach(std::move(clause.literals), clause.lbd, 0);
        if (modes_.is_over()) {
            branching_.switch_mode();
            modes_.begin(branching_.mode(), branching_.reached());
        }
        if (branching_.mode() == SATISFY) follow_guess();
        if ((luby_run_ & -luby_run_) == luby_term_) {
            ++luby_run_;
            luby_term_ = 1;
        } else {
            luby_term_ *= 2;
        }
        next_restart_ = conflicts_ + RESTART_UNIT * luby_term_;
    }

    void follow_guess() {
        const std::optional<Guess> guess = guesses_.take_if_due(undone_);
        if (!guess) return;
        branching_.aim_at(theory_.true_at(guess->values));
        modes_.count_guess(guess->broken);
        luby_run_ = luby_term_ = 1;
    }

    void reduce() {
        backtrack(0);
        clauses_.reduce(trail_, proof_);
        next_reduction_ = conflicts_ + FIRST_REDUCTION + REDUCTION_GROWTH * ++reductions_;
    }

    Options options_;
    Modes modes_;
    Guesses guesses_;
    Proof proof_;
    Trail trail_;
    Clauses clauses_;
    Theory theory_;
    Branching branching_;
    Analysis analysis_;

    int propagated_ = 0;      // How much of the trail the clauses have seen.
    Literals active_, idle_;  // The literals that wait for the theory.
    bool refuted_ = false;
    Literals assumed_, core_;

    std::uint64_t conflicts_ = 0, undone_ = 0, reductions_ = 0, next_reduction_ = FIRST_REDUCTION;
    std::uint64_t next_restart_ = RESTART_UNIT, luby_run_ = 1, luby_term_ = 1;
};

}  // namespace order
