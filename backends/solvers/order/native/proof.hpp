// A clausal proof with hints, after LRAT (Cruz-Filipe et al. 2017), and theory lemmas. docs/certificates.md has the
// format.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "trail.hpp"

namespace order {

// How a proof refers to a clause: -1, -2, ... for those of the input, or else the slot that a step wrote it to.
using Name = int;

class Proof {
public:
    explicit Proof(bool wanted) : wanted_(wanted) {}
    explicit operator bool() const { return wanted_; }

    // What has been logged since the caller last emptied this.
    std::vector<int> steps;

    Name input() { return --inputs_; }

    // The negations of the literals, in this order, run backward round a cycle with a < in it.
    Name lemma(Literal first, const Literal* rest, const Literal* end) {
        if (!wanted_) return 0;
        Name slot = open_step(1 + int(end - rest));
        steps.push_back(number(first));
        for (; rest != end; ++rest) steps.push_back(number(*rest));
        steps.push_back(LEMMA);
        return slot;
    }

    // A hint for the next derived clause: the reason for the literal at this place of the trail.
    void cite(int place, Name clause) { hints_.push_back({place, clause}); }

    // The same for a lemma that is needed only once.
    void cite_path(int place, Literal implied, const Literal* path, const Literal* end) {
        passing_.push_back(lemma(implied, path, end));
        cite(place, passing_.back());
    }

    // With the literals false, the hints become unit one after another, and the last one false.
    Name derive(const Literals& literals) {
        if (!wanted_) return 0;
        Name slot = open_step(int(literals.size()));
        for (Literal literal : literals) steps.push_back(number(literal));
        std::sort(hints_.begin(), hints_.end());
        steps.push_back(int(hints_.size()));
        for (auto [place, clause] : hints_) steps.push_back(clause);
        hints_.clear();
        for (; !passing_.empty(); passing_.pop_back()) forget(passing_.back());
        return slot;
    }

    // For a clause that no hint will name. The checker keeps unit clauses as an assignment.
    void derive_once(const Literals& literals) { forget(derive(literals)); }

    void forget(Name clause) {
        if (wanted_ && clause >= 0) free_.push_back(clause);
    }

private:
    static constexpr int LEMMA = -1;  // In place of the number of hints.

    Name open_step(int size) {
        if (free_.empty()) free_.push_back(slots_++);
        Name slot = free_.back();
        free_.pop_back();
        steps.insert(steps.end(), {slot, size});
        return slot;
    }

    bool wanted_;
    int inputs_ = 0, slots_ = 0;
    std::vector<Name> free_, passing_;
    std::vector<std::pair<int, Name>> hints_;
};

}  // namespace order
