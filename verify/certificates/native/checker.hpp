// A forward checker for clausal proofs over difference atoms. docs/certificates.md has the format of a proof.
//
// It shares no code with any solver. Whatever it stores follows from the premises, so no step needs to be trusted.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <vector>

namespace certificate {

using Clause = std::vector<int>;

// The proof is wrong.
struct Rejected : std::runtime_error {
    using std::runtime_error::runtime_error;
};

inline void demand(bool condition, const char* complaint) {
    if (!condition) throw Rejected(complaint);
}

// x - y <= bound, over the integers.
struct Difference {
    std::int64_t x = -1, y = -1, bound = 0;
};

// Some numbers in a row, which are taken from the front.
struct Numbers {
    const int *first, *last;

    const int* begin() const { return first; }
    const int* end() const { return last; }
    bool empty() const { return first == last; }
    int take() { return *take(1).first; }
    Numbers take(int count) {
        demand(0 <= count && count <= last - first, "a step is cut short");
        first += count;
        return {first - count, first};
    }
};

class Checker {
public:
    explicit Checker(int booleans) : booleans_(booleans), true_(2 * size_t(booleans) + 1), atoms_(booleans + 1) {}

    // The Boolean holds exactly if the difference does.
    void define(int boolean, Difference atom) { atoms_.at(boolean) = atom; }

    void add_premise(Numbers clause) {
        require_literals(clause);
        premises_.insert(premises_.end(), clause.begin(), clause.end());
        ends_.push_back(premises_.size());
    }

    // Checks whole steps, and throws `Rejected` at the first that does not follow.
    void check(Numbers steps) {
        while (!steps.empty()) {
            const int slot = steps.take();
            const Numbers clause = steps.take(steps.take());
            demand(0 <= slot && size_t(slot) <= slots_.size(), "a step skips a slot");
            require_literals(clause);
            if (const int hints = steps.take(); hints == LEMMA)
                demand(is_negative_cycle(clause), "a lemma is no cycle of comparisons that conflict");
            else
                demand(follows(clause, steps.take(hints)), "a clause does not follow from its hints");
            if (size_t(slot) == slots_.size()) slots_.emplace_back();
            slots_[slot].assign(clause.begin(), clause.end());
            latest_ = slot;
            refuted_ |= clause.empty();
            if (slots_[slot].size() == 1) truth(*clause.first) = true;
        }
    }

    // Whether the steps have shown that the premises and these literals cannot all hold.
    bool refutes(Numbers assumed) const {
        if (refuted_ || slots_.empty()) return refuted_;
        Clause sorted(assumed.begin(), assumed.end());
        std::sort(sorted.begin(), sorted.end());
        auto is_denied = [&](int literal) { return std::binary_search(sorted.begin(), sorted.end(), -literal); };
        return std::all_of(slots_[latest_].begin(), slots_[latest_].end(), is_denied);
    }

private:
    static constexpr int LEMMA = -1;

    std::uint8_t& truth(int literal) { return true_[size_t(booleans_) + literal]; }

    void require_literals(Numbers clause) const {
        for (int literal : clause) demand(literal && -booleans_ <= literal && literal <= booleans_, "no such literal");
    }

    // If the literals were all false, differences that add up to 0 would have bounds that add up to less.
    bool is_negative_cycle(Numbers clause) const {
        std::int64_t start = -1, here = -1;
        __int128 total = 0;
        for (int literal : clause) {
            const Difference& atom = atoms_[std::abs(literal)];
            const Difference denial = literal < 0 ? atom : Difference{atom.y, atom.x, -atom.bound - 1};
            if (start < 0) start = here = denial.y;
            if (atom.x < 0 || denial.y != here) return false;
            here = denial.x;
            total += denial.bound;
        }
        return here == start && total < 0;
    }

    Numbers named(int hint) const {
        demand(hint < 0 ? size_t(~hint) + 1 < ends_.size() : size_t(hint) < slots_.size(), "a hint names no clause");
        if (hint < 0) return {premises_.data() + ends_[~hint], premises_.data() + ends_[~hint + 1]};
        return {slots_[hint].data(), slots_[hint].data() + slots_[hint].size()};
    }

    // Reverse unit propagation: with the clause false, each hint in turn forces a literal, until one is false.
    bool follows(Numbers clause, Numbers hints) {
        struct Suppositions : std::vector<std::uint8_t*> {
            void add(std::uint8_t& truth) {
                if (!truth) push_back(&truth);
                truth = true;
            }
            ~Suppositions() {
                for (std::uint8_t* truth : *this) *truth = false;
            }
        } supposed;
        for (int literal : clause) {
            if (truth(literal)) return true;
            supposed.add(truth(-literal));
        }
        for (int hint : hints) {
            int forced = 0;
            for (int literal : named(hint)) {
                if (truth(-literal) || literal == forced) continue;
                if (forced) return false;
                forced = literal;
            }
            if (!forced) return true;
            supposed.add(truth(forced));
        }
        return false;
    }

    int booleans_;
    std::vector<std::uint8_t> true_;  // By literal: the unit clauses so far, and what a step supposes.
    std::vector<Difference> atoms_;
    std::vector<int> premises_;
    std::vector<size_t> ends_{0};
    std::vector<Clause> slots_;
    int latest_ = 0;
    bool refuted_ = false;
};

}  // namespace certificate
