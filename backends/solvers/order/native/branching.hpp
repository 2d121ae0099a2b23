// The next decision: the variable most active in recent conflicts, with its sign in the best assignment so far.
//
// Activity is kept for two aims. To refute, variables from low levels count most, as they split the search evenly.
// To satisfy, those from high levels do: the search then works on what is still wrong, and leaves the rest alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "heap.hpp"
#include "trail.hpp"

namespace order {

class Branching {
public:
    enum Aim { REFUTE, SATISFY };

    explicit Branching(int variables)
        : heaps_{Heap(variables), Heap(variables)}, last_(variables), target_(variables, NO_LITERAL) {
        for (int v = 0; v < variables; ++v) last_[v] = 2 * v;
    }

    Aim aim() const { return aim_; }

    void change_aim() {
        aim_ = aim_ == REFUTE ? SATISFY : REFUTE;
        for (int v = 0; v < int(last_.size()); ++v) heaps_[aim_].insert(v);
    }

    void bump(int v, int level) {
        double root = std::sqrt(double(level));
        heaps_[aim_].raise(v, steps_[aim_] * (aim_ == REFUTE ? 1 / root : level * root));
    }

    void decay() {
        double& step = steps_[aim_];
        step /= DECAYS[aim_];
        if (step < 1e100) return;
        heaps_[aim_].divide(step);
        step = 1;
    }

    bool is_active(int v) const { return heaps_[aim_].score(v) >= ACTIVE * steps_[aim_]; }

    // The first literals of the trail hold without a conflict.
    void reached(const Trail& trail, int count) {
        if (count <= record_) return;
        record_ = count;
        for (int place = 0; place < count; ++place) target_[variable(trail[place])] = trail[place];
    }

    // Lets a slightly shorter assignment replace a record that leads nowhere.
    void lower_record() { record_ *= RECORD_KEPT; }

    void forget_target() {
        if (record_ > 0) std::fill(target_.begin(), target_.end(), NO_LITERAL);
        record_ = 0;
    }

    void undone(Literal literal) {
        last_[variable(literal)] = literal;
        heaps_[aim_].insert(variable(literal));
    }

    // NO_LITERAL if all variables are assigned.
    Literal pick(const Trail& trail) {
        while (!heaps_[aim_].empty()) {
            int v = heaps_[aim_].pop();
            if (trail.is_open(last_[v])) return target_[v] == NO_LITERAL ? last_[v] : target_[v];
        }
        return NO_LITERAL;
    }

private:
    static constexpr double DECAYS[] = {0.98, 0.9}, ACTIVE = 0.03, RECORD_KEPT = 0.99;

    Aim aim_ = REFUTE;
    std::array<Heap, 2> heaps_;
    std::array<double, 2> steps_{1, 1};
    Literals last_, target_;
    double record_ = 0;
};

}  // namespace order
