// Decisions by VSIDS (Moskewicz et al. 2001), with saved phases and target phases (Biere and Fleury 2020).
//
// Each of two search modes has its own scores. REFUTE bumps variables of low levels most, as they split the search
// evenly, and counts those of the conflict's level twice. SATISFY bumps those of high levels most, so that it works on
// what is still wrong and leaves the rest alone. It alone follows the target phases.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "heap.hpp"
#include "modes.hpp"
#include "trail.hpp"

namespace order {

class Branching {
public:
    Branching(int variables, unsigned seed)
        : heaps_{Heap(variables), Heap(variables)}, saved_(variables), target_(variables, NO_LITERAL) {
        std::mt19937 random(seed);
        for (int v = 0; v < variables; ++v) saved_[v] = 2 * v + (seed ? random() % 2 : 0);
    }

    Mode mode() const { return mode_; }

    void switch_mode() {
        mode_ = mode_ == REFUTE ? SATISFY : REFUTE;
        for (int v = 0; v < int(saved_.size()); ++v) heaps_[mode_].insert(v);
    }

    void bump(int v, int level, bool is_last_level) {
        const double root = std::sqrt(double(level));
        heaps_[mode_].raise(v, steps_[mode_] * (mode_ == REFUTE ? (1 + is_last_level) / root : level * root));
    }

    void decay() {
        double& step = steps_[mode_];
        step /= DECAYS[mode_];
        if (step < 1e100) return;
        heaps_[mode_].divide(step);
        step = 1;
    }

    bool is_active(int v) const { return heaps_[mode_].score(v) >= ACTIVE * steps_[mode_]; }

    // The first literals of the trail hold without a conflict. The longest such prefix gives the target phases.
    void offer_target(const Trail& trail, int count) {
        if (mode_ == REFUTE) return;
        longest_ = std::max(longest_, double(count));
        if (count <= record_) return;
        record_ = count;
        for (int place = 0; place < count; ++place) target_[variable(trail[place])] = trail[place];
    }

    // Takes these as the target phases. They count as a record of all variables, and so stand for some restarts.
    void aim_at(const Literals& literals) {
        for (Literal literal : literals) target_[variable(literal)] = literal;
        record_ = double(saved_.size());
    }

    // Lets a slightly shorter assignment replace a record that leads nowhere.
    void lower_record() {
        if (mode_ == REFUTE) return;
        record_ *= RECORD_KEPT;
        longest_ *= RECORD_KEPT;
    }

    // The share of the variables in the longest recent prefix.
    double reached() const { return longest_ / double(saved_.size()); }

    void forget_target() {
        if (record_ > 0) std::fill(target_.begin(), target_.end(), NO_LITERAL);
        record_ = longest_ = 0;
    }

    void undone(Literal literal) {
        saved_[variable(literal)] = literal;
        heaps_[mode_].insert(variable(literal));
    }

    // NO_LITERAL if all variables are assigned.
    Literal pick(const Trail& trail) {
        while (!heaps_[mode_].empty()) {
            int v = heaps_[mode_].pop();
            if (trail.is_open(saved_[v])) return mode_ == REFUTE || target_[v] == NO_LITERAL ? saved_[v] : target_[v];
        }
        return NO_LITERAL;
    }

private:
    static constexpr double DECAYS[] = {0.98, 0.9}, ACTIVE = 0.03, RECORD_KEPT = 0.96;

    Mode mode_ = REFUTE;
    std::array<Heap, 2> heaps_;
    std::array<double, 2> steps_{1, 1};
    Literals saved_, target_;
    double record_ = 0, longest_ = 0;
};

}  // namespace order
